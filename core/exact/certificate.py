"""Bounds on the best possible log-likelihood, which close in on it from both sides."""

import math
from collections.abc import Iterator

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.density.tent import Tent
from lcviz_core.exact.dual_bound import TriangulationMix
from lcviz_core.exact.line_bound import bracket_on_line
from lcviz_core.exact.r_algorithm import HeightObjective
from lcviz_core.sample import WeightedSample

_MOST_NEWTON_STEPS = 40
_ROUND_GROWTH = 0.3


def bracket_optimum(sample: WeightedSample, fit: Tent) -> Iterator[tuple[float, float]]:
    """Yields (lower, upper) after every small piece of work, with upper infinite until the first proof."""
    fitted = fit.log_likelihood(sample)
    bounds = bracket_on_line(sample) if sample.dimension == 1 else _frank_wolfe(sample)
    lower, upper = fitted, math.inf
    for below, above in bounds:
        lower, upper = max(lower, sample.log_likelihood(below)), min(upper, sample.log_likelihood(above))
        yield lower, upper


def _frank_wolfe(sample: WeightedSample) -> Iterator[tuple[float, float]]:
    """Mix in the tent's triangulation at the heights that are best for the mix so far. It never ends.

    Between two exact solves for those heights, a diagonal Newton step keeps track of them, at one hull a step.
    """
    objective = HeightObjective(sample)
    heights = _dome(sample)
    triangulation = objective(heights)[2]
    mix = TriangulationMix(sample.weights, triangulation)
    hulls = 0
    while True:
        for _ in range(_MOST_NEWTON_STEPS):
            heights, bound = mix.newton_step(heights)
            # Nearly degenerate points are nudged by some 1e-7 to be triangulated, which moves the volumes as much.
            yield -math.inf, bound + 20 * sample.dimension * float(np.abs(triangulation.points - sample.points).max())
            if bound < math.inf:
                break
        curvatures = np.maximum(mix.hessian.diagonal() * (sample.dimension + 2) / 4, sample.weights / 8)
        for _ in range(max(4, round(_ROUND_GROWTH * hulls))):
            value, gradient, triangulation = objective(heights)
            share, hulls = 2 / (hulls + 10), hulls + 1
            mix.add(triangulation, share)
            heights = heights - np.clip(share * gradient / curvatures, -2, 2)
            yield -value, math.inf


def _dome(sample: WeightedSample) -> Floats:
    """Strictly concave, so that every point is a vertex of the first triangulation and no height is left free."""
    return np.asarray(-sample.dimension * np.sqrt(1 + np.einsum("ij,ij->i", sample.points, sample.points) / 2))
