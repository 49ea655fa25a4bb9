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
from lcviz_core.density.smoothing import smooth
from lcviz_core.density.tent import Tent
from lcviz_core.mixture.assignment import Assignment
from lcviz_core.mixture.search.comparisons import Comparisons
from lcviz_core.mixture.search.data import TableColumns
from lcviz_core.solvers.snapshots import Snapshot

_LOG_EMPTY = math.log(1e-6)  # A tent this far below the Gaussians' log density counts as having no density there.
_NODES_PER_KERNEL = 60  # Of a smoothed tent in a cluster's density for new rows


class Smoothing(NamedTuple):
    """The part that a cluster's smoothed tent has in its density for new rows."""

    share: float
    bandwidth: float


@dataclass(frozen=True, eq=False)
class FittedRows:
    """The data of a mixture, and all that is needed to search it again."""

    sample: WeightedSample
    positions: Ints  # Of each of the user's rows in the sample, or -1
    known: Ints  # The given cluster of each of the user's rows, or -1
    known_shares: Floats  # (L, n) of each of the sample's points, in each of the first clusters
    seed: int
    table: TableColumns | None = None  # If the points come from other columns. It is not saved.


class Division(NamedTuple):
    """Two clusters that are plausible, where "auto" has found one."""

    shares: tuple[float, ...]  # Of the rows
    one_cloud: float  # The p-value


@dataclass(frozen=True, eq=False, kw_only=True)
class MixtureSnapshot:
    """One step of a mixture's fit. `iteration`, `phase`, `log_likelihood`, `weights` and `converged` are public."""

    iteration: int
    phase: str  # "start", "em" or "done"
    log_likelihood: float  # Of the exactly normalised mixture
    weights: Floats  # Of the clusters, with sum 1
    converged: bool = False
    components: tuple[Snapshot, ...] = field(repr=False)  # Empty until the tents have been fitted
    sample: WeightedSample = field(repr=False)  # The distinct fitted rows
    notes: tuple[str, ...] = ()  # What has collapsed so far
    rows: FittedRows | None = field(default=None, repr=False)  # The estimator adds them.
    outliers: Bools | None = field(default=None, repr=False)  # (n,), at the sample's points
    background_weight: float = 0.0
    assignment: Assignment | None = field(default=None, repr=False)  # In the paper's EM, the tents assign the rows.
    smoothings: tuple[Smoothing | None, ...] = ()  # One for each cluster, or none at all
    score: float = math.nan  # The evidence of the search's components, in nats a row
    count_scores: tuple[tuple[int, float], ...] = ()  # The evidence for each number of components that was tried
    comparisons: Comparisons | None = field(default=None, repr=False)  # If the search made them
    division: Division | None = None

    def with_tents_of(self, step: "MixtureSnapshot") -> "MixtureSnapshot":
        """What the search found, with all that a step of EM on the tents gives."""
        names = (
            "iteration",
            "phase",
            "log_likelihood",
            "weights",
            "converged",
            "components",
            "background_weight",
            "smoothings",
        )
        return replace(self, notes=(*self.notes, *step.notes), **{name: getattr(step, name) for name in names})

    @lazy
    def exact(self) -> FiniteMixture:
        """The density whose likelihood is reported."""
        return self._with_background(self.weights, tuple(fit.tent() for fit in self.components))

    @lazy
    def predictive(self) -> FiniteMixture | None:
        """Each cluster's density for new rows: that of the assignment, with a share of its smoothed tent."""
        if self.assignment is None:
            return None
        mixture = self.assignment.mixture
        if not self.smoothings:
            return mixture
        return replace(mixture, parts=tuple(map(_with_tent, mixture.parts, self.components, self.smoothings)))

    @lazy
    def smoothed(self) -> FiniteMixture:
        """The density for new rows. Without an assignment, each tent is smoothed as by Chen and Samworth."""
        if self.predictive is None:
            return self._with_background(self.weights, tuple(smooth(fit.tent(), fit.sample) for fit in self.components))
        return self._with_background(self.predictive.weights, self.predictive.parts)

    @property
    def points(self) -> Floats:
        return self.sample.original

    @lazy
    def labels(self) -> Ints:
        """At the sample's points."""
        return np.asarray(self.responsibilities(self.points).argmax(axis=1))

    def responsibilities(self, points: Floats) -> Floats:
        """(m, K). Those of the search's densities, or else of the tents.

        Where no tent has density to speak of, Gaussians with their moments decide. That is outside the hull, and in
        the gaps between clusters, where the slopes of the tents rest on no data.
        """
        if self.assignment is not None:
            return self.assignment.probabilities(points)
        terms = self.exact.log_terms(points)[: len(self.weights)].T
        gaussians = np.column_stack([_gaussian_like(fit.tent(), points) for fit in self.components])
        gaussians += np.log(self.weights)
        is_empty = terms.max(axis=1) < gaussians.max(axis=1) + _LOG_EMPTY
        return np.asarray(softmax(np.where(is_empty[:, None], gaussians, terms), axis=1))

    def _with_background(self, weights: Floats, parts: tuple[Density, ...]) -> FiniteMixture:
        if not self.background_weight:
            return FiniteMixture(weights, parts)
        shares = np.append(weights * (1 - self.background_weight), self.background_weight)
        return FiniteMixture(shares, (*parts, UniformBox.around(self.points)))


def _with_tent(density: Density, fit: Snapshot, smoothing: Smoothing | None) -> Density:
    if smoothing is None:
        return density
    assert isinstance(density, FiniteMixture)
    tent = replace(smooth(fit.tent(), fit.sample, smoothing.bandwidth), nodes_per_kernel=_NODES_PER_KERNEL)
    return FiniteMixture(np.append(density.weights * (1 - smoothing.share), smoothing.share), (*density.parts, tent))


def _gaussian_like(tent: Tent, points: Floats) -> Floats:
    return gaussian_log_density(tent.whitening.apply(points), *tent.whitened_moments) + tent.whitening.log_jacobian
