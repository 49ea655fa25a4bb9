"""A mixture of tents at one step of EM, with what the last step adds to it."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.compute.lazy import lazy
from lcviz_core.density.closed_form import Density, FiniteMixture, UniformBox, gaussian_log_density
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.smoothing import Smoothed, smooth
from lcviz_core.density.tent import Tent
from lcviz_core.solvers.snapshots import Snapshot


class Assignment(NamedTuple):
    """What gives a row its cluster: the largest term of `mixture`, which has one part for each."""

    mixture: FiniteMixture
    temperatures: Floats  # (K, K) divide the log odds of a row's own cluster against each other one.

    def probabilities(self, points: Floats) -> Floats:
        """(m, K)"""
        terms = self.mixture.log_terms(points).T
        odds = (terms - terms.max(axis=1, keepdims=True)) / self.temperatures[terms.argmax(axis=1)]
        return np.asarray(softmax(odds, axis=1))

    def reordered(self, order: Ints) -> "Assignment":
        mixture = FiniteMixture(self.mixture.weights[order], tuple(self.mixture.parts[k] for k in order))
        return Assignment(mixture, self.temperatures[np.ix_(order, order)])


@dataclass(frozen=True, eq=False)
class FittedRows:
    """The data of a mixture, and all that is needed to search it again."""

    sample: WeightedSample
    positions: Ints  # Of each of the user's rows in the sample, or -1
    known: Ints  # The given cluster of each of the user's rows, or -1
    known_shares: Floats  # (L, n) of each of the sample's points, in each of the first clusters
    seed: int


@dataclass(frozen=True, eq=False, kw_only=True)
class MixtureSnapshot:
    """One step of a mixture's fit. `iteration`, `phase`, `log_likelihood`, `weights` and `converged` are public."""

    iteration: int
    phase: str  # "start", "em" or "done"
    log_likelihood: float  # Of the exactly normalised mixture
    weights: Floats  # Of the clusters, with sum 1
    converged: bool = False
    components: tuple[Snapshot, ...] = field(repr=False)
    start_labels: Ints = field(repr=False)
    notes: tuple[str, ...] = ()  # What has collapsed so far
    # The fields below are missing from format 1 and from the pickles of its time, which fall back on these defaults.
    rows: FittedRows | None = field(default=None, repr=False)
    outliers: Bools | None = field(default=None, repr=False)  # (n,), at the sample's points
    background_weight: float = 0.0
    predictive: FiniteMixture | None = field(default=None, repr=False)  # One part for each cluster, for new rows
    temperatures: Floats | None = field(default=None, repr=False)  # Of the `Assignment`. Format 2 has none.
    score: float = math.nan  # The evidence of the search's components, in nats a row
    count_scores: tuple[tuple[int, float], ...] = ()  # The evidence for each number of components that was tried
    # Without a predictive part: tents this far below the Gaussians' log density count as empty.
    log_empty: float = field(default=math.log(1e-6), repr=False)

    @lazy
    def exact(self) -> FiniteMixture:
        """The density whose likelihood is reported."""
        return self._with_background(self.weights, tuple(fit.tent() for fit in self.components))

    @lazy
    def smoothed(self) -> FiniteMixture:
        """The density for new rows. Without a predictive part, each tent is smoothed as by Chen and Samworth."""
        if self.predictive is None:
            return self._with_background(self.weights, tuple(smooth(fit.tent(), fit.sample) for fit in self.components))
        return self._with_background(self.predictive.weights, self.predictive.parts)

    @property
    def sample(self) -> WeightedSample:
        """The distinct fitted rows. Format 1 has them in every component, each time with that one's weights."""
        if self.rows is not None:
            return self.rows.sample
        first = self.components[0].sample
        return replace(first, weights=self.weights @ [fit.sample.weights for fit in self.components])

    @property
    def points(self) -> Floats:
        return (self.components[0] if self.rows is None else self.rows).sample.original

    @lazy
    def labels(self) -> Ints:
        """At the sample's points."""
        return np.asarray(self.responsibilities(self.points).argmax(axis=1))

    def responsibilities(self, points: Floats) -> Floats:
        """(m, K). Those of the search's densities, or else of the tents.

        Where no tent has density to speak of, Gaussians with their moments decide. That is outside the hull, and in
        the gaps between clusters, where the slopes of the tents rest on no data.
        """
        count = len(self.weights)
        if self.predictive is not None and self.temperatures is not None:
            parts = tuple(map(_without_tent, self.predictive.parts))
            return Assignment(FiniteMixture(self.predictive.weights, parts), self.temperatures).probabilities(points)
        if self.predictive is not None:  # In format 2, a smoothed tent also assigned rows.
            return np.asarray(softmax(self.smoothed.log_terms(points)[:count], axis=0)).T
        terms = self.exact.log_terms(points)[:count].T
        gaussians = np.column_stack([_gaussian_like(fit.tent(), points) for fit in self.components])
        gaussians += np.log(self.weights)
        is_empty = terms.max(axis=1) < gaussians.max(axis=1) + self.log_empty
        return np.asarray(softmax(np.where(is_empty[:, None], gaussians, terms), axis=1))

    def _with_background(self, weights: Floats, parts: tuple[Density, ...]) -> FiniteMixture:
        if not self.background_weight:
            return FiniteMixture(weights, parts)
        shares = np.append(weights * (1 - self.background_weight), self.background_weight)
        return FiniteMixture(shares, (*parts, UniformBox.around(self.points)))


def _without_tent(density: Density) -> Density:
    if not (isinstance(density, FiniteMixture) and isinstance(density.parts[-1], Smoothed)):
        return density
    return FiniteMixture(density.weights[:-1] / density.weights[:-1].sum(), density.parts[:-1])


def _gaussian_like(tent: Tent, points: Floats) -> Floats:
    return gaussian_log_density(tent.whitening.apply(points), *tent.whitened_moments) + tent.whitening.log_jacobian
