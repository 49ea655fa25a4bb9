"""Which columns can say anything about clusters: those that go with others, or that have a dip by themselves."""

from collections.abc import Iterator

import numpy as np
import scipy

from lcviz_core.arrays import Bools, Floats
from lcviz_core.compute.checkpoints import checkpoint
from lcviz_core.mixture.intervals import intervals_of
from lcviz_core.mixture.search.separation import column_halves

_LEVEL = 0.01  # For all the tests of a kind together
_MOST_LONE_COLUMNS = 30  # That are tested one by one
_REPEATS = 0.999  # The rank correlation of a column with its copy in another unit, after both were rounded
_BLOCK = 500  # Columns whose correlations are held at once


def repeated(values: Floats) -> Bools:
    """Of (n, p) values: whether a column repeats another that has more distinct values, or that comes earlier."""
    order = np.argsort([-len(np.unique(column)) for column in values.T], kind="stable")
    is_repeat = np.zeros(len(order), np.bool_)
    for block, correlations in _correlations(_ranks(values[:, order])):
        is_earlier = np.arange(len(order)) < block[:, None]
        is_repeat[order[block]] = (correlations * is_earlier).max(axis=1) > _REPEATS
    return is_repeat


def informative(values: Floats) -> Bools:
    """Of (n, p) values, with NaN for gaps, none of whose columns is constant."""
    ranks = _ranks(values)
    is_kept = _is_paired(ranks) | _shares_a_factor(_scores(ranks))
    lone = np.flatnonzero(~is_kept)
    intervals = intervals_of(values[:, lone], np.ones(len(values)))
    drawn = values[:, lone] + intervals.offsets(np.arange(len(values)))
    # Pearson's measure is least for two equal peaks, and small for any two.
    scores = standardised(drawn)
    one_peakedness = np.nanmean(scores**4, axis=0) - np.square(np.nanmean(scores**3, axis=0))
    for place in np.argsort(one_peakedness)[:_MOST_LONE_COLUMNS]:
        checkpoint()
        column = drawn[:, place]
        is_kept[lone[place]] = scipy.special.ndtr(-column_halves(column[~np.isnan(column)]).dent_score()) < _LEVEL
    return is_kept


def standardised(values: Floats) -> Floats:
    deviations = np.nanstd(values, axis=0)
    return np.asarray((values - np.nanmean(values, axis=0)) / np.where(deviations > 0, deviations, 1))


def _ranks(values: Floats) -> Floats:
    """Between -1/2 and 1/2. A gap stays one."""
    ranks = scipy.stats.rankdata(values, axis=0, nan_policy="omit" if np.isnan(values).any() else "propagate")
    return np.asarray(ranks / ((~np.isnan(values)).sum(axis=0) + 1) - 0.5)


def _scores(features: Floats) -> Floats:
    """With mean 0 and variance 1. A gap is 0, so it adds nothing to a correlation."""
    return standardised(np.nan_to_num(standardised(features)))


def _correlations(features: Floats) -> Iterator[tuple[np.ndarray, Floats]]:
    """Blocks of columns, and the sizes of their correlations with all columns."""
    scores = _scores(features).astype(np.float32)
    for block in np.array_split(np.arange(scores.shape[1]), -(-scores.shape[1] // _BLOCK)):
        checkpoint()
        yield block, np.abs(scores[:, block].T @ scores / len(scores))


def _is_paired(ranks: Floats) -> Bools:
    """Whether a column's rank, or its distance from the middle, goes with another's. Symmetric clusters need both."""
    size, count = ranks.shape
    column_of = np.arange(2 * count) % count
    strongest = np.concatenate(
        [
            (correlations * (column_of != column_of[block, None])).max(axis=1)
            for block, correlations in _correlations(np.hstack([ranks, np.abs(ranks)]))
        ]
    )
    scores = strongest.reshape(2, count).max(axis=0) * np.sqrt(size - 1)
    return np.asarray(scores > scipy.stats.norm.isf(_LEVEL / (4 * count**2)))


def _shares_a_factor(scores: Floats) -> Bools:
    """Many weak correlations show as a principal component beyond the Marchenko-Pastur edge of noise."""
    size, count = scores.shape
    _, singular, axes = np.linalg.svd(scores, full_matrices=False)
    edge = np.sqrt(size) + np.sqrt(count)
    # Tracy and Widom's law: one in a hundred tables of noise exceeds the edge by two of these units.
    is_real = singular**2 > edge**2 + 2 * edge * (size**-0.5 + count**-0.5) ** (1 / 3)
    is_kept = np.zeros(count, np.bool_)
    for axis in axes[is_real]:
        others = standardised((scores @ axis)[:, None] - scores * axis)  # The component without each column's own part
        is_kept |= np.abs((others * scores).mean(axis=0)) * np.sqrt(size) > scipy.stats.norm.isf(_LEVEL / 2)
    return is_kept
