"""The first labels of EM."""

import warnings

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning

from lcviz_core.arrays import Floats, Ints
from lcviz_core.geometry.moments import systematic_counts
from lcviz_core.mixture.gaussians import weighted_moments
from lcviz_core.mixture.hierarchical import MOST_POINTS, agglomerate
from lcviz_core.sample import WeightedSample

STARTS = ("hierarchical", "kmeans", "gaussian")
_GAUSSIAN_POINTS = 20_000


def starting_labels(
    sample: WeightedSample, start: str, count: int, is_restart: bool, random: np.random.Generator
) -> Ints:
    """One of 0 to count - 1 for each of the sample's points."""
    if count == 1:
        return np.zeros(sample.size, np.int64)
    points = _on_common_scale(sample)
    if start == "hierarchical":
        # The merging has no randomness of its own, so a restart sees a random half of the data.
        most = (
            min(MOST_POINTS, max(sample.size // 2, 3 * count * (sample.dimension + 2))) if is_restart else MOST_POINTS
        )
        return _hierarchical_labels(sample, points, count, most, random)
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
        raise ValueError(f"init has shape {given.shape}, and there are {rows} rows. Give one label a row, or a name.")
    kinds, codes = np.unique(given.astype(str) if given.dtype == object else given, return_inverse=True)
    if len(kinds) != count:
        raise ValueError(f"init has {len(kinds)} different labels, but n_components is {count}. Make them agree.")
    return codes


def _on_common_scale(sample: WeightedSample) -> Floats:
    """The starts depend on the units. Columns on the scale of principal components of standardised features are left
    alone, since their proportions carry information. Any others are standardised."""
    centred, ranges = sample.original - sample.whitening.centre, np.ptp(sample.original, axis=0)
    deviations = ranges * np.sqrt(np.diag(weighted_moments(centred / ranges, sample.weights)[1]))
    is_natural = deviations.min() > 0.5 and deviations.max() < min(50, 10 * deviations.min())
    return centred if is_natural else centred / deviations


def _hierarchical_labels(
    sample: WeightedSample, points: Floats, count: int, most: int, random: np.random.Generator
) -> Ints:
    if sample.size <= most:
        return agglomerate(points, sample.weights * sample.nominal_size, count)
    from scipy.spatial import KDTree

    chosen = random.choice(sample.size, most, replace=False, p=sample.weights)
    return np.asarray(agglomerate(points[chosen], np.ones(most), count)[KDTree(points[chosen]).query(points)[1]])
