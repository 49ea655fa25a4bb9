"""The errors and warnings that are meant for the user. Any other exception is a fault in lcviz."""


class InputError(ValueError):
    """The data or an argument cannot be used. The message names the cause and the remedy."""


class SlowFitWarning(UserWarning):
    """The fit that is about to start will take minutes or more.

    Examples
    --------
    >>> import warnings, lcviz
    >>> warnings.filterwarnings("ignore", category=lcviz.SlowFitWarning)
    """


class CollapseWarning(UserWarning):
    """A mixture component lost its points, and was reseeded or dropped.

    Examples
    --------
    >>> import warnings, lcviz
    >>> warnings.filterwarnings("error", category=lcviz.CollapseWarning)
    """
