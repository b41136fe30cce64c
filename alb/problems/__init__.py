"""One folder a problem: its rules, checker, measures, bounds, decoder and exact model."""
