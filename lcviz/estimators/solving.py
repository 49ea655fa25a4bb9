"""One density from checked arguments. It needs no scikit-learn, whose import takes far longer than a small fit."""

import math
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lcviz.estimators import inputs
from lcviz.estimators.running import run_to_end
from lcviz_core.density.far_rows import dominating_rows
from lcviz_core.density.sample import WeightedSample, prepare_rows
from lcviz_core.errors import SlowFitWarning
from lcviz_core.solvers import forecast
from lcviz_core.solvers.flatness import share_of_forecast
from lcviz_core.solvers.limits import limited
from lcviz_core.solvers.snapshots import Snapshot
from lcviz_core.solvers.table import Solver, all_settings, choose_solver

DOMINATED = "The fit is dominated by {rows}, far from all others. Leave out mistakes, and codes for missing values."
_SECONDS_WORTH_A_WARNING = 90


class SolverRun(NamedTuple):
    method: str
    snapshots: Iterator[Snapshot]


def start_run(
    X: ArrayLike,
    sample_weight: ArrayLike | None = None,
    *,
    method: str = "auto",
    max_iter: int | None = None,
    max_seconds: float | None = None,
    random_state: inputs.Seed = 0,
    **given: Any,
) -> SolverRun:
    """The arguments are those of `LogConcaveDensity`. Errors and warnings come at once, before the first step."""
    sample, positions = prepare_rows(X, sample_weight, inputs.column_names(X))
    solver = choose_solver(method, sample.dimension)
    settings = {each.name: inputs.check_setting(each, given.get(each.name, each.default)) for each in all_settings()}
    if max_iter is not None:
        inputs.check_count("max_iter", max_iter)
    if max_seconds is not None:
        inputs.check_number("max_seconds", max_seconds, 0)
    if solver.is_slow:
        forecast.check_size(sample.size, sample.dimension)
    if max_iter is None and (warning := _long_wait(solver, sample, max_seconds)):
        warnings.warn(warning, SlowFitWarning, stacklevel=3)
    if len(far := dominating_rows(sample)):
        inputs.warn_of_rows(DOMINATED, np.flatnonzero(np.isin(positions, far)), stacklevel=5)
    steps = solver.solve(sample, inputs.make_random(random_state), **settings)
    return SolverRun(solver.name, limited(steps, sample, max_iter, max_seconds))


def last_step(snapshots: Iterator[Snapshot], progress: bool) -> Snapshot:
    return run_to_end(snapshots, progress, _progress_of)


def _progress_of(step: Snapshot) -> str:
    """A polish on sampled nodes does not know its objective."""
    return f"{step.n_pieces} pieces, " + ("polishing" if step.phase == "polish" else f"objective {step.objective:.2f}")


def unconverged(last: Snapshot, limits: str) -> str:
    """`limits` names the options that ended the run, if any did."""
    remedy = f"allow more with {limits}" if limits else "certify() tells how good it is"
    state = "The density is valid" if last.iteration else "The density is only a first guess"
    return f"The fit stopped after {last.iteration} iterations, before it had converged. {state}; {remedy}."


def _long_wait(solver: Solver, sample: WeightedSample, max_seconds: float | None) -> str:
    size, dimension = sample.size, sample.dimension
    seconds, expected = solver.expected_seconds(size, dimension), forecast.forecast(size, dimension)
    allowed = math.inf if max_seconds is None else max_seconds
    if solver.is_automatic and min(seconds, allowed) > _SECONDS_WORTH_A_WARNING:
        seconds *= share_of_forecast(sample)
    if min(seconds, allowed) <= _SECONDS_WORTH_A_WARNING:
        return ""
    need, remedy = f"{seconds / 60:,.0f} minutes", "use the automatic method"
    if solver.is_automatic:  # The forecast of memory holds for this method alone.
        need += f" and {expected.megabytes / 1000:.1f} GB"
        remedy = f"fit a random {forecast.rows_within(dimension, lambda each: each.seconds <= 60):,} of the rows"
    return (
        f"The {solver.name} method will need roughly {need} for {size:,} points in {dimension}-D. "
        f"Limit it with max_seconds, or {remedy}."
    )
