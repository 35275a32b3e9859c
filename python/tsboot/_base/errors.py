"""tsboot's errors."""


class BootstrapError(ValueError):
    """The data or the arguments allow no valid answer. The message names the remedy.

    Examples
    --------
    >>> tsboot.bootstrap([1.0, np.nan, 3.0, 4.0])
    Traceback (most recent call last):
    tsboot.BootstrapError: 1 value is missing, the first at row 1; pass missing="drop" ...
    """

    __module__ = "tsboot"


class WrongTypeError(BootstrapError, TypeError):
    """An argument is of the wrong kind."""


class TooLargeError(BootstrapError, MemoryError):
    """A job would not fit in memory, or would never end."""
