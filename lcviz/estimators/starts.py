"""The first labels of EM."""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree
from sklearn.exceptions import ConvergenceWarning

from lcviz_core.arrays import Floats, Ints
from lcviz_core.density.sample import WeightedSample
from lcviz_core.errors import InputError
from lcviz_core.geometry.moments import systematic_counts, weighted_moments
from lcviz_core.mixture.collapse import has_collapsed
from lcviz_core.mixture.hierarchical import agglomerate

STARTS = ("hierarchical", "kmeans", "gaussian")
_GAUSSIAN_POINTS = 20_000
# One tree is at the mercy of its early merges, and its cost grows with the square of its points. The best of
# several small ones is steadier and cheaper.
_TREES, _TREE_POINTS = 24, 800
_FINALISTS = {1: 8, 2: 12, 3: 4}  # By dimension: as many as cost about what the rest of EM does


def starting_labels(sample: WeightedSample, start: str, count: int, random: np.random.Generator) -> list[Ints]:
    """Partitions worth a first M-step. Each gives one of 0 to count - 1 to each of the sample's points."""
    if count == 1:
        return [np.zeros(sample.size, np.int64)]
    points = _on_common_scale(sample)
    if start != "hierarchical":
        return [_scikit_labels(sample, points, start, count, random)]
    trials = [_hierarchical_labels(sample, points, count, random) for _ in range(_TREES)]
    trials.sort(key=lambda labels: -_classification_likelihood(sample, labels, count))
    return trials[: _FINALISTS.get(sample.dimension, 1) if sample.size <= 20_000 else 1]


def _scikit_labels(sample: WeightedSample, points: Floats, start: str, count: int, random: np.random.Generator) -> Ints:
    from sklearn.cluster import KMeans
    from sklearn.mixture import GaussianMixture

    seed = int(random.integers(2**31))
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # It is only a start.
        if start == "kmeans":
            return np.asarray(KMeans(count, random_state=seed).fit_predict(points, sample_weight=sample.weights))
        draws = systematic_counts(sample.weights, min(round(4 * sample.nominal_size), _GAUSSIAN_POINTS))
        return np.asarray(
            GaussianMixture(count, random_state=seed).fit(np.repeat(points, draws, axis=0)).predict(points)
        )


def given_labels(labels: ArrayLike, rows: int, count: int) -> Ints:
    given = np.asarray(labels)
    if given.shape != (rows,):
        raise InputError(f"init has shape {given.shape}, and there are {rows} rows. Give one label a row, or a name.")
    kinds, codes = np.unique(given.astype(str) if given.dtype == object else given, return_inverse=True)
    if len(kinds) != count:
        raise InputError(f"init has {len(kinds)} different labels, but n_components is {count}. Make them agree.")
    return codes


def _on_common_scale(sample: WeightedSample) -> Floats:
    """The starts depend on the units. Columns on the scale of principal components of standardised features are left
    alone, since their proportions carry information. Any others are standardised."""
    centred, ranges = sample.original - sample.whitening.centre, np.ptp(sample.original, axis=0)
    deviations = ranges * np.sqrt(np.diag(weighted_moments(centred / ranges, sample.weights)[1]))
    is_natural = deviations.min() > 0.5 and deviations.max() < min(50, 10 * deviations.min())
    return centred if is_natural else centred / deviations


def _hierarchical_labels(sample: WeightedSample, points: Floats, count: int, random: np.random.Generator) -> Ints:
    """From a random part of the data, with every other point following its nearest neighbour."""
    size = min(sample.size, max(min(3 * sample.size // 4, _TREE_POINTS), 3 * count * (sample.dimension + 1)))
    chosen = random.choice(sample.size, size, replace=False, p=sample.weights / sample.weights.sum())
    return np.asarray(agglomerate(points[chosen], np.ones(size), count)[KDTree(points[chosen]).query(points)[1]])


def _classification_likelihood(sample: WeightedSample, labels: Ints, count: int) -> float:
    """What the merging raises greedily: the likelihood of each point under the Gaussian of its own cluster."""
    total = 0.0
    for label in range(count):
        members = (labels == label).astype(float)
        if has_collapsed(sample, members):
            return -math.inf
        weights = sample.weights * members
        covariance = weighted_moments(sample.points, weights)[1]
        total += weights.sum() * (math.log(weights.sum()) - np.linalg.slogdet(covariance)[1] / 2)
    return total
