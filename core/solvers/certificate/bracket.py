"""Bounds on the best possible log-likelihood, which close in on it from both sides. docs/method.md has the proofs."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from lcviz_core.arrays import Floats, squared_norms
from lcviz_core.density.sample import MIN_SHARE, WeightedSample, prepare_sample
from lcviz_core.density.tent import Tent
from lcviz_core.errors import InputError
from lcviz_core.geometry.moments import weighted_moments
from lcviz_core.solvers.certificate.dual_bound import TriangulationMixture
from lcviz_core.solvers.certificate.line_bound import bracket_on_line
from lcviz_core.solvers.r_algorithm import HeightObjective

_MAX_NEWTON_STEPS = 40
_ROUND_GROWTH = 0.3  # The hulls between two proofs, as a share of all so far. A proof costs as much as many hulls.

Brackets = Iterator[tuple[float, float]]


def bracket_optimum(sample: WeightedSample, fit: Tent, max_gap: float = 0.0) -> Brackets:
    """Yields (lower, upper) after every small piece of work, with upper infinite until the first proof.

    It ends when they are `max_gap` apart, or when it can narrow them no further.
    """
    lower, upper = fit.log_likelihood(sample), math.inf
    has_raised_weights = (sample.weights <= MIN_SHARE).any()
    for below, above in _with_raised_weights(sample, max_gap) if has_raised_weights else _brackets(sample):
        lower, upper = max(lower, below), min(upper, above)
        yield lower, upper
        if upper - lower <= max_gap:
            return


def _brackets(sample: WeightedSample) -> Brackets:
    lower, upper = -math.inf, math.inf
    for below, above in bracket_on_line(sample) if sample.dimension == 1 else _frank_wolfe(sample):
        lower, upper = max(lower, sample.log_likelihood(below)), min(upper, sample.log_likelihood(above))
        yield lower, upper


def _with_raised_weights(sample: WeightedSample, max_gap: float) -> Brackets:
    """Raising the smallest weights to MIN_SHARE lowers the optimum, so the upper bound comes from the other points."""
    kept = sample.weights > MIN_SHARE
    share = float(sample.weights[kept].sum())
    try:
        rest = prepare_sample(sample.original[kept], sample.weights[kept] * (sample.total_weight / share))
    except InputError:  # The other points are flat, and prove nothing.
        yield -math.inf, math.inf
        return
    margin = sample.total_weight * sample.dimension * float(sample.weights[~kept].sum()) / share
    with_them = without_them = (-math.inf, math.inf)
    for first, second in itertools.zip_longest(_brackets(sample), _brackets(rest)):
        with_them, without_them = first or with_them, second or without_them
        yield with_them[0], without_them[1] + margin
        if all(upper - lower <= max_gap / 2 for lower, upper in (with_them, without_them)):
            return


def _frank_wolfe(sample: WeightedSample) -> Brackets:
    """Bounds on the mean log-likelihood, without end. Each step mixes in the tent's triangulation at the heights that
    are best for the mixture so far.

    Between two exact solves for those heights, a diagonal Newton step keeps track of them, at one hull a step.
    """
    objective = HeightObjective(sample)
    heights = _concave_heights(sample)
    triangulation = objective(heights)[2]
    mixture = TriangulationMixture(sample.weights, triangulation)
    hulls, points, margin = 0, triangulation.points, nudge_margin(sample, triangulation.points)
    while True:
        for _ in range(_MAX_NEWTON_STEPS):
            heights, bound = mixture.newton_step(heights)
            yield -math.inf, bound + margin
            if bound < math.inf:
                break
        curvatures = np.maximum(mixture.hessian.diagonal() * (sample.dimension + 2) / 4, sample.weights / 8)
        for _ in range(max(4, round(_ROUND_GROWTH * hulls))):
            value, gradient, triangulation = objective(heights)
            if triangulation.points is not points:
                points, margin = triangulation.points, max(margin, nudge_margin(sample, triangulation.points))
            share, hulls = 2 / (hulls + 10), hulls + 1
            mixture.add(triangulation, share)
            heights = heights - np.clip(share * gradient / curvatures, -2, 2)
            yield -value - margin, math.inf


def nudge_margin(sample: WeightedSample, nudged: Floats) -> float:
    """3 d ε R: the most by which the best mean log-likelihood falls when no point moves further than ε.

    R is the greatest distance of a point from the mean. Both are measured in the sample's Mahalanobis metric.
    """
    if nudged is sample.points:
        return 0.0
    mean, covariance = weighted_moments(sample.points, sample.weights)
    variances, axes = np.linalg.eigh(covariance)
    to_standard = axes / np.sqrt(np.maximum(variances, 1e-300))
    nudge, radius = (squared_norms(rows @ to_standard).max() for rows in (nudged - sample.points, sample.points - mean))
    return 3 * sample.dimension * math.sqrt(nudge * radius)


def _concave_heights(sample: WeightedSample) -> Floats:
    """Strictly concave, so that every point is a vertex of the first triangulation and no height is left free."""
    return np.asarray(-sample.dimension * np.sqrt(1 + squared_norms(sample.points) / 2))
