"""Log-concave maximum-likelihood density estimation that you can watch, and trust."""

import importlib
from typing import TYPE_CHECKING, Any

from lcviz_core.errors import CollapseWarning, OutlierWarning, SlowFitWarning, ZeroDensityWarning

if TYPE_CHECKING:
    from lcviz.analysis.public import analyse, load
    from lcviz.app.explore import explore
    from lcviz.app.watch import watch
    from lcviz.data.frames import read_table
    from lcviz.estimators.automatic import AutoDensity
    from lcviz.estimators.classifier import LogConcaveClassifier
    from lcviz.estimators.density import LogConcaveDensity
    from lcviz.estimators.mixture import LogConcaveMixture
    from lcviz.estimators.two_groups import compare_groups

__all__ = [
    "AutoDensity",
    "CollapseWarning",
    "LogConcaveClassifier",
    "LogConcaveDensity",
    "LogConcaveMixture",
    "OutlierWarning",
    "SlowFitWarning",
    "ZeroDensityWarning",
    "analyse",
    "compare_groups",
    "explore",
    "load",
    "read_table",
    "watch",
]

_MODULES = {
    "AutoDensity": "estimators.automatic",
    "LogConcaveClassifier": "estimators.classifier",
    "LogConcaveDensity": "estimators.density",
    "LogConcaveMixture": "estimators.mixture",
    "analyse": "analysis.public",
    "compare_groups": "estimators.two_groups",
    "explore": "app.explore",
    "load": "analysis.public",
    "read_table": "data.frames",
    "watch": "app.watch",
}


def __getattr__(name: str) -> Any:
    # On first use, so that `lcviz --help` and the app's first page do not wait for numba and scikit-learn.
    if name not in _MODULES:
        raise AttributeError(f"module 'lcviz' has no attribute {name!r}")
    return getattr(importlib.import_module(f"lcviz.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
