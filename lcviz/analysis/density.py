"""One log-concave density for all the rows."""

import copy
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from lcviz.analysis.selecting import MOST_DRAWN_DIMENSIONS
from lcviz.analysis.value import Analysis
from lcviz.estimators.density import LogConcaveDensity, sample_of, tent_of
from lcviz_core.arrays import Floats
from lcviz_core.compute.lazy import last_of
from lcviz_core.density.smoothing import Smoothed, smooth
from lcviz_core.solvers.snapshots import Snapshot

# The app plays the sparse method, and its Stop takes the place of a limit.
AS_PLAYED = {"method": "sparse", "max_seconds": None}


def drawable(analysis: Analysis) -> Analysis:
    """On no more coordinates than a picture of a density has room for."""
    return replace(analysis, most_dimensions=MOST_DRAWN_DIMENSIONS)


def iter_density(analysis: Analysis, **instead: Any) -> Iterator[tuple[Snapshot, LogConcaveDensity]]:
    """Each step, with an estimator that holds it."""
    dataset, estimator = analysis.dataset, LogConcaveDensity(**analysis.choices.density_arguments(**instead))
    for snapshot in estimator.iter_fit(dataset.named_points(), sample_weight=dataset.weights):
        yield snapshot, copy.copy(estimator)


def fitted_density(analysis: Analysis) -> LogConcaveDensity:
    """With the estimator's warnings."""
    estimator = LogConcaveDensity(**analysis.choices.density_arguments())
    return estimator.fit(analysis.dataset.named_points(), sample_weight=analysis.dataset.weights)


def iter_estimate(points: Floats, weights: Floats | None = None, **arguments: Any) -> Iterator[Snapshot]:
    """For points that are part of a picture, and no table's."""
    return LogConcaveDensity(**arguments).iter_fit(points, sample_weight=weights)


def estimate(points: Floats, weights: Floats | None = None, **arguments: Any) -> Snapshot:
    return last_of(iter_estimate(points, weights, **arguments))


def smoothed(fit: LogConcaveDensity) -> Smoothed:
    return smooth(tent_of(fit), sample_of(fit))
