"""A dataset's rows under a mixture of any kind."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from lcviz.data.clusters import Agreement, compare_with_labels
from lcviz.data.dataset import Dataset
from lcviz.estimators.mixture import LogConcaveMixture, search_result_of, snapshot_of
from lcviz.style import subsample
from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.compute.lazy import lazy
from lcviz_core.mixture.strays import new_strays

_PLANE_ROWS = 2000
_PLANE_GAIN = 0.03  # In the share of rows that are told apart. A smaller gain is not worth leaving the first axes.


@dataclass(frozen=True, eq=False)
class Clustering:
    """What is lazy looks at every point, so the app first asks for it off the server's thread."""

    dataset: Dataset
    weights: Floats  # (K,)
    responsibilities: Callable[[Floats], Floats]  # From (n, d) to (n, K)
    strays: Bools  # (n,)
    known: Ints | None = None  # (n,), -1 where the cluster is not given

    @classmethod
    def of_fit(cls, dataset: Dataset, mixture: LogConcaveMixture) -> Self:
        """For a mixture that was fitted to these very rows."""
        fit = search_result_of(mixture)
        return cls(dataset, fit.weights, fit.responsibilities, mixture.outliers_, fit.rows.known if fit.rows else None)

    @classmethod
    def of_new_rows(cls, dataset: Dataset, mixture: LogConcaveMixture) -> Self:
        """A row with gaps is set aside only if every draw of it is."""
        fit = snapshot_of(mixture)
        strays = np.zeros(len(dataset.points), np.bool_)
        if mixture.get_params()["outliers"] and len(strays):
            strays = new_strays(fit, dataset.points)
            if dataset.gaps is not None and dataset.draws is not None and strays[dataset.gaps > 0].any():
                doubtful = strays[dataset.gaps > 0]
                draws = dataset.draws[:, doubtful]
                is_far = new_strays(fit, draws.reshape(-1, dataset.dimension)).reshape(draws.shape[:2])
                strays[np.flatnonzero(dataset.gaps)[doubtful]] = is_far.all(axis=0)
        return cls(dataset, fit.weights, fit.responsibilities, strays)

    @property
    def count(self) -> int:
        return len(self.weights)

    def probabilities_at(self, rows: Ints) -> Floats:
        if not len(rows):
            return np.empty((0, self.count))
        shares = self.responsibilities(self.dataset.points[rows])
        if (gaps := self.dataset.gaps) is not None and (draws := self.dataset.draws) is not None and gaps[rows].any():
            places = (np.cumsum(gaps > 0) - 1)[rows[gaps[rows] > 0]]
            shares[gaps[rows] > 0] = np.mean([self.responsibilities(each[places]) for each in draws], axis=0)
        if self.known is not None:
            known = self.known[rows]
            shares[known >= 0] = known[known >= 0, None] == np.arange(self.count)
        return shares

    def members(self, cluster: int) -> Ints:
        """Positions in the dataset."""
        return np.flatnonzero(self.clusters == cluster)

    def fitted_members(self, cluster: int) -> Ints:
        """The same without the rows that were set aside."""
        return np.flatnonzero((self.clusters == cluster) & ~self.strays)

    @lazy
    def probabilities(self) -> Floats:
        return self.probabilities_at(np.arange(len(self.dataset.points)))

    @lazy
    def clusters(self) -> Ints:
        return np.asarray(self.probabilities.argmax(axis=1))

    @lazy
    def table_clusters(self) -> Ints:
        """For each row of the table; -1 for one that was left out."""
        clusters = np.full(len(self.dataset.table.frame), -1)
        clusters[self.dataset.rows] = self.clusters
        return clusters

    @lazy
    def sizes(self) -> Ints:
        """A row that was set aside counts for its likeliest cluster, as it does in the saved table."""
        return np.bincount(self.clusters, minlength=self.count)

    @lazy
    def agreement(self) -> Agreement | None:
        labels = self.dataset.labels
        return None if labels is None else compare_with_labels(self.clusters, self.count, labels)

    @lazy
    def clearest_plane(self) -> tuple[int, int]:
        """The two coordinates in which the clusters overlap least."""
        rows = subsample(len(self.clusters), _PLANE_ROWS)
        rows = rows[~self.strays[rows]]
        points, clusters = self.dataset.points[rows], self.clusters[rows]
        planes = list(itertools.combinations(range(max(points.shape[1], 2)), 2))
        if len(planes) == 1:
            return planes[0]
        shares = [_told_apart(points[:, plane], clusters) for plane in planes]
        return planes[np.argmax(shares) if max(shares) > shares[0] + _PLANE_GAIN else 0]


def _told_apart(points: Floats, clusters: Ints) -> float:
    """The share of the rows whose nearest neighbour is in their own cluster."""
    deviations = points.std(axis=0)
    scaled = points / np.where(deviations > 0, deviations, 1)
    neighbours = KDTree(scaled).query(scaled, k=[min(2, len(points))])[1][:, 0]
    return float(np.mean(clusters[neighbours] == clusters))
