"""Fits the twin's parameters to recorded batches, and tells how far the result can be trusted."""
