"""From a density estimator's arguments to the solver that they ask for."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from lcviz.estimators import inputs
from lcviz_core.errors import SlowFitWarning
from lcviz_core.exact.active_set import solve_active_set
from lcviz_core.exact.triangulated import expected_seconds, solve_triangulated
from lcviz_core.sample import WeightedSample
from lcviz_core.snapshots import Snapshot
from lcviz_core.sparse.settings import PRESETS, Settings
from lcviz_core.sparse.solver import solve_sparse

METHODS = ("auto", "sparse", "triangulated", "active-set")
_SECONDS_WORTH_A_WARNING = 90


def choose_method(method: str, dimension: int) -> str:
    """One of METHODS, other than "auto"."""
    inputs.check_choice("method", method, METHODS)
    if method == "active-set" and dimension > 1:
        raise ValueError(
            f"The active set fits one column, and the data has {dimension}. "
            "Choose one column, or the method 'sparse' or 'triangulated'."
        )
    return method if method != "auto" else "active-set" if dimension == 1 else "sparse"


def start_solver(method: str, sample: WeightedSample, arguments: Any) -> Iterator[Snapshot]:
    """`arguments` has the estimator's as attributes. All are checked, also those that this method does not use."""
    settings = _sparse_settings(arguments)
    if arguments.max_iter is not None:
        inputs.check_count("max_iter", arguments.max_iter)
    if arguments.max_seconds is not None:
        inputs.check_number("max_seconds", arguments.max_seconds, 0)
    if method == "sparse":
        return solve_sparse(sample, settings, inputs.make_random(arguments.random_state))
    if method == "active-set":
        return solve_active_set(sample)
    seconds = expected_seconds(sample.size, sample.dimension)
    if min(seconds, arguments.max_seconds or seconds) > _SECONDS_WORTH_A_WARNING and arguments.max_iter is None:
        warnings.warn(
            f"The triangulated method will need roughly {seconds / 60:,.0f} minutes for {sample.size:,} points in "
            f"{sample.dimension}-D. Limit it with max_seconds, or use the sparse method.",
            SlowFitWarning,
            stacklevel=3,
        )
    return solve_triangulated(sample)


def _sparse_settings(arguments: Any) -> Settings:
    inputs.check_choice("preset", arguments.preset, PRESETS)
    inputs.check_choice("init", arguments.init, ("best", "kernel", "smooth"))
    inputs.check_number("grid_density", arguments.grid_density, 0.01, 100)
    preset = PRESETS[arguments.preset]
    gamma = preset.gamma if arguments.gamma is None else arguments.gamma
    threshold = preset.prune_threshold if arguments.prune_threshold is None else arguments.prune_threshold
    inputs.check_number("gamma", gamma, 1e-5, 10)
    inputs.check_number("prune_threshold", threshold, 0)
    density = preset.grid_density * arguments.grid_density
    return replace(
        preset, gamma=float(gamma), prune_threshold=float(threshold), grid_density=density, init=arguments.init
    )
