"""Numbers in, numbers out. Nothing here knows a spec, a file or a search. Times are hours, rates are per hour."""
