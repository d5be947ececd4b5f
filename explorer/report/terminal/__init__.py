"""The answer in a terminal: plain when piped, and readable at 80 columns."""
