"""Compile ahead of need, by doing a small job of the same kind."""

import itertools

import numpy as np

from lcviz_core.exact.active_set import solve_active_set
from lcviz_core.exact.certificate import bracket_optimum
from lcviz_core.exact.triangulated import solve_triangulated
from lcviz_core.mixture.hierarchical import agglomerate
from lcviz_core.sample import prepare_sample
from lcviz_core.snapshots import Snapshot
from lcviz_core.sparse.settings import PRESETS
from lcviz_core.sparse.solver import solve_sparse
from lcviz_core.steps import last_of


def warm_up(dimension: int, method: str = "sparse") -> None:
    """Kernels are compiled once for each dimension. After the first time on a machine, this only loads them."""
    random = np.random.default_rng(0)
    sample = prepare_sample(random.standard_normal((8 * dimension, dimension)))
    last: Snapshot
    if method == "triangulated":
        last = last_of(itertools.islice(solve_triangulated(sample), 5))
    elif method == "sparse" or dimension > 1:
        last = last_of(solve_sparse(sample, PRESETS["quick"], random))
    else:
        last = last_of(solve_active_set(sample))
    tent = last.tent()
    if method == "mixture":
        agglomerate(sample.points, np.ones(sample.size), 2)
    tent.log_density(tent.sample(2, random))
    if method == "certificate":
        list(itertools.islice(bracket_optimum(sample, tent), 100))
