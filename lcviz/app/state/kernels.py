"""Which compiled kernels this process has ready, so that the page can say when it is waiting for the compiler."""

from collections.abc import Iterable

import numpy as np

from lcviz.app.plots.levels import Relief
from lcviz_core import warmup
from lcviz_core.density.sample import prepare_sample
from lcviz_core.density.tent import tent_over
from lcviz_core.geometry.cells import Region, plane_cells
from lcviz_core.solvers.table import automatic_solver

Need = tuple[int, str]  # a dimension, and a job of `warm_up` or DRAWING
DRAWING = "drawing"

_ready: set[Need] = set()


def are_ready(needs: Iterable[Need]) -> bool:
    """Whether work with these needs would start without compiling."""
    return _ready.issuperset(map(_resolved, needs))


def make_ready(needs: Iterable[Need]) -> None:
    """Compile, or load from the cache on disk."""
    for dimension, method in map(_resolved, needs):
        if (dimension, method) in _ready:
            continue
        if method == DRAWING:
            _draw_something(dimension)
        else:
            warmup.warm_up(dimension, method)
        _ready.add((dimension, method))


def _resolved(need: Need) -> Need:
    dimension, job = need
    return (dimension, automatic_solver(dimension).name) if job == "auto" else need


def _draw_something(dimension: int) -> None:
    points = np.random.default_rng(0).standard_normal((20, dimension))
    plane_cells(-points, (points**2).sum(axis=1) / 2, Region.hull_of(points)).masses()
    sample = prepare_sample(points)
    Relief.of_tent(tent_over(sample, -(sample.points**2).sum(axis=1))).work_out()
