"""The largest input that the readers take. Past these they refuse at once."""

MAX_FILE_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 250_000_000
"""A workbook is a zip archive; this is the size of its content."""
MAX_CELLS = 5_000_000
MAX_COLUMNS = 2_000
MAX_YAML_BYTES = 1_000_000
MAX_YAML_DEPTH = 32
MAX_YAML_VALUES = 100_000
"""Counted with every alias written out."""
