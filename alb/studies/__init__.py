"""Plans, runs, stores and tracks studies."""
