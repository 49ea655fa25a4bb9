"""Two samples on the line, compared through their log-concave distribution functions."""

import math
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, dot
from lcviz_core.compute.lazy import last_of
from lcviz_core.density import univariate
from lcviz_core.density.sample import prepare_sample
from lcviz_core.density.smoothing import smooth
from lcviz_core.density.tent import Tent
from lcviz_core.geometry.simplex import integrate
from lcviz_core.inference.ranks import Group
from lcviz_core.solvers import active_set

_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(8)
_TAIL_CUTS = 2.0 ** -np.arange(1, 40, 2)  # Between these quantiles the density changes little enough for the nodes.
_COARSE_NODES = 60  # At even quantiles, and as many again at even steps
_SMOOTH_KNOTS, _EDGE_KNOTS = 300, np.linspace(-6, 6, 81)  # The latter in deviations of the kernel


class FittedPair(NamedTuple):
    cases: Tent
    controls: Tent

    def roc(self, t: Floats) -> Floats:
        """The share of cases above the threshold that a share t of the controls exceed. It ends at 0 and at 1."""
        inside = 1 - univariate.cdf(self.cases, univariate.ppf(self.controls, 1 - t))
        return np.where((t == 0) | (t == 1), t, inside)

    def auc(self) -> float:
        """The probability that a case exceeds a control: the controls' distribution function under the cases' law."""
        levels = np.r_[_TAIL_CUTS, 1 - _TAIL_CUTS]
        cuts = np.unique(np.concatenate([self._knots(), *(univariate.ppf(tent, levels) for tent in self)]))
        halves = np.diff(cuts)[:, None] / 2
        x = (cuts[:-1, None] + halves * (1 + _NODES)).ravel()
        masses = (halves * _NODE_WEIGHTS).ravel() * np.exp(_log_density(self.cases, x, -np.inf))
        return min(dot(masses, univariate.cdf(self.controls, x)) / float(masses.sum()), 1.0)

    def distance(self) -> float:
        """The largest gap between the distribution functions. It is at a knot, or where the densities cross."""
        knots = self._knots()
        gaps = _log_density(self.cases, knots) - _log_density(self.controls, knots)
        left = np.flatnonzero(gaps[:-1] * gaps[1:] < 0)
        x = np.r_[knots, knots[left] + np.diff(knots)[left] * gaps[left] / (gaps[left] - gaps[left + 1])]
        return float(np.abs(univariate.cdf(self.cases, x) - univariate.cdf(self.controls, x)).max())

    def _knots(self) -> Floats:
        return np.union1d(self.cases.vertices, self.controls.vertices)


def fit_pair(cases: Group, controls: Group, smoothed: bool, is_coarse: bool) -> FittedPair:
    """A coarse fit, for a resample, has its knots among about a hundred of the values."""
    return FittedPair(_fit(cases, smoothed, is_coarse), _fit(controls, smoothed, is_coarse))


def bootstrapped(group: Group, random: np.random.Generator) -> Group:
    if group.counts.max() == 1:  # The same law, and several times as quick
        return group.with_counts(np.bincount(random.integers(group.size, size=group.size), minlength=group.size))
    return group.with_counts(random.multinomial(group.size, group.counts / group.size))


def permuted(pooled: Group, size: int, random: np.random.Generator) -> tuple[Group, Group]:
    """The observations dealt anew, with `size` of them in the first group."""
    if pooled.counts.max() == 1:  # The same law, and several times as quick
        counts = np.zeros(len(pooled.counts), np.int64)
        counts[random.choice(len(counts), size, replace=False, shuffle=False)] = 1
    else:
        counts = random.multivariate_hypergeometric(pooled.counts, size)
    return pooled.with_counts(counts), pooled.with_counts(pooled.counts - counts)


def _on_few_values(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Each of the sorted values shares its weight between the nodes on either side, in proportion to its nearness.

    A log density that is linear between the nodes then has the same likelihood as it has on all the values.
    """
    if len(values) <= 2 * _COARSE_NODES or values[0] == values[-1]:
        return values, weights
    places = np.r_[
        np.linspace(0, len(values) - 1, _COARSE_NODES),
        values.searchsorted(np.linspace(values[0], values[-1], _COARSE_NODES)),
    ]
    nodes = np.unique(values[places.astype(np.int64).clip(max=len(values) - 1)])
    starts = values.searchsorted(nodes[:-1])
    masses = np.add.reduceat(weights, starts)
    moments = np.add.reduceat(weights * (values - np.repeat(nodes[:-1], np.diff(starts, append=len(values)))), starts)
    onward = (moments / np.diff(nodes)).clip(0, masses)
    return nodes, np.r_[masses - onward, 0] + np.r_[0, onward]


def _fit(group: Group, smoothed: bool, is_coarse: bool) -> Tent:
    weights = group.counts * group.weights
    sample = prepare_sample(
        *_on_few_values(group.values, weights) if is_coarse and not smoothed else (group.values, weights)
    )
    tent = last_of(active_set.solve(sample)).tent()
    if not smoothed:
        return tent
    # The smoothed log density is concave, so a tent on many knots stands for it. It bends most at the fit's ends.
    deviation = math.sqrt(smooth(tent, sample).kernel_covariance[0, 0])
    low, high = tent.poles[[0, -1], 0]
    edge = deviation * _EDGE_KNOTS
    body = univariate.ppf(tent, np.linspace(0, 1, _SMOOTH_KNOTS // 2))
    body = np.r_[np.linspace(low, high, _SMOOTH_KNOTS), tent.whitening.apply(body[:, None])[:, 0]]
    knots = np.unique(np.r_[low + edge, body, high + edge].round(9))
    return _normalised(tent, knots, univariate.smoothed_log_density(tent, deviation, knots))


def _normalised(like: Tent, knots: Floats, heights: Floats) -> Tent:
    pieces, widths = np.arange(len(knots) - 1, dtype=np.int32)[:, None], np.diff(knots)
    simplices, neighbours = pieces + np.array([0, 1], np.int32), pieces + np.array([1, -1], np.int32)
    neighbours[-1, 0] = -1
    mass = integrate(heights, simplices, widths)[0].sum()
    return Tent(like.whitening, knots[:, None], heights - math.log(mass), simplices, neighbours, widths)


def _log_density(tent: Tent, x: Floats, outside: float | None = None) -> Floats:
    """Beyond the ends it is `outside`, or else the end's value."""
    return np.asarray(np.interp(x, tent.vertices[:, 0], tent.log_heights, outside, outside))
