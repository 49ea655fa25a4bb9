"""A mixture of tents at one step of EM, with what the last step adds to it."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.special import softmax

from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.compute.lazy import lazy
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.smoothing import smooth
from lcviz_core.density.tent import Tent
from lcviz_core.mixture.densities import Density, FiniteMixture, UniformBox, gaussian_log_density
from lcviz_core.solvers.snapshots import Snapshot

# A density this far below that of the Gaussians counts as none. Points of ordinary weight lie well above it.
_LOG_EMPTY = math.log(1e-6)


@dataclass(frozen=True, eq=False)
class FittedRows:
    """The data of a mixture, and all that is needed to search it again."""

    sample: WeightedSample
    positions: Ints  # Of each of the user's rows in the sample, or -1
    known: Ints  # (n,)
    seed: int


@dataclass(frozen=True, eq=False, kw_only=True)
class MixtureSnapshot:
    """One step of a mixture's fit.

    Attributes
    ----------
    iteration : int
    phase : str
        "start", "em" or "done".
    log_likelihood : float
        Of the exactly normalised mixture.
    weights : ndarray of shape (n_components,)
    converged : bool
    """

    iteration: int
    phase: str
    log_likelihood: float
    weights: Floats  # Of the clusters, with sum 1
    converged: bool = False
    components: tuple[Snapshot, ...] = field(repr=False)
    start_labels: Ints = field(repr=False)
    notes: tuple[str, ...] = ()  # What has collapsed so far
    # The fields below are missing from format 1 and from the pickles of its time, which fall back on these defaults.
    rows: FittedRows | None = field(default=None, repr=False)
    outliers: Bools | None = field(default=None, repr=False)  # (n,), at the sample's points
    background_weight: float = 0.0
    predictive: tuple[FiniteMixture, ...] | None = field(default=None, repr=False)  # One for each cluster
    predictive_weights: Floats | None = field(default=None, repr=False)
    score: float = math.nan  # By which the search chose it
    count_scores: tuple[tuple[int, float], ...] = ()  # The evidence for each number of clusters that was tried

    @lazy
    def exact(self) -> FiniteMixture:
        """The density whose likelihood is reported."""
        return self._with_background(self.weights, tuple(fit.tent() for fit in self.components))

    @lazy
    def smoothed(self) -> FiniteMixture:
        """The density for new rows. Without a predictive part, each tent is smoothed as by Chen and Samworth."""
        if self.predictive is None or self.predictive_weights is None:
            return self._with_background(self.weights, tuple(smooth(fit.tent(), fit.sample) for fit in self.components))
        return self._with_background(self.predictive_weights, self.predictive)

    @property
    def points(self) -> Floats:
        """The distinct fitted rows."""
        return (self.components[0] if self.rows is None else self.rows).sample.original

    def responsibilities(self, points: Floats) -> Floats:
        """(m, K). Those of the predictive densities, if there are any, and otherwise of the tents.

        Where no tent has density to speak of, Gaussians with their moments decide. That is outside the hull, and in
        the gaps between clusters, where the slopes of the tents rest on no data.
        """
        count = len(self.weights)
        if self.predictive is not None:
            return np.asarray(softmax(self.smoothed.log_terms(points)[:count], axis=0)).T
        terms = self.exact.log_terms(points)[:count].T
        gaussians = np.column_stack([_gaussian_like(fit.tent(), points) for fit in self.components])
        gaussians += np.log(self.weights)
        is_empty = terms.max(axis=1) < gaussians.max(axis=1) + _LOG_EMPTY
        return np.asarray(softmax(np.where(is_empty[:, None], gaussians, terms), axis=1))

    def _with_background(self, weights: Floats, parts: tuple[Density, ...]) -> FiniteMixture:
        if not self.background_weight:
            return FiniteMixture(weights, parts)
        shares = np.append(weights * (1 - self.background_weight), self.background_weight)
        return FiniteMixture(shares, (*parts, UniformBox.around(self.points)))


def _gaussian_like(tent: Tent, points: Floats) -> Floats:
    return gaussian_log_density(tent.whitening.apply(points), *tent.whitened_moments) + tent.whitening.log_jacobian
