"""Errors that reach the user as one message, without a traceback."""


class InputError(ValueError):
    """Bad input (exit status 2). The message names the file, line or key, and the remedy."""


class ServiceError(RuntimeError):
    """Something other than the input stands in the way (exit status 1), such as a busy port."""


class NotFoundError(InputError):
    """The input names a reactor, batch, action or alert that does not exist."""
