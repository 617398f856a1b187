"""Equations only: no I/O, no clock."""
