# The multi-manned heuristic of Hakami Gilani and Movahedi (2013).
name: shrinking_crews
