"""Reads tables from CSV, TSV and xlsx files as people and instruments save them.

What is inferred about a file never changes with further rows: they can only settle a doubt that
would have been an error, or raise one. So a file that is cut short reads the same, or is refused.
"""
