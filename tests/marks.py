"""Cases of a parametrised test that run only with `--all`."""

import pytest


def slow(*cases):
    """A case is one value, or a tuple with a value for each parameter."""
    values = (case if isinstance(case, tuple) else (case,) for case in cases)
    return [pytest.param(*each, marks=pytest.mark.slow) for each in values]
