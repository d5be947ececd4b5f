"""Incident logs: how long nodes stay up, and how long they stay down."""
