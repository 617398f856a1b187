"""The filter and its forecasts: no I/O, no clock."""
