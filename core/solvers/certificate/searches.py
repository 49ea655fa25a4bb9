"""Two ways to find a mix of triangulations whose bound is tight. Each yields bounds on the mean log-likelihood.

Both keep mixing in the tent's triangulation at some heights, and then raise the points that got too little mass. A poor
choice of heights can make a bound loose, but never false.
"""

import itertools
import math
from collections.abc import Generator, Iterator

import numpy as np

from lcviz_core.arrays import Floats, squared_norms
from lcviz_core.density.sample import WeightedSample
from lcviz_core.geometry.envelope import Triangulation
from lcviz_core.geometry.moments import weighted_moments
from lcviz_core.solvers.certificate.dual_bound import TriangulationMixture
from lcviz_core.solvers.r_algorithm import HeightObjective

_MAX_NEWTON_STEPS = 40
# Between two proofs the number of hulls built grows by this share, since a proof costs as much as many hulls.
_ROUND_GROWTH = 0.2
_HULLS_PER_NEWTON_STEP = 10  # Early proofs take many Newton steps and say little, so each step delays the next proof.
# At hull k, with u = k + _DELAY: the step along the gradient is _FAST / u^1.5, and along its mean over the last
# u / _RECENT hulls it is _SLOW / u, for 10,000 points.
# These values gave the narrowest bounds on normal, gamma and exponential samples.
_DELAY = 100
_FAST = 0.5
_SLOW = 0.2
_RECENT = 4

Brackets = Iterator[tuple[float, float]]


class _Search:
    """The state of a search: a mix of triangulations, which starts from one that uses all points, and the margin by
    which the bounds are widened if points had to be nudged.
    """

    def __init__(self, sample: WeightedSample) -> None:
        self._sample = sample
        self._objective = HeightObjective(sample)
        self._points = sample.points
        self._margin = 0.0
        self.mixture = TriangulationMixture(sample.weights, self.evaluate(_concave_heights(sample))[2])

    def evaluate(self, heights: Floats) -> tuple[float, Floats, Triangulation]:
        """A lower bound on the mean log-likelihood, the gradient of J, and the tent's triangulation."""
        value, gradient, triangulation = self._objective(heights)
        if triangulation.points is not self._points:
            self._points = triangulation.points
            self._margin = max(self._margin, nudge_margin(self._sample, self._points))
        return -value - self._margin, gradient, triangulation

    def prove(self, heights: Floats) -> Generator[tuple[float, float], None, Floats]:
        """Newton steps until one gives a bound. Returns the heights after it."""
        for _ in range(_MAX_NEWTON_STEPS):
            heights, bound = self.mixture.newton_step(heights)
            yield -math.inf, bound + self._margin
            if bound < math.inf:
                break
        return heights


def small_steps(sample: WeightedSample, fitted: Floats) -> Brackets:
    """Search from the fit's log density at the points. This is by far the quicker search, unless the fit is poor or the
    tails are heavy.

    The noisier the heights of a triangulation, the more it loosens the bound. So the step along each gradient is tiny,
    just enough to vary the triangulation inside the flat cells, and the mean of many gradients moves the cells.
    """
    search = _Search(sample)
    heights = fitted - sample.whitening.log_jacobian
    mean_heights = heights.copy()
    mean_gradient = np.zeros(sample.size)
    mean_square = np.ones(sample.size)
    scale = (10_000 / sample.size) ** 0.2  # A fit to fewer points has larger errors in its heights.
    next_proof = 8.0
    yield -math.inf, math.inf
    for hulls in itertools.count(1):
        lower, gradient, triangulation = search.evaluate(heights)
        share = _share(hulls)
        time = hulls + _DELAY
        gradient = gradient / sample.weights
        search.mixture.add(triangulation, share)
        mean_heights += share * (heights - mean_heights)
        mean_gradient += (gradient - mean_gradient) * (_RECENT / time)
        mean_square += (np.square(gradient) - mean_square) * (2 / time)
        step = scale * (gradient * (_FAST / time**1.5) + mean_gradient * (_SLOW / time))
        heights = heights - np.clip(step / np.maximum(mean_square, 1) ** 0.25, -0.5, 0.5)
        yield lower, math.inf
        if hulls >= next_proof:
            yield search.evaluate(mean_heights)[0], math.inf
            next_proof = hulls * (1 + _ROUND_GROWTH)
            for bounds in search.prove(mean_heights):
                next_proof += _HULLS_PER_NEWTON_STEP
                yield bounds


def frank_wolfe(sample: WeightedSample) -> Brackets:
    """Search without a fit, by adding the triangulation at the heights that are best for the mix so far.

    Between two exact solves for those heights, a diagonal Newton step keeps track of them, at one hull a step.
    """
    search = _Search(sample)
    heights = _concave_heights(sample)
    hulls = 0
    while True:
        heights = yield from search.prove(heights)
        curvatures = np.maximum(search.mixture.hessian.diagonal() * (sample.dimension + 2) / 4, sample.weights / 8)
        for _ in range(max(4, round(_ROUND_GROWTH * hulls))):
            lower, gradient, triangulation = search.evaluate(heights)
            share = _share(hulls)
            hulls = hulls + 1
            search.mixture.add(triangulation, share)
            heights = heights - np.clip(share * gradient / curvatures, -2, 2)
            yield lower, math.inf


def _share(hulls: int) -> float:
    """The weight in the mix of the triangulation that follows so many."""
    return 2 / (hulls + 10)


def nudge_margin(sample: WeightedSample, nudged: Floats) -> float:
    """3 d ε R: the most by which the best mean log-likelihood falls when no point moves further than ε.

    R is the greatest distance of a point from the mean. Both are measured in the sample's Mahalanobis metric.
    """
    if nudged is sample.points:
        return 0.0
    mean, covariance = weighted_moments(sample.points, sample.weights)
    variances, axes = np.linalg.eigh(covariance)
    to_standard = axes / np.sqrt(np.maximum(variances, 1e-300))
    squared_nudge = squared_norms((nudged - sample.points) @ to_standard).max()
    squared_radius = squared_norms((sample.points - mean) @ to_standard).max()
    return 3 * sample.dimension * math.sqrt(squared_nudge * squared_radius)


def _concave_heights(sample: WeightedSample) -> Floats:
    """Strictly concave heights.

    They make every point a vertex of the first triangulation, so F depends on every height.
    """
    return np.asarray(-sample.dimension * np.sqrt(1 + squared_norms(sample.points) / 2))
