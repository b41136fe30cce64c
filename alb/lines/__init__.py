"""A line's data, precedence, readers, generators and benchmark sets."""
