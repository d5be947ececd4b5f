"""Disaster recovery: the cheapest site and backup period."""
