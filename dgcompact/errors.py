"""The error that users are meant to read."""


class DgcompactError(Exception):
    """Bad input or a missing tool. The message names the cause and the remedy."""
