"""A spec as the designs of each tier: what can be chosen, what it costs, and the numbers that the solvers need."""
