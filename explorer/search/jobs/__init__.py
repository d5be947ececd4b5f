"""Batch jobs: the cheapest design that finishes within a deadline."""
