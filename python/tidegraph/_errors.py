"""What can go wrong. The messages are the program's own."""


class Error(Exception):
    """The program has failed, or cannot be reached."""


class InputError(Error, ValueError):
    """A graph, a batch or a setting was refused, and nothing has changed."""


class NotFound(Error, LookupError):
    """There is no such vertex, table or analysis."""


class Notice(UserWarning):
    """A remark of the program, such as a guess that it has made about a file."""
