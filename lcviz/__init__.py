"""Log-concave maximum-likelihood density estimation that you can watch, and trust."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lcviz.estimators.density import LogConcaveDensity
    from lcviz.estimators.mixture import LogConcaveMixture
    from lcviz.estimators.persistence import load

__all__ = ["LogConcaveDensity", "LogConcaveMixture", "load"]

_HOMES = {"LogConcaveDensity": "density", "LogConcaveMixture": "mixture", "load": "persistence"}


def __getattr__(name: str) -> Any:
    # On first use, so that `lcviz --help` and the app's first page do not wait for numba and scikit-learn.
    if name not in _HOMES:
        raise AttributeError(f"module 'lcviz' has no attribute {name!r}")
    return getattr(importlib.import_module(f"lcviz.estimators.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *__all__])
