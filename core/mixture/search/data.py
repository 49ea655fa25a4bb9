"""The sample as the search sees it: standardised, drawn from its intervals, and with far rows kept from the scale."""

from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.density.far_rows import far_rows
from lcviz_core.density.sample import WeightedSample, merge_ties
from lcviz_core.geometry.moments import systematic_counts, weighted_moments
from lcviz_core.geometry.whitening import Whitening, fit_whitening
from lcviz_core.mixture.canonical import column_order
from lcviz_core.mixture.intervals import Intervals, intervals_of, is_on_a_grid, resolution_of
from lcviz_core.mixture.search.likelihood import pack_rows
from lcviz_core.mixture.search.rules import Rules

UNKNOWN = -1
_GRID = 2.0**26  # Steps in a standard deviation. After rounding to them, the input's last digits cannot matter.


class TableColumns(NamedTuple):
    """The p columns behind points that are a projection of a table. The projection hides their ties."""

    values: Floats  # (n, p)
    intervals: Intervals
    to_points: Floats  # (p, d)
    # (p, m), if the projection was chosen to show clusters: the space that it was chosen from. Tests choose afresh.
    to_space: Floats | None
    rows: Ints  # The row behind each point


class Subset(NamedTuple):
    """Some of the rows, whitened, with a draw for each observation of a tie."""

    points: Floats
    columns: Floats  # The same draws before whitening: standardised, and in canonical order
    space: Floats  # And in the coordinates in which tests choose their directions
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
        self,
        sample: WeightedSample,
        known: Floats | None = None,
        with_strays: bool = True,
        rules: Rules | None = None,
        table: TableColumns | None = None,
    ) -> None:
        self.sample = sample
        self.known = np.zeros((0, sample.size)) if known is None else known
        self.rules = rules or Rules()
        self.is_far = far_rows(sample) & ~self.known.any(axis=0)
        self._table = table

        centre, to_standard = _standardisation(sample, ~self.is_far)
        standard = _rounded((sample.original - centre) @ to_standard)
        self._enter(standard, with_strays)
        is_near = ~self.is_far[self._rows]

        own = intervals_of(self._points, self._counts)
        self._intervals = own if table is None else table.intervals
        self._interval_rows = np.arange(len(self._rows)) if table is None else table.rows[self._rows]
        self._offsets_to_standard = np.eye(sample.dimension) if table is None else table.to_points @ to_standard
        steps = np.array([resolution_of(column[is_near]) or resolution_of(column) for column in self._points.T])
        # In the user's units and order; 0 for a column without ties
        self.resolution = (steps * own.above.any(axis=0)) @ np.linalg.inv(to_standard)

        # The jitter keeps the covariance invertible if the near rows are constant in some direction.
        drawn = self._drawn(np.flatnonzero(is_near), spreads_piles=True)[0]
        drawn += np.random.default_rng(0).uniform(-5e-7, 5e-7, drawn.shape)
        self._whitening = fit_whitening(drawn, self._counts[is_near] / self._counts[is_near].sum())
        self.whitening = Whitening(
            centre + self._whitening.centre @ np.linalg.inv(to_standard), to_standard @ self._whitening.matrix
        )
        self.to_standard = self._whitening.inverse
        self._to_user_order = (to_standard != 0).T
        # The variance that spreading the piles adds to the whitened points
        squares = [self._counts @ np.square(widths[self._interval_rows]) for widths in self._intervals.pile_widths.T]
        loadings = np.square(self._offsets_to_standard @ self._whitening.matrix).sum(axis=1)
        self.pile_variance = float(loadings @ squares / 12 / self.observations)
        log_volume = np.log(np.ptp(drawn, axis=0)).sum() + self._whitening.log_jacobian
        self.background = -float(log_volume) - self.rules.stray_cost if with_strays else -np.inf

    @property
    def observations(self) -> float:
        return float(self._counts.sum())

    @property
    def has_piles(self) -> bool:
        """Whether there are piles that matter. In a projection of many columns, one small pile does not."""
        return self.pile_variance > self.rules.pile_variance

    def subset(self, limit: int, spreads_piles: bool = True) -> Subset:
        """About `limit` points at most. Every row of a known cluster is among them, up to as many again."""
        counts = self._counts
        is_known = self._labels != UNKNOWN
        if len(counts) <= limit:
            copies = np.ceil(counts * min(1, limit / counts.sum()) - 1e-3).clip(1).astype(np.int64)
            each = counts / copies
        else:
            copies = systematic_counts(counts, limit, 0.5)
            copies[is_known & (copies == 0) & (is_known.sum() <= limit)] = 1
            each = np.full(len(counts), min(counts.sum() / limit, 1))
        used = np.repeat(np.arange(len(counts)), copies)
        standard, offsets = self._drawn(used, spreads_piles)
        points = self._whitening.apply(standard).clip(-1e6, 1e6)
        labels = self._labels[used]
        rows = self._rows[used]
        space = points
        if self._table is not None and self._table.to_space is not None:
            space = _rounded((self._table.values[self._interval_rows[used]] + offsets) @ self._table.to_space)
        batches = pack_rows(points, each[used], labels)
        return Subset(points, standard, space, each[used], labels, self.is_far[rows], rows, batches, self.background)

    def with_known(self, responsibilities: Floats) -> Floats:
        """(K, n), with the known share of each point given to its cluster."""
        shares = responsibilities * (1 - self.known.sum(axis=0)).clip(0)
        shares[: len(self.known)] += self.known
        return np.asarray(shares)

    def cluster_order(self, responsibilities: Floats) -> Ints:
        """Clusters (K, n) by their mean in the first column, and then in the next. Known ones keep their place."""
        masses = responsibilities * self.sample.weights
        to_columns = self.to_standard @ self._to_user_order
        standard = np.einsum("ij,jk->ik", self.whitening.apply(self.sample.original), to_columns)
        keys = np.einsum("kn,nj,j->k", masses, standard, 0.01 ** np.arange(self.sample.dimension))
        order = np.arange(len(masses))
        free = ~np.isin(order, np.flatnonzero(self.known.any(axis=1)))
        order[free] = order[free][np.argsort((keys / np.maximum(masses.sum(axis=1), 1e-300))[free], kind="stable")]
        return order

    def _enter(self, standard: Floats, with_strays: bool) -> None:
        """One entry for each point and label, since a labelled row may have unlabelled twins."""
        sample, rules = self.sample, self.rules
        shares = np.vstack([1 - self.known.sum(axis=0), self.known])
        # A few far rows are strays however close together, as a repeated code for a missing value is.
        if with_strays and are_few(self.is_far, sample.weights, rules):
            shares[0, self.is_far] = 0
        labels, rows = np.nonzero(shares > 1e-9)
        entries, positions = merge_ties(np.column_stack([standard[rows], labels - 1]))
        self._points = entries[:, :-1]
        self._labels = entries[:, -1].astype(np.int64)
        self._rows = np.empty(len(entries), np.int64)
        self._rows[positions] = rows
        # However uneven the weights, the rows must still outweigh the priors.
        observations = max(sample.observations, min(sample.size, rules.few * (sample.dimension + 1)))
        counts = np.bincount(positions, shares[labels, rows] * sample.weights[rows]) * observations
        self._counts = np.exp2(np.round(np.log2(counts) * 2**16) / 2**16)
        if sample.has_counts:
            columns = self._points if self._table is None else self._table.values
            self._counts /= _copies_per_observation(columns, self._counts)

    def _drawn(self, entries: Ints, spreads_piles: bool) -> tuple[Floats, Floats]:
        """A standardised draw for each of these entries, and its offsets in the columns that have the intervals."""
        offsets = self._intervals.offsets(self._interval_rows[entries], spreads_piles)
        return self._points[entries] + _rounded(offsets @ self._offsets_to_standard), offsets


def are_few(is_far: Bools, shares: Floats, rules: Rules) -> bool:
    """Whether far rows are too few to be a cluster. `shares` are those of each row in the total weight."""
    return bool(is_far.sum() < rules.few and shares[is_far].sum() < 0.05)


def _standardisation(sample: WeightedSample, is_near: Bools) -> tuple[Floats, Floats]:
    """The near rows' mean, and the (d, d) matrix that scales their columns and puts them in canonical order."""
    near = sample.original[is_near]
    ranges = np.ptp(near, axis=0)
    ranges = np.where(ranges > 0, ranges, np.ptp(sample.original, axis=0))
    unit = (near - near[0]) / ranges
    mean, covariance = weighted_moments(unit, sample.weights[is_near])
    scale = ranges * np.sqrt(np.maximum(np.diag(covariance), 1e-12))
    return near[0] + ranges * mean, np.diag(1 / scale)[:, column_order(unit)]


def _rounded(standard: Floats) -> Floats:
    """The bound lets the kernels square the values in float32."""
    return np.asarray(np.round(standard.clip(-1e6, 1e6) * _GRID) / _GRID)


def _copies_per_observation(columns: Floats, counts: Floats) -> float:
    """1 if rounding explains the repeated rows. Otherwise they are copies, as in a bootstrap, and add no evidence.

    That is Kish's design effect. The largest counts are capped, or one common value, such as zero, would decide it.
    """
    capped = np.minimum(counts, np.quantile(counts, 0.95, method="lower"))
    effect = float(capped @ capped / capped.sum())
    return 1.0 if effect <= 1 or all(is_on_a_grid(np.unique(column)) for column in columns.T) else effect
