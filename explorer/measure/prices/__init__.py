"""Price lists: what an instance costs an hour, on demand and with Linux unless asked otherwise."""
