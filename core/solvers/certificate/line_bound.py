"""The certificate in 1-D, where the active set finds the optimum and only the proof is left.

If a density g has E ψ under g ≤ the sample mean of ψ for every convex ψ, then no log-concave density has a mean
log-likelihood above ∫ g log g. The optimum meets that condition only up to rounding; shrunk slightly about its mean, it
meets it with a margin. On the line it is enough to check the hinge functions max(0, t - x) and max(0, x - t) for each
data point t.
"""

import math
from collections.abc import Iterator

import numpy as np

from lcviz_core.arrays import Floats, dot
from lcviz_core.density.sample import WeightedSample
from lcviz_core.geometry.simplex import first_moments, integrate
from lcviz_core.solvers import active_set


def bracket_on_line(sample: WeightedSample) -> Iterator[tuple[float, float]]:
    for snapshot in active_set.solve(sample):
        lower = snapshot.objective / sample.total_weight - sample.whitening.log_jacobian
        yield lower, math.inf
    tent = snapshot.tent()
    shares = integrate(tent.heights, tent.simplices, tent.determinants)[1]
    knots = tent.poles[:, 0] - dot(shares, tent.poles[:, 0]) / shares.sum()
    points = sample.points[:, 0] - dot(sample.weights, sample.points[:, 0])
    for shrinkage in 10.0 ** np.arange(-8, 0):
        shrunk = knots * (1 - shrinkage)
        heights = tent.heights - math.log1p(-shrinkage)
        sides = (
            (shrunk, heights, points, sample.weights),
            (-shrunk[::-1], heights[::-1], -points[::-1], sample.weights[::-1]),
        )
        if all(_left_hinges_hold(*side) for side in sides):
            yield lower, dot(shares, heights)
            return


def _left_hinges_hold(knots: Floats, heights: Floats, points: Floats, weights: Floats) -> bool:
    """Is E max(0, t - x) no larger under the density than under the sample, at the points t left of the mean?"""
    count = int(np.searchsorted(points, 0.0, side="right"))
    grid = np.union1d(knots[knots <= 0], points[:count])
    inside = grid[grid >= knots[0]]
    segments = (np.arange(len(inside) - 1)[:, None] + np.arange(2)).astype(np.int32)
    widths = np.diff(inside)
    moments = first_moments(np.interp(inside, knots, heights), segments, widths)
    below = np.cumsum(moments.sum(axis=1)) - moments.sum(axis=1)
    of_density = (
        np.interp(points[:count], inside, np.r_[0.0, np.cumsum(widths * (below + moments[:, 0]))])
        if len(inside)
        else 0.0
    )
    of_sample = np.r_[0.0, np.cumsum(np.cumsum(weights[: count - 1]) * np.diff(points[:count]))]
    return bool(np.all(of_density <= of_sample))
