"""The errors whose messages are meant for users."""


class XlchainError(Exception):
    """Bad input. The message is one line: the file, the place, the cause and the remedy."""


class UsageError(XlchainError):
    """A setting is wrong, whatever the input holds."""
