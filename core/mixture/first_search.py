"""The first search for clusters on a computer must compile its kernels. This module shares that among two cores."""

import numpy as np

from lcviz_core.compute import cache
from lcviz_core.compute.processes import share_calls
from lcviz_core.compute.threads import thread_count
from lcviz_core.density.sample import prepare_sample
from lcviz_core.mixture.search.data import MixtureData, Subset
from lcviz_core.mixture.search.gaussians import fit_gaussians
from lcviz_core.mixture.search.objective import Objective
from lcviz_core.mixture.search.parametric import ParametricMixture


def compile_search_on_all_cores() -> None:
    """Fill the cache for the search, unless that has been done. Its kernels serve every dimension."""
    if thread_count() > 1 and not cache.is_marked_complete("search"):
        share_calls((_objective, _gaussians), 1, workers=1, works_too=True, on_done=lambda: None)
        cache.mark_complete("search")


def _tiny_subset(dimension: int) -> Subset:
    return MixtureData(prepare_sample(np.random.default_rng(0).standard_normal((8, dimension)))).subset(8)


def _objective(dimension: int) -> None:
    start = ParametricMixture.of_gaussians(np.log([0.9, 0.1]), np.eye(dimension, dimension + 1)[None])
    objective = Objective(_tiny_subset(dimension), start, 1.0, True, 0.0)
    objective(np.zeros(len(objective.scales)))


def _gaussians(dimension: int) -> None:
    subset = _tiny_subset(dimension)
    fit_gaussians(subset, [np.zeros(len(subset.points), np.int64)], 1, 1.0)
