"""A design played event by event from the failure modes of its spec. It shares no code with the chain."""
