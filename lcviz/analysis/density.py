"""One log-concave density for all the rows.

A plain `lcviz fit` needs no estimator, and scikit-learn takes longer to import than a small fit takes to run.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from lcviz.analysis.selecting import MOST_DRAWN_DIMENSIONS
from lcviz.analysis.value import Analysis
from lcviz.estimators.solving import SolverRun, start_run
from lcviz_core.arrays import Floats
from lcviz_core.compute.lazy import last_of
from lcviz_core.density.checks import is_full_rank
from lcviz_core.density.smoothing import Smoothed, smooth
from lcviz_core.solvers.snapshots import Snapshot

if TYPE_CHECKING:
    from lcviz.estimators.density import LogConcaveDensity

# The app plays the sparse method, and its Stop takes the place of a limit.
AS_PLAYED = {"method": "sparse", "max_seconds": None}


def for_a_density(analysis: Analysis) -> Analysis:
    """The automatic view is made for clusters. A density takes it only if the columns themselves cannot be drawn."""
    selection = analysis.choices.selection
    is_narrow = len(selection.columns or ()) <= MOST_DRAWN_DIMENSIONS
    if selection.components != "auto" or not is_narrow or analysis.applied is not None:
        return analysis
    raw = analysis.changed(selection=replace(selection, components=None))
    key = ("has volume", raw.choices.selection)
    return raw if analysis.results.remembered(key, lambda: is_full_rank(raw.dataset.points)) else analysis


def drawable(analysis: Analysis) -> Analysis:
    """As the app fits a density: on no more coordinates than a picture has room for."""
    return replace(for_a_density(analysis), most_dimensions=MOST_DRAWN_DIMENSIONS)


def start_density(analysis: Analysis, **instead: Any) -> SolverRun:
    """Errors and warnings come at once, before the first step."""
    dataset = analysis.dataset
    return start_run(dataset.named_points(), dataset.weights, **analysis.choices.density_arguments(**instead))


def estimator_at(analysis: Analysis, method: str, step: Snapshot, /, **instead: Any) -> "LogConcaveDensity":
    """An estimator that holds one step of the run."""
    from lcviz.estimators.density import DensityFit, from_fit

    estimator = from_fit(DensityFit(method, step), analysis.dataset.names)
    return estimator.set_params(**analysis.choices.density_arguments(**instead))


def iter_density(analysis: Analysis, **instead: Any) -> Iterator[tuple[Snapshot, "LogConcaveDensity"]]:
    """Each step, with an estimator that holds it."""
    run = start_density(analysis, **instead)
    for snapshot in run.snapshots:
        yield snapshot, estimator_at(analysis, run.method, snapshot, **instead)


def iter_estimate(points: Floats, weights: Floats | None = None, **arguments: Any) -> Iterator[Snapshot]:
    """For points that are part of a picture, and no table's."""
    return start_run(points, weights, **arguments).snapshots


def estimate(points: Floats, weights: Floats | None = None, **arguments: Any) -> Snapshot:
    return last_of(iter_estimate(points, weights, **arguments))


def smoothed(fit: "LogConcaveDensity") -> Smoothed:
    from lcviz.estimators.density import sample_of, tent_of

    return smooth(tent_of(fit), sample_of(fit))
