"""One density for each known class, for Bayes' rule."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.automatic.stacking import stack_steps
from lcviz_core.compute.lazy import last_of
from lcviz_core.density.closed_form import FiniteMixture, PowerProduct
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.smoothing import Smoothed, smooth
from lcviz_core.geometry.moments import weighted_moments
from lcviz_core.geometry.whitening import Whitening
from lcviz_core.inference.shape import departures
from lcviz_core.solvers.bandwidth import choose_bandwidth
from lcviz_core.solvers.inner_fit import inner_fit
from lcviz_core.solvers.sparse.presets import PRESETS

NODES_PER_KERNEL = 300  # A tenth of what `smoothed()` takes, so that a map of the classes is quick to draw
_RIDGE = 1e-6  # Of each column's variance. It keeps a normal density proper where all classes are flat.


class ClassDensity(NamedTuple):
    density: Smoothed | PowerProduct | FiniteMixture  # A smoothed estimate, a normal density, or an automatic one
    bandwidth: float  # NaN for a class that was too small or flat, or has an automatic density

    @property
    def is_automatic(self) -> bool:
        return isinstance(self.density, FiniteMixture)


def least_observations(dimension: int) -> int:
    """On fewer, even a class's own covariance predicts worse than one that borrows from the other classes."""
    return 3 * (dimension + 1)


def fit_class(sample: WeightedSample, random: np.random.Generator) -> ClassDensity:
    """The smoothed estimate, with the bandwidth that predicts held-out rows best, if the class is log-concave."""
    if departures(sample):
        stack = last_of(stack_steps(sample, random))
        assert stack is not None
        return ClassDensity(stack.density, math.nan)
    bandwidth = choose_bandwidth(sample, random)
    if bandwidth == 1:
        shrink = math.sqrt(1 - 1 / sample.observations)  # For the unbiased covariance, as in `smooth`
        return ClassDensity(normal(Whitening(sample.whitening.centre, sample.whitening.matrix * shrink)), 1.0)
    tent = inner_fit(sample, PRESETS["quick"], random).tent()
    return ClassDensity(replace(smooth(tent, sample, bandwidth), nodes_per_kernel=NODES_PER_KERNEL), bandwidth)


def pooled_normal(points: Floats, weights: Floats, codes: Ints, code: int, size: float) -> ClassDensity:
    """For a class of `size` observations. Its covariance borrows d + 1 more from the covariance within all classes."""
    ranges = np.ptp(points, axis=0)
    scale = np.where(ranges > 1e-150, ranges, np.maximum(np.abs(points[0]), 1.0))
    scaled, borrowed = (points - points[0]) / scale, np.count_nonzero(ranges) + 1
    moments = [weighted_moments(scaled[codes == k], weights[codes == k]) for k in range(codes.max() + 1)]
    pooled = np.average([covariance for _, covariance in moments], axis=0, weights=np.bincount(codes, weights))
    variances = np.diag(weighted_moments(scaled, weights)[1])
    mean, own = moments[code]
    covariance = (size * own + borrowed * pooled) / (size - 1 + borrowed)
    covariance += np.diag(np.where(variances > 0, _RIDGE * variances, 1.0))
    matrix = np.linalg.inv(np.linalg.cholesky(covariance)).T / scale[:, None]
    return ClassDensity(normal(Whitening(points[0] + mean * scale, matrix)), math.nan)


def normal(whitening: Whitening) -> PowerProduct:
    dimension = len(whitening.centre)
    return PowerProduct(whitening, np.zeros(dimension), np.full(dimension, 2.0))
