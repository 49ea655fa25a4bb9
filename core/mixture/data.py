"""The sample as the search for clusters sees it: ties spread over the data's resolution, and far rows kept from
setting the scale."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.density.far_rows import far_rows
from lcviz_core.density.sample import WeightedSample
from lcviz_core.geometry.moments import systematic_counts, weighted_moments
from lcviz_core.geometry.whitening import Whitening, fit_whitening
from lcviz_core.mixture.likelihood import Rows, pack_rows

UNKNOWN = -1
_ATOM_SHARE, _ATOM_COUNT = 0.02, 4  # One row with this much weight is a tie by itself.
_SPIKE_RATIO, _MIN_VALUES_FOR_A_SPIKE = 5, 10  # A spike has this many times the weight of the values beside it.
_FARTHEST = 1e6  # Whitened. The kernels work in float32.
# In nats. A row must be this much likelier under the background than under any cluster's tail, or else a wide
# cluster could pass for background.
_STRAY_COST = 2.0


class Subset(NamedTuple):
    """Some of the rows, whitened, with a copy for each observation of a tie."""

    rows: Ints  # Positions in the sample
    points: Floats
    counts: Floats  # The observations that each stands for
    known: Ints
    is_far: Bools
    packed: Rows

    @property
    def total(self) -> float:
        return float(self.counts.sum())


@dataclass(frozen=True, eq=False)
class MixtureData:
    sample: WeightedSample
    known: Ints  # (n,) the cluster of each row, or UNKNOWN
    is_far: Bools
    resolution: Floats  # (d,) the step between a column's values, or 0 if it has no ties
    tie_widths: Floats  # (n, d) the resolution where a value is tied, and 0 elsewhere
    # The same, but a spike, such as a detection limit, is wide enough to be no denser than the rest of its column.
    # Otherwise "at the limit or not" would be likelier than any clusters.
    spike_widths: Floats
    whitening: Whitening  # Of the rows that are not far
    to_standard: Floats  # (d, d) from whitened points to standardised columns
    background: float  # The whitened log density of a stray; -inf if no row may be one

    @classmethod
    def of(cls, sample: WeightedSample, known: Ints | None = None, with_strays: bool = True) -> Self:
        known = np.full(sample.size, UNKNOWN) if known is None else known
        is_far = far_rows(sample) & (known == UNKNOWN)
        resolution, tie_widths, spike_widths = _find_ties(sample, is_far)
        points, weights = sample.original[~is_far], sample.weights[~is_far]
        # A tiny least width keeps the whitening regular if only the far rows give the sample its thickness.
        ranges = np.where((ranges := np.ptp(points, axis=0)) > 0, ranges, np.ptp(sample.original, axis=0))
        widths = np.maximum(spike_widths[~is_far], 1e-7 * ranges)
        spread = points + widths * np.random.default_rng(0).uniform(-0.5, 0.5, points.shape)
        whitening = fit_whitening(spread, weights / weights.sum())
        deviations = ranges * np.sqrt(np.diag(weighted_moments((spread - whitening.centre) / ranges, weights)[1]))
        log_volume = np.log(np.ptp(spread, axis=0)).sum() + whitening.log_jacobian
        background = -float(log_volume) - _STRAY_COST if with_strays else -np.inf
        return cls(
            sample,
            known,
            is_far,
            resolution,
            tie_widths,
            spike_widths,
            whitening,
            whitening.inverse / deviations,
            background,
        )

    @property
    def has_spikes(self) -> bool:
        return bool((self.spike_widths > self.tie_widths).any())

    def subset(self, limit: int, random: np.random.Generator) -> Subset:
        """About `limit` points at most. Every row of a known cluster is among them, up to as many again."""
        sample = self.sample
        counts = sample.weights * sample.nominal_size
        if sample.size <= limit:
            copies = np.ceil(counts * min(1, limit / sample.nominal_size) - 1e-6).clip(1).astype(np.int64)
            copies[~self.tie_widths.any(axis=1)] = 1
            each = counts / copies
        else:
            copies, each = systematic_counts(counts, limit, random.random()), np.ones(sample.size)
            missed = np.flatnonzero((self.known != UNKNOWN) & (copies == 0))
            copies[missed if len(missed) <= limit else []] = 1
        rows = np.repeat(np.arange(sample.size), copies)
        noise = self.spike_widths[rows] * random.uniform(-0.5, 0.5, (len(rows), sample.dimension))
        points = self.whitening.apply(sample.original[rows] + noise).clip(-_FARTHEST, _FARTHEST)
        known = self.known[rows]
        return Subset(rows, points, each[rows], known, self.is_far[rows], pack_rows(points, each[rows], known))

    def flat_directions(self, rows: Ints, weights: Floats, threshold: float) -> Floats:
        """(m, d): half a step of the resolution along each direction in which these weighted rows hardly vary.

        That means under `threshold` times the variance of rounding. Columns without ties have a tiny resolution.
        """
        original = self.sample.original[rows]
        centre = original[np.argmax(weights)]
        mean, covariance = weighted_moments(np.einsum("ij,jk->ik", original - centre, self.whitening.matrix), weights)
        steps = np.maximum(self.resolution, 1e-12 * np.abs(centre))[:, None] * self.whitening.matrix
        distance = np.abs((centre - self.whitening.centre) @ self.whitening.matrix).max()
        least = (
            1e-12 * max(np.trace(covariance) + mean @ mean, 1e-2, 1e-6 * distance**2) + 1e-13 * np.square(steps).sum()
        )
        root = np.linalg.cholesky(steps.T @ steps / 12 + least * np.eye(len(mean)))
        inverse = np.linalg.inv(root)
        variances, axes = np.linalg.eigh(inverse @ covariance @ inverse.T)
        return np.sqrt(3) * (root @ axes[:, variances < threshold]).T @ self.whitening.inverse

    def is_coarse(self, cluster: WeightedSample) -> bool:
        """Whether some column's resolution is more than a third of this cluster's deviation."""
        deviations = np.sqrt(np.diag(weighted_moments(cluster.original - cluster.whitening.centre, cluster.weights)[1]))
        return bool((3 * self.resolution > deviations).any())

    def cluster_order(self, responsibilities: Floats) -> Ints:
        """Clusters (K, n) by their mean in the first column, and then in the next. Known ones keep their place."""
        masses = responsibilities * self.sample.weights
        standard = np.einsum("ij,jk->ik", self.whitening.apply(self.sample.original), self.to_standard)
        keys = np.einsum("kn,nj,j->k", masses, standard, 0.01 ** np.arange(self.sample.dimension))
        order = np.arange(len(masses))
        free = ~np.isin(order, self.known)
        order[free] = order[free][np.argsort((keys / np.maximum(masses.sum(axis=1), 1e-300))[free], kind="stable")]
        return order


def _find_ties(sample: WeightedSample, is_far: Bools) -> tuple[Floats, Floats, Floats]:
    """The `resolution`, `tie_widths` and `spike_widths`. A value is tied if several rows have it, or one heavy row."""
    is_atom = sample.weights >= max(_ATOM_SHARE, _ATOM_COUNT / sample.nominal_size)
    resolution = np.zeros(sample.dimension)
    tie_widths, spike_widths = np.zeros((2, *sample.original.shape))
    for axis, column in enumerate(sample.original.T):
        values, positions, repeats = np.unique(column, return_inverse=True, return_counts=True)
        is_tied = (repeats[positions] > 1) | is_atom
        if not is_tied.any():
            continue
        near = values[np.unique(positions[~is_far])]
        resolution[axis] = np.median(np.diff(near if len(near) > 1 else values))
        tie_widths[is_tied, axis] = resolution[axis]
        if len(near) >= _MIN_VALUES_FOR_A_SPIKE:
            shares = np.pad(np.bincount(positions, sample.weights), 1)
            is_spike = shares[1:-1] > np.maximum(_SPIKE_RATIO * np.maximum(shares[:-2], shares[2:]), _ATOM_SHARE)
            widths = is_spike * shares[1:-1] * np.ptp(np.quantile(near, [0.1, 0.9]))
            spike_widths[:, axis] = widths[positions] * is_tied
    return resolution, tie_widths, np.maximum(tie_widths, spike_widths)
