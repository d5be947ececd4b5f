"""A sweep as a map, a table and files."""
