"""The first fit on a computer must compile the sparse solver. This module shares that work among the cores."""

from collections.abc import Callable

import numpy as np

from lcviz_core import MAX_DIMENSION
from lcviz_core.arrays import Floats, Ints, Singles
from lcviz_core.compute import cache
from lcviz_core.compute.packing import pack
from lcviz_core.compute.processes import share_calls
from lcviz_core.compute.threads import thread_count
from lcviz_core.density.max_affine.objective import PlaneObjective, pack_planes
from lcviz_core.density.quadrature import adapted_nodes
from lcviz_core.density.sample import prepare_sample
from lcviz_core.density.tent import tent_over
from lcviz_core.geometry.envelope import Envelope
from lcviz_core.geometry.locate import interpolate
from lcviz_core.geometry.pivoting import Pivoting
from lcviz_core.geometry.simplex import integrate
from lcviz_core.solvers.sparse import surrogate
from lcviz_core.solvers.sparse.splitting import split_planes

_MOST_CORES = 3  # More cores would not help, since the longest part sets the time.


def compile_on_all_cores(dimension: int, works_too: bool = True, on_part: Callable[[], object] = lambda: None) -> None:
    """Fill the cache for the sparse solver, unless that has been done. `on_part` is called as each of PARTS ends.

    `works_too` says whether this process compiles as well. A server should not, since compiling holds the GIL.
    """
    workers = min(thread_count(), _MOST_CORES)
    if works_too:
        workers -= 1
    if workers and 1 < dimension <= MAX_DIMENSION and not cache.is_marked_complete(f"{dimension}d"):
        share_calls(PARTS, dimension, workers, works_too, on_part)
        mark_compiled(dimension)


def mark_compiled(dimension: int) -> None:
    cache.mark_complete(f"{dimension}d")


def _simplex(dimension: int) -> tuple[Floats, Ints]:
    return np.vstack([np.zeros(dimension), np.eye(dimension)]), np.arange(dimension + 1, dtype=np.int32)[None]


def _evaluated(dimension: int, at_nodes: bool) -> tuple[PlaneObjective, Singles]:
    sites = pack(_simplex(dimension)[0], np.ones(dimension + 1))
    planes = pack_planes(np.zeros((1, dimension + 1)))
    objective = PlaneObjective(None, sites, 1.0) if at_nodes else PlaneObjective(sites, None, 1.0)
    objective.evaluate(planes, data_curvature=0.0)
    return objective, planes


def _steps(dimension: int) -> None:
    objective, planes = _evaluated(dimension, at_nodes=False)
    model = surrogate.IntegralModel(objective.sums.moments, np.ones(dimension), 1.0)
    surrogate.improve(objective, planes, 0.0, model, surrogate.empty_memory(len(planes), dimension), 0)


def _hull(dimension: int) -> None:
    Envelope(_simplex(dimension)[0]).triangulate(np.zeros(dimension + 1))


def _integrals(dimension: int) -> None:
    integrate(np.zeros(dimension + 1), _simplex(dimension)[1], np.ones(1))


def _location(dimension: int) -> None:
    corners, simplices = _simplex(dimension)
    interpolate(corners, np.zeros(dimension + 1), simplices, np.full_like(simplices, -1), corners)


def _nodes(dimension: int) -> None:
    tent = tent_over(prepare_sample(_simplex(dimension)[0]), np.zeros(dimension + 1))
    adapted_nodes(tent, 1, np.random.default_rng(0))


def _splits(dimension: int) -> None:
    at_data, planes = _evaluated(dimension, at_nodes=False)
    at_nodes, _ = _evaluated(dimension, at_nodes=True)
    split_planes(at_data, at_nodes, planes, 1.0, np.random.default_rng(0))


def _pivots(dimension: int) -> None:
    if dimension > 3:
        corners, simplices = _simplex(dimension)
        heights = np.zeros(dimension + 1)
        Pivoting(corners, heights).locate(heights, simplices, np.full(simplices.shape, 1 / (dimension + 1)))


# Each part compiles some kernels by calling them on a tiny input. The slowest parts come first, and those that reuse
# the kernels of other parts come last.
PARTS = (_steps, _hull, _integrals, _pivots, _location, _splits, _nodes)
