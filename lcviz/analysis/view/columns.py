"""Which columns can say anything about clusters: those that go with others, or that have several modes alone."""

import numpy as np
import scipy

from lcviz.estimators.solving import start_run
from lcviz_core.arrays import Bools, Floats
from lcviz_core.compute.checkpoints import checkpoint
from lcviz_core.compute.lazy import last_of

_LEVEL = 0.01  # For all the tests of a kind together
_MOST_LONE_COLUMNS = 300  # That are looked at one by one


def informative(values: Floats) -> Bools:
    """Of (n, p) values without gaps, none of whose columns is constant."""
    ranks = scipy.stats.rankdata(values, axis=0) / (len(values) + 1) - 0.5
    is_kept = _is_paired(ranks) | _shares_a_factor(standardised(ranks))
    lone = np.flatnonzero(~is_kept)
    gains = _mixture_likelihoods(columns := standardised(_untied(values[:, lone])))
    for place in np.argsort(-gains)[:_MOST_LONE_COLUMNS]:
        # The estimate is the likeliest of all log-concave densities, so chance hardly ever beats it.
        if np.ptp(columns[:, place]) > 0:
            is_kept[lone[place]] = gains[place] > last_of(start_run(columns[:, place]).snapshots).objective
        checkpoint()
    return is_kept


def standardised(values: Floats) -> Floats:
    deviations = values.std(axis=0)
    return np.asarray((values - values.mean(axis=0)) / np.where(deviations > 0, deviations, 1))


def steps_of(values: Floats) -> Floats:
    """To what each column is rounded: the median gap between its distinct values."""
    return np.array([np.median(gaps) if len(gaps := np.diff(np.unique(column))) else 0.0 for column in values.T])


def _untied(values: Floats) -> Floats:
    return values + steps_of(values) * np.random.default_rng(0).uniform(-0.5, 0.5, values.shape)


def _is_paired(ranks: Floats) -> Bools:
    """Whether a column's rank, or its distance from the middle, goes with another's. Symmetric clusters need both."""
    size, count = ranks.shape
    features = standardised(np.hstack([ranks, np.abs(ranks)])).astype(np.float32)
    correlations = np.abs(features.T @ features / size).reshape(2, count, 2, count).max(axis=(0, 2))
    np.fill_diagonal(correlations, 0)
    return np.asarray(correlations.max(axis=0) * np.sqrt(size - 1) > scipy.stats.norm.isf(_LEVEL / (4 * count**2)))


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


def _mixture_likelihoods(columns: Floats) -> Floats:
    """For each standardised column, that of four Gaussians of one width after some steps of EM."""
    low, high = np.quantile(columns, [0.02, 0.98], axis=0)
    means, weights = np.linspace(low, high, 9)[1::2, None], np.full((4, 1, columns.shape[1]), 0.25)
    variances = np.square((high - low) / 8) + 1e-6
    for _ in range(15):
        squares = np.square(columns - means)
        terms = np.log(weights) - squares / (2 * variances) - np.log(2 * np.pi * variances) / 2
        shares = np.exp(terms - terms.max(axis=0)) + 1e-12
        shares /= shares.sum(axis=0)
        weights = shares.mean(axis=1, keepdims=True)
        means = (shares * columns).mean(axis=1, keepdims=True) / weights
        variances = (shares * np.square(columns - means)).sum(axis=0).mean(axis=0) + 1e-6
    return np.asarray(scipy.special.logsumexp(terms, axis=0).sum(axis=0))
