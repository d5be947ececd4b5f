"""The report's sections, a module each, shown by rising `ORDER`.

The answer has 0 to 19, the trade-offs 20 to 39, the design with its cost and downtime 40 to 59, the other designs
60 to 79, and the inputs and proof 90 to 99.
"""
