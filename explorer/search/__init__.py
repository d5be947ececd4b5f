"""Pruning, fronts and proofs. `run.explore` turns a spec into one `Result`."""
