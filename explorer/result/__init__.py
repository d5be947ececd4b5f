"""What a search returns, and all that a report reads. Field names are those of the JSON result."""
