"""The universal test of log-concavity with random projections, of Dunn, Gangrade, Wasserman and Ramdas.

Every projection of a log-concave law is log-concave. One half of the sample chooses a projection and a density q for
it. On the other half, the likelihood of q over that of the best log-concave density has a mean of at most 1 under any
log-concave law: it is an e-value. So is the mean over many splits, and one over it is a p-value by Markov's inequality.

A weight w ≤ 1 is an exponent. That keeps the mean at most 1 for the weighted law, since r^w ≤ 1 - w + w r.
"""

import math
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, dot
from lcviz_core.compute.lazy import last_of
from lcviz_core.density.checks import is_full_rank
from lcviz_core.density.sample import WeightedSample, prepare_sample
from lcviz_core.geometry.whitening import fit_whitening
from lcviz_core.inference.alternative import Alternative, fit_alternatives
from lcviz_core.inference.ties import Observations
from lcviz_core.solvers import active_set

_MAX_HALF = 10_000  # Observations in each half. A larger sample is thinned anew for each split, which bounds the time.
_MAX_SEARCHED = 500  # Rows on which directions are compared
_RANDOM_DIRECTIONS, _REFINEMENTS = 4, 6  # For each dimension after the first
_LEAST_WIDTH = 1e-9  # Whitened. A half that is thinner than this has no likeliest density.


class SplitEvidence(NamedTuple):
    log_e_value: float
    direction: Floats  # (d,), a unit vector in the user's coordinates


class _Half(NamedTuple):
    points: Floats
    weights: Floats  # In observations

    def along(self, direction: Floats) -> "_Half":
        """The sorted projections."""
        x = np.einsum("ij,j->i", self.points, direction)
        order = np.argsort(x)
        return _Half(x[order], self.weights[order])

    def thinned(self, size: int, random: np.random.Generator) -> "_Half":
        rows = random.permutation(len(self.points))[:size]
        return _Half(self.points[rows], self.weights[rows])


def split_evidence(sample: WeightedSample, observations: Observations, seed: int) -> SplitEvidence:
    """The e-value of one random split."""
    random = np.random.default_rng(seed)
    kept = random.binomial(observations.counts, min(1.0, 2 * _MAX_HALF / observations.counts.sum()))
    first = random.binomial(kept, 0.5)
    training, held_out = (
        _Half(sample.original[counts > 0], (counts * observations.weights)[counts > 0])
        for counts in (first, kept - first)
    )
    if not is_full_rank(training.points):
        return SplitEvidence(-math.inf, np.eye(sample.dimension)[0])
    whitening = fit_whitening(training.points, training.weights / training.weights.sum())
    training, held_out = (_Half(whitening.apply(half.points), half.weights) for half in (training, held_out))
    cell = observations.steps[:, None] * whitening.matrix  # Its rows are the sides of a cell of the grid.
    direction = _search(training.thinned(_MAX_SEARCHED, random), cell, random)
    alternatives = fit_alternatives(*training.along(direction), _step(cell, direction))
    return SplitEvidence(_log_ratio(alternatives, held_out.along(direction)), _unit(whitening.matrix @ direction))


def _search(half: _Half, cell: Floats, random: np.random.Generator) -> Floats:
    """The projection that looks least log-concave. Random ones alone would rarely come near it in 4-D and above."""
    dimension = len(cell)
    if dimension == 1:
        return np.ones(1)

    def gain(direction: Floats) -> float:
        line = half.along(direction)
        return _log_ratio(fit_alternatives(*line, _step(cell, direction), quick=True), line)

    # The whitened axes are those of extreme kurtosis. Then come the user's columns.
    columns = np.linalg.inv(cell / np.abs(cell).max(axis=1, keepdims=True)).T
    drawn = random.standard_normal((_RANDOM_DIRECTIONS * (dimension - 1), dimension))
    best = max(map(_unit, [*np.eye(dimension), *columns, *drawn]), key=gain)
    record = gain(best)
    for reach in np.geomspace(0.4, 0.1, _REFINEMENTS * (dimension - 1)):
        trial = _unit(best + reach * random.standard_normal(dimension) / math.sqrt(dimension))
        if (value := gain(trial)) > record:
            best, record = trial, value
    return best


def _log_ratio(alternatives: list[Alternative], line: _Half) -> float:
    """The alternatives' mean likelihood over the greatest that any log-concave density has.

    That maximum also bounds the probability of rounded values, divided by the step: the probability of a cell is the
    true density convolved with a uniform one, which is log-concave.
    """
    x, weights = line
    if len(x) < 2 or x[-1] - x[0] <= _LEAST_WIDTH * max(1.0, abs(x[0])):
        return -math.inf
    best = last_of(active_set.solve(prepare_sample(x, weights))).objective
    totals = [dot(weights, alternative.log_density(x)) for alternative in alternatives]
    return float(np.logaddexp.reduce(totals)) - math.log(len(totals)) - best


def _step(cell: Floats, direction: Floats) -> float:
    return float(np.linalg.norm(cell @ direction))


def _unit(vector: Floats) -> Floats:
    """With its largest entry positive."""
    scaled = vector / vector[np.argmax(np.abs(vector))]
    return np.asarray(scaled / np.linalg.norm(scaled))
