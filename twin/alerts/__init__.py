"""Alert rules and their life cycle: no I/O, no clock."""
