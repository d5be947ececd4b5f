"""Load tests, price lists and incident logs, read into plain numbers. Nothing here knows of specs."""
