"""A laboratory for assembly line balancing."""
