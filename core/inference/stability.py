"""How well each cluster comes back when the rows are resampled, as in Hennig's clusterboot."""

from collections.abc import Callable

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.density.sample import prepare_rows
from lcviz_core.errors import InputError
from lcviz_core.mixture.snapshot import FittedRows

RESAMPLES = 8


def jaccard_indices(
    assign: Callable[[FittedRows, Floats], Floats], rows: FittedRows, labels: Ints, count: int, index: int
) -> Floats:
    """(count,): each cluster's largest Jaccard index with a cluster of one bootstrap sample.

    `labels` are at the sample's points, and -1 for strays. `assign(resample, points)` fits, and gives probabilities.
    """
    sample, random = rows.sample, np.random.default_rng([rows.seed, index])
    if sample.has_counts:
        weights = random.multinomial(round(sample.observations), sample.weights / sample.weights.sum()).astype(float)
    else:
        weights = sample.weights * random.multinomial(sample.size, np.full(sample.size, 1 / sample.size))
    weights = np.where((weights == 0) & rows.known_shares.any(axis=0), weights[weights > 0].min(), weights)
    try:
        resample, positions = prepare_rows(sample.original, weights, None, with_strays=True)
        known = rows.known_shares[:, positions >= 0]
        found = assign(FittedRows(resample, positions, rows.known, known, rows.seed + 1 + index), sample.original)
    except InputError:  # Too few distinct rows were drawn for any cluster to come back.
        return np.zeros(count)
    own = (labels == np.arange(count)[:, None]) * sample.weights
    others = (found.argmax(axis=1) == np.arange(found.shape[1])[:, None]) & (labels >= 0)
    shared = own @ others.T
    return np.asarray((shared / (own.sum(axis=1)[:, None] + others @ sample.weights - shared + 1e-300)).max(axis=1))
