"""First partitions that need no random numbers: Ward's tree, and a mixture of one component fewer with one split."""

import itertools

import numpy as np
from scipy.cluster.hierarchy import fcluster, ward

from lcviz_core.arrays import Floats, Ints
from lcviz_core.geometry.moments import weighted_moments
from lcviz_core.mixture.search.starts import nearest_labels

_TREE_ROWS = 500  # A tree costs the square of its rows.
_MOST_SPLITS = 14


class WardTree:
    """Of some of the points. The others follow their nearest neighbours."""

    def __init__(self, points: Floats) -> None:
        some = points[:: -(-len(points) // _TREE_ROWS)]
        self._merges = ward(some)
        self._nearest = nearest_labels(some, np.arange(len(some)), points)

    def cut(self, count: int) -> Ints:
        return np.asarray(fcluster(self._merges, count, "maxclust")[self._nearest] - 1)


def split_partitions(points: Floats, weights: Floats, partitions: list[Ints], count: int) -> list[Ints]:
    """From partitions into `count` - 1 parts: those in which one of the widest parts is halved at its mean."""
    splits: list[tuple[float, Ints, Ints]] = []
    seen = set()
    for labels, part in itertools.product(partitions, range(count - 1)):
        rows = np.flatnonzero(labels == part)
        if len(rows) > 1 and rows.tobytes() not in seen:
            seen.add(rows.tobytes())
            splits += [
                (spread, labels, rows[is_beyond]) for spread, is_beyond in _halvings(points[rows], weights[rows])
            ]
    found = []
    for _, labels, moved in sorted(splits, key=lambda split: -split[0])[:_MOST_SPLITS]:
        found.append(labels.copy())
        found[-1][moved] = count - 1
    return found


def _halvings(points: Floats, weights: Floats) -> list[tuple[float, np.ndarray]]:
    """Across each principal axis, and across the diagonals between two: the sum of squares, and one half's rows."""
    mean, covariance = weighted_moments(points, weights)
    variances, axes = np.linalg.eigh(covariance)
    deviations = np.sqrt(np.maximum(variances, 1e-12))
    scores = ((points - mean) @ axes / deviations).T
    total = weights.sum()
    halvings = [(total * deviation**2, own > 0) for deviation, own in zip(deviations, scores, strict=True)]
    for i, j in itertools.combinations(range(len(mean)), 2):
        spread = total * deviations[i] * deviations[j] / 2
        halvings += [(spread, scores[i] + scores[j] > 0), (spread, scores[i] - scores[j] > 0)]
    return halvings
