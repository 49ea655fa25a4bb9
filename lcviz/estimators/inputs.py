"""What the estimators do with their arguments before any mathematics."""

import math
import reprlib
import warnings
from collections.abc import Collection, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from lcviz.data.projection import Projection
from lcviz.data.reading.frames import is_frame
from lcviz_core.arrays import Floats, Ints
from lcviz_core.density.checks import check_points, check_weights, unmasked
from lcviz_core.density.closed_form import FiniteMixture
from lcviz_core.errors import InputError, OutlierWarning, ZeroDensityWarning
from lcviz_core.solvers.table import Setting

Seed = int | np.random.Generator | np.random.RandomState | None
_NAMED_ROWS = 10


def column_names(table: Any) -> list[str] | None:
    """Those of a DataFrame, if they are text."""
    names = list(getattr(table, "columns", ()))
    return names if names and all(isinstance(name, str) for name in names) else None


def record_columns(estimator: Any, names: Sequence[str] | None, dimension: int) -> None:
    estimator.n_features_in_ = dimension
    estimator.projection_ = None  # Only a loaded model knows how its columns were made.
    vars(estimator).pop("_cluster_names", None)
    if names is None:
        vars(estimator).pop("feature_names_in_", None)
    else:
        estimator.feature_names_in_ = np.array(names, dtype=object)


def has_table_columns(table: Any, projection: Projection | None) -> bool:
    """Whether it is a DataFrame that must go through the projection, and not one of the fitted coordinates."""
    if projection is None or not is_frame(table):
        return False
    labels = set(map(str, table.columns))
    if labels >= set(projection.columns):
        return True
    return column_names(table) is not None and not labels >= set(projection.names)


def query_points(
    table: Any, dimension: int, fitted_names: Sequence[str] | None, owner: str, projection: Projection | None = None
) -> Floats:
    """Rows (m, d) to evaluate at. A DataFrame's columns are found by name, and a flat array is m points on the line."""
    if projection is not None and has_table_columns(table, projection):
        values = projection.values_in(table)
        check_points(np.where(projection.components.any(axis=0), values, 0), projection.columns)  # It refuses gaps.
        table = projection.points_and_draws(values)[0]
    names = column_names(table)
    if names is not None and fitted_names is not None and names != list(fitted_names):
        if absent := [name for name in fitted_names if name not in names]:
            raise InputError(f"The fit used the columns {list(fitted_names)}, and X lacks {absent}. Give all of them.")
        names = list(fitted_names)
        table = table[names]
    points = check_points([float(table)] if isinstance(table, Real) else table, names)
    if points.shape[1] != dimension:
        raise InputError(
            f"X has {points.shape[1]} features, but {owner} is expecting {dimension} features as input. "
            f"Reshape your data to one row a point, with the {dimension} fitted column{'s' * (dimension > 1)}."
        )
    return points


def make_random(seed: Seed) -> np.random.Generator:
    if isinstance(seed, np.random.RandomState):
        return np.random.default_rng(seed.randint(2**31, size=4))
    if not (seed is None or isinstance(seed, np.random.Generator)):
        check_count("random_state", seed, least=0)
    return np.random.default_rng(seed)


def check_choice(name: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name}={reprlib.repr(value)} is not known. Choose one of {', '.join(map(repr, choices))}.")


def check_count(name: str, value: Any, least: int = 1) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name}={reprlib.repr(value)} cannot be used. Give a whole number, {least} or more.")


def check_number(name: str, value: Any, low: float, high: float = math.inf) -> None:
    if not isinstance(value, Real) or not low <= float(value) <= high:
        limits = f"{low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name}={reprlib.repr(value)} cannot be used. Give a number, {limits}.")


def check_setting(setting: Setting, value: Any) -> Any:
    """The value of a setting, as the core takes it."""
    if value is None and setting.default is None:
        return None
    if isinstance(setting.default, bool):
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{setting.name}={reprlib.repr(value)} cannot be used. Give True or False.")
        return bool(value)
    if isinstance(setting.default, int):
        check_count(setting.name, value)
        return int(value)
    if setting.bounds is None:
        check_choice(setting.name, value, [str(choice) for choice in setting.menu.values()])
        return value
    check_number(setting.name, value, *setting.bounds)
    return float(value)


def check_probabilities(name: str, values: Any) -> Floats:
    probabilities = np.asarray(unmasked(values), dtype=float)
    if not ((probabilities >= 0) & (probabilities <= 1)).all():
        raise InputError(f"{name} must lie between 0 and 1. For 90%, give 0.9.")
    return probabilities


def check_axes(axes: Any, dimension: int, names: Sequence[str] | None) -> tuple[int, ...]:
    """One or two different coordinates, by position or by name."""
    known = _places(dimension, names)
    asked = [axes] if isinstance(axes, Integral | str) else list(axes)
    chosen = tuple(known.get(axis, -1) for axis in asked)
    if -1 in chosen or len(set(chosen)) != len(chosen) or not 1 <= len(chosen) <= 2:
        raise InputError(f"A marginal on {asked} is not possible. Give one or two different ones of {list(known)}.")
    return chosen


def line_points(values: Any) -> Floats:
    """Positions on the line, in their own shape; a single column counts as a flat array. Infinities are allowed."""
    points = np.asarray(unmasked(values), dtype=float)
    if np.isnan(points).any():
        raise InputError("x contains NaN. Remove those values.")
    return points[:, 0] if points.ndim == 2 and points.shape[1] == 1 else points


def weighted_mean(log_densities: Floats, weights: Any) -> float:
    """A row without weight counts for nothing, even outside the hull."""
    row_weights = check_weights(weights, len(log_densities))
    used = row_weights > 0
    if (outside := np.flatnonzero(np.isneginf(log_densities) & used)).size:
        warnings.warn(
            f"The score is -inf, since the density is zero outside the fitted hull: {rows_in_words(outside)}. "
            "For new rows, take the marginal of smoothed().",
            ZeroDensityWarning,
            stacklevel=3,
        )
    return float(np.average(log_densities[used], weights=row_weights[used]))


def labelled_draws(mixture: FiniteMixture, count: int, n_samples: int, random_state: Seed) -> tuple[Floats, Ints]:
    """Draws from a mixture of `count` clusters and perhaps a background, whose label is -1."""
    check_count("n_samples", n_samples, least=0)
    points, labels = mixture.labelled_sample(n_samples, make_random(random_state))
    return points, np.where(labels < count, labels, -1)


def warn_of_rows(message: str, rows: Ints, stacklevel: int = 4) -> None:
    """An OutlierWarning, with the rows in place of {rows}."""
    warnings.warn(OutlierWarning(message.format(rows=rows_in_words(rows)), rows.tolist()), stacklevel=stacklevel)


def rows_in_words(rows: Ints) -> str:
    """For example "rows 3, 8 (counting from 0)"."""
    more = f" and {len(rows) - _NAMED_ROWS:,} more" if len(rows) > _NAMED_ROWS else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:_NAMED_ROWS]))}{more} (counting from 0)"


def check_given(given: Any, dimension: int, names: Sequence[str] | None) -> tuple[tuple[int, ...], Floats]:
    """The coordinates that a conditional density holds fixed, and their values."""
    known = _places(dimension, names)
    if not isinstance(given, Mapping):
        raise InputError(f"Give the values as a dict, such as {{{list(known)[-1]!r}: 1.5}}.")
    axes = tuple(known.get(axis, -1) for axis in given)
    if -1 in axes or not 1 <= len(axes) == len(set(axes)) < dimension:
        raise InputError(f"A conditional on {list(given)} is not possible. Give some of {list(known)}, but not all.")
    for axis, value in given.items():
        if not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(f"The value of {axis!r} is {reprlib.repr(value)}. Give a finite number.")
    return axes, np.array(list(given.values()), dtype=float)


def _places(dimension: int, names: Sequence[str] | None) -> dict[Any, int]:
    """Of the coordinates, by position and by name."""
    places: dict[Any, int] = {axis: axis for axis in range(dimension)}
    return places | {name: axis for axis, name in enumerate(() if names is None else names)}
