"""The sample as the search sees it: standardised, rounded, with ties spread and far rows kept from the scale."""

from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.density.far_rows import far_rows
from lcviz_core.density.sample import WeightedSample, merge_ties
from lcviz_core.geometry.moments import systematic_counts, weighted_moments
from lcviz_core.geometry.whitening import Whitening, fit_whitening
from lcviz_core.mixture.search import ties
from lcviz_core.mixture.search.likelihood import pack_rows
from lcviz_core.mixture.search.rules import Rules

UNKNOWN = -1
_GRID = 2.0**26  # Steps in a standard deviation. After rounding to them, the input's last digits cannot matter.


class Subset(NamedTuple):
    """Some of the rows, whitened, with a copy for each observation of a tie."""

    points: Floats
    counts: Floats  # The observations that each stands for
    known: Ints  # The cluster of each, or UNKNOWN
    is_far: Bools
    rows: Ints  # Positions in the sample
    batches: np.ndarray  # For the kernels
    background: float  # The log density of a stray; -inf if no row may be one

    @property
    def total(self) -> float:
        return float(self.counts.sum())


class MixtureData:
    """`known` (L, n) has the share of each of the sample's points that is known to be in each of the first clusters."""

    def __init__(
        self, sample: WeightedSample, known: Floats | None = None, with_strays: bool = True, rules: Rules | None = None
    ) -> None:
        known, rules = np.zeros((0, sample.size)) if known is None else known, rules or Rules()
        self.sample, self.known, self.rules = sample, known, rules
        self.is_far = far_rows(sample) & ~known.any(axis=0)
        near, weights = sample.original[~self.is_far], sample.weights[~self.is_far]
        ranges = np.where((ranges := np.ptp(near, axis=0)) > 0, ranges, np.ptp(sample.original, axis=0))
        mean, covariance = weighted_moments((near - near[0]) / ranges, weights)
        centre, scale = near[0] + ranges * mean, ranges * np.sqrt(np.maximum(np.diag(covariance), 1e-12))
        standard = np.round(((sample.original - centre) / scale).clip(-1e6, 1e6) * _GRID) / _GRID  # Fits float32

        # One entry for each point and label, since a labelled row may have unlabelled twins.
        shares = np.vstack([1 - known.sum(axis=0), known])
        # A few far rows are strays however close together, as a repeated code for a missing value is.
        if with_strays and self.is_far.sum() < rules.few and sample.weights[self.is_far].sum() < 0.05:
            shares[0, self.is_far] = 0
        labels, rows = np.nonzero(shares > 1e-9)
        entries, positions = merge_ties(np.column_stack([standard[rows], labels - 1]))
        self._points, self._labels = entries[:, :-1], entries[:, -1].astype(np.int64)
        self._rows = np.empty(len(entries), np.int64)
        self._rows[positions] = rows
        # However uneven the weights, the rows must still outweigh the priors.
        observations = max(sample.observations, min(sample.size, rules.few * (sample.dimension + 1)))
        counts = np.bincount(positions, shares[labels, rows] * sample.weights[rows]) * observations
        counts = np.exp2(np.round(np.log2(counts) * 2**16) / 2**16)
        self._counts = counts / (ties.copies_per_observation(self._points, counts, rules) if sample.has_counts else 1)

        is_near = ~self.is_far[self._rows]
        steps = [ties.resolution_of(column[is_near]) or ties.resolution_of(column) for column in self._points.T]
        widths = [
            ties.widths_of(column, self._counts, step, rules)
            for column, step in zip(self._points.T, steps, strict=True)
        ]
        self._tie_widths, self._widths = np.transpose(widths, (1, 2, 0))
        self.resolution = steps * scale * self._widths.any(axis=0)  # In the user's units; 0 for a column without ties
        self.has_spikes = bool((self._widths > self._tie_widths).any())

        noise = np.random.default_rng(0).uniform(-0.5, 0.5, self._points.shape)
        spread = (self._points + np.maximum(self._widths, 1e-6) * noise)[is_near]
        self._whitening = fit_whitening(spread, self._counts[is_near] / self._counts[is_near].sum())
        self.whitening = Whitening(centre + scale * self._whitening.centre, self._whitening.matrix / scale[:, None])
        self.to_standard = self._whitening.inverse
        log_volume = np.log(np.ptp(spread, axis=0)).sum() + self._whitening.log_jacobian
        self.background = -float(log_volume) - rules.stray_cost if with_strays else -np.inf

    @property
    def observations(self) -> float:
        return float(self._counts.sum())

    def subset(self, limit: int, random: np.random.Generator, spreads_spikes: bool = True) -> Subset:
        """About `limit` points at most. Every row of a known cluster is among them, up to as many again."""
        counts, is_known = self._counts, self._labels != UNKNOWN
        if len(counts) <= limit:
            copies = np.ceil(counts * min(1, limit / counts.sum()) - 1e-3).clip(1).astype(np.int64)
            each = counts / copies
        else:
            copies = systematic_counts(counts, limit, random.random())
            copies[is_known & (copies == 0) & (is_known.sum() <= limit)] = 1
            each = np.full(len(counts), min(counts.sum() / limit, 1))
        used = np.repeat(np.arange(len(counts)), copies)
        widths = (self._widths if spreads_spikes else self._tie_widths)[used]
        noise = widths * random.uniform(-0.5, 0.5, widths.shape)
        points = self._whitening.apply(self._points[used] + noise).clip(-1e6, 1e6)
        labels, rows = self._labels[used], self._rows[used]
        batches = pack_rows(points, each[used], labels)
        return Subset(points, each[used], labels, self.is_far[rows], rows, batches, self.background)

    def with_known(self, responsibilities: Floats) -> Floats:
        """(K, n), with the known share of each point given to its cluster."""
        shares = responsibilities * (1 - self.known.sum(axis=0)).clip(0)
        shares[: len(self.known)] += self.known
        return np.asarray(shares)

    def cluster_order(self, responsibilities: Floats) -> Ints:
        """Clusters (K, n) by their mean in the first column, and then in the next. Known ones keep their place."""
        masses = responsibilities * self.sample.weights
        standard = np.einsum("ij,jk->ik", self.whitening.apply(self.sample.original), self.to_standard)
        keys = np.einsum("kn,nj,j->k", masses, standard, 0.01 ** np.arange(self.sample.dimension))
        order = np.arange(len(masses))
        free = ~np.isin(order, np.flatnonzero(self.known.any(axis=1)))
        order[free] = order[free][np.argsort((keys / np.maximum(masses.sum(axis=1), 1e-300))[free], kind="stable")]
        return order
