"""Moves bytes, rows and points. Knows nothing of digesters."""
