"""The saved model that `score` and `sample` are given."""

from argparse import Namespace
from typing import Any

from lcviz import LogConcaveDensity
from lcviz.analysis.public import ClusterAnalysis, load
from lcviz.data.errors import quoted
from lcviz.data.matching import fitted_names
from lcviz.data.table import coordinate_names
from lcviz_core.errors import InputError


def saved_work(arguments: Namespace) -> Any:
    """The model or the analysis in the MODEL argument."""
    try:
        return load(arguments.model)
    except OSError as error:
        raise InputError(f"Cannot open {quoted(arguments.model.name)}: {error.strerror}.") from error


def saved_model(arguments: Namespace) -> Any:
    """Of an analysis, the mixture of its whole table."""
    saved = saved_work(arguments)
    return saved.model if isinstance(saved, ClusterAnalysis) else saved


def point_names(model: Any) -> tuple[str, ...]:
    """The names of the model's own coordinates."""
    if model.projection_ is not None:
        return model.projection_.names
    return fitted_names(model) or coordinate_names(model.n_features_in_)


def chosen_density(model: Any, is_smoothed: bool) -> Any:
    """The one that the model's `score` uses, or else the model itself."""
    if not is_smoothed or not hasattr(model, "smoothed"):
        return model
    return model.smoothed("auto") if isinstance(model, LogConcaveDensity) else model.smoothed()
