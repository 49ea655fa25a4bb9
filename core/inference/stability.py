"""How well each cluster comes back when some rows are left out, as in the subsetting of Hennig's clusterboot.

Bootstrap samples would not do. Their repeated rows would fall into both halves of a test, and confirm each other.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.mixture.snapshot import FittedRows

RESAMPLES = 8
KEPT_SHARE = 0.85
_MOST_ROWS = 12_000  # Of a resample. The search sees only half as many.
_OFTEN = 0.25  # Of the resamples


class Stability(NamedTuple):
    indices: Floats  # (K,) each cluster's mean Jaccard index with the most similar cluster of a resample
    counts: tuple[int, ...]  # The number of clusters in each resample

    @property
    def other_counts(self) -> tuple[int, int] | None:
        """The range of the other numbers of clusters, if resamples often have one."""
        others = [count for count in self.counts if count != len(self.indices)]
        return (min(others), max(others)) if len(others) >= _OFTEN * len(self.counts) else None


def resampled_weights(rows: FittedRows, weights: Floats, index: int) -> Floats:
    """New weights for the user's rows, 0 for those that are left out. A row with a known cluster is always kept."""
    order = np.argsort(rows.positions, kind="stable")  # So that the order in the file does not matter
    random = np.random.default_rng([rows.seed, index])
    share = min(KEPT_SHARE, _MOST_ROWS / len(weights))
    kept = np.empty(len(weights))
    if (weights % 1 == 0).all() and weights.max() < 2**53:  # Each is a number of rows.
        kept[order] = random.binomial(weights[order].astype(np.int64), share)
    else:
        kept[order] = weights[order] * (random.random(len(weights)) < share)
    return np.where(rows.known >= 0, weights, kept)


def jaccard_indices(labels: Ints, count: int, others: Ints, weights: Floats) -> Floats:
    """(count,): each cluster's largest Jaccard index with a cluster of `others`. A row with label -1 is in none."""
    weights = weights * (labels >= 0)
    own = (labels == np.arange(count)[:, None]) * weights
    theirs = others == np.arange(max(others.max(), 0) + 1)[:, None]
    shared = own @ theirs.T
    return np.asarray((shared / (own.sum(axis=1)[:, None] + theirs @ weights - shared + 1e-300)).max(axis=1))


def accumulated(results: Iterable[tuple[Floats, int]]) -> Iterator[Stability]:
    """After each resample, from its Jaccard indices and its number of clusters."""
    indices = []
    counts = []
    for own, count in results:
        indices.append(own)
        counts.append(count)
        yield Stability(np.mean(indices, axis=0), tuple(counts))
