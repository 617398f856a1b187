"""The error for input that a user can put right."""


class UnreadableError(ValueError):
    """A file, payload or setting cannot be used. The message names the cause and the remedy."""
