"""The errors and warnings that are meant for the user. Any other exception is a fault in lcviz."""

from collections.abc import Sequence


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
    >>> warnings.filterwarnings("ignore", category=lcviz.CollapseWarning)
    """


class OutlierWarning(UserWarning):
    """Some rows lie far from all others. A mixture has set them aside; a single density is dominated by them.

    Attributes
    ----------
    rows : sequence of int
        Their positions, counting from 0.

    Examples
    --------
    >>> import warnings, lcviz
    >>> warnings.filterwarnings("ignore", category=lcviz.OutlierWarning)
    """

    def __init__(self, message: str, rows: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.rows = rows


class ZeroDensityWarning(UserWarning):
    """The score of an unsmoothed marginal is -inf, because a row lies outside the hull of the fitted rows.

    Examples
    --------
    >>> import warnings, lcviz
    >>> warnings.filterwarnings("ignore", category=lcviz.ZeroDensityWarning)
    """
