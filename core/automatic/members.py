"""The densities that the automatic one is a weighted sum of. Each has a name that does not depend on the rows."""

from dataclasses import replace

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.compute.checkpoints import checkpoint
from lcviz_core.density.closed_form import Density, FiniteMixture, PowerProduct, StudentT
from lcviz_core.density.kernels import Kernels
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.smoothing import smooth
from lcviz_core.mixture.search.candidates import Search
from lcviz_core.mixture.search.clusters import with_tails
from lcviz_core.mixture.search.data import MixtureData
from lcviz_core.mixture.search.parametric import ParametricMixture
from lcviz_core.mixture.search.refinement import refine, rotated_to_independence
from lcviz_core.mixture.search.rules import Rules
from lcviz_core.solvers.bandwidth import ROUGH
from lcviz_core.solvers.inner_fit import inner_fit

Members = dict[tuple[str, int, float], Density]  # By kind, number of components, and bandwidth or rank

_POOLING = 5.0  # Rows' worth of the prior that the components' covariances are equal
_RULES = Rules(poolings=(_POOLING,), information=0)  # The information term sharpens clusters at the density's cost.
_COMPONENTS = (1, 2, 3, 4, 6, 8)
_MOST_SHAPED = 4
_KERNEL_BANDWIDTHS = {1: (0.25, 0.5), 3: (0.6,), 6: (0.5, 1.0)}  # By components: multiples of Scott's bandwidth
_TENT_BANDWIDTHS = (0.0, 0.3)
_MOST_TENT_DIMENSIONS = 3
_NODES_PER_KERNEL = 60


def mixtures(sample: WeightedSample) -> Members:
    """Mixtures of Gaussians and of log-concave shapes; and kernels that have the shapes of their components."""
    data = MixtureData(sample, with_strays=False, rules=_RULES)
    search = Search(data, "auto", 1, 0)
    members: Members = {("heavy tails", 1, 0): StudentT(data.whitening)}
    for count in _COMPONENTS:
        if count > 1 and sample.size < 2 * count * (sample.dimension + 1):
            break
        checkpoint()
        best, *others = search.gaussian_optima(count)[_POOLING]
        members["Gaussian mixtures", count, 0] = _with_tails(best, data)
        members["Gaussian mixtures", count, 1] = _with_tails(others[0] if others else best, data)
        if count <= _MOST_SHAPED:
            shaped = refine(search.rows, rotated_to_independence(search.rows, best), _POOLING, True, 0).mixture
            members["log-concave shapes", count, 0] = _with_tails(shaped, data)
        for factor in _KERNEL_BANDWIDTHS.get(count, ()):
            members["kernels", count, factor] = _kernels(
                sample, best.components(data.whitening), best.log_weights, factor
            )
    return members


def tents(sample: WeightedSample) -> Members:
    """The smoothed maximum-likelihood estimate, which can follow any convex edge."""
    if sample.dimension > _MOST_TENT_DIMENSIONS:
        return {}
    tent = inner_fit(sample, ROUGH, np.random.default_rng(0)).tent()
    return {
        ("smoothed estimate", 1, bandwidth): replace(
            smooth(tent, sample, bandwidth), nodes_per_kernel=_NODES_PER_KERNEL
        )
        for bandwidth in _TENT_BANDWIDTHS
    }


def _with_tails(mixture: ParametricMixture, data: MixtureData) -> Density:
    weights = np.exp(mixture.log_weights[:-1]) + 1e-300
    return with_tails(mixture.components(data.whitening), weights / weights.sum() * data.observations)


def _kernels(sample: WeightedSample, components: list[PowerProduct], log_weights: Floats, factor: float) -> Density:
    terms = [each.log_density(sample.original) + weight for each, weight in zip(components, log_weights, strict=False)]
    labels = np.argmax(terms, axis=0)
    parts = []
    for label in np.unique(labels):
        is_own = labels == label
        bandwidth = min(factor * is_own.sum() ** (-1 / (sample.dimension + 4)), 0.99)
        parts.append(
            Kernels.around(sample.original[is_own], sample.weights[is_own], components[label].whitening, bandwidth)
        )
    weights = np.bincount(labels, sample.weights)[np.unique(labels)]
    return FiniteMixture(weights / weights.sum(), tuple(parts))
