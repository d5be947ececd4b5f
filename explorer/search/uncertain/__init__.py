"""Inputs that may turn out otherwise: sensitivity, and designs that hold with a given confidence."""
