"""Warnings of lcviz's own. Bad input is always a plain `ValueError`."""


class SlowFitWarning(UserWarning):
    """The fit that is about to start will take minutes or more."""


class CollapseWarning(UserWarning):
    """A mixture component lost its points, and was reseeded or dropped."""
