"""Chosen designs as PRISM models, so that another tool can check their figures."""
