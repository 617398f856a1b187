"""From the bytes of a message to numbers and their times."""
