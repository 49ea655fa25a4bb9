"""The saved model that `score` and `sample` work with."""

from argparse import Namespace
from typing import Any

import numpy as np
from scipy.special import logsumexp

from lcviz import LogConcaveMixture, load
from lcviz.data.errors import quoted
from lcviz.data.table import coordinate_names
from lcviz_core.arrays import Floats


def load_model(arguments: Namespace) -> Any:
    """The density or mixture in the MODEL argument."""
    try:
        with arguments.model.open("rb") as file:
            return load(file)
    except OSError as error:
        raise ValueError(f"Cannot open {quoted(arguments.model.name)}: {error.strerror}.") from error


def fitted_names(model: Any) -> tuple[str, ...] | None:
    """The names of the table's columns that the model was fitted to, if they had any."""
    if model.projection_ is not None:
        return tuple(model.projection_.columns)
    names = getattr(model, "feature_names_in_", None)
    return None if names is None else tuple(names)


def point_names(model: Any) -> tuple[str, ...]:
    """The names of the model's own coordinates."""
    if model.projection_ is not None:
        return model.projection_.names
    return fitted_names(model) or coordinate_names(model.n_features_in_)


def smoothed_log_density(model: Any, points: Floats) -> Floats:
    """The log of the smoothed density. A mixture is smoothed component by component."""
    if not isinstance(model, LogConcaveMixture):
        return model.smoothed().score_samples(points)
    terms = [component.smoothed().score_samples(points) for component in model.components_]
    return logsumexp(np.column_stack(terms) + np.log(model.weights_), axis=1)
