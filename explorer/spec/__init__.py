"""The spec: its format, units and loading, and errors with line numbers. Knows no maths."""
