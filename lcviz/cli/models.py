"""The saved model that `score` and `sample` work with."""

from argparse import Namespace
from typing import Any

from lcviz import load
from lcviz.data.errors import quoted
from lcviz.data.table import coordinate_names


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
