"""Which printed cell is computed how, and its verdict."""
