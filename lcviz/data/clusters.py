"""Clusters as people read them: numbered from 1, and set against known labels."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import adjusted_rand_score

from lcviz.data.dataset import Dataset
from lcviz.data.selection import labels_in
from lcviz_core.arrays import Bools, Floats, Ints

_MOST_CATEGORIES = 30


@dataclass(frozen=True, eq=False)
class Agreement:
    """How well clusters agree with labels, after the matching that agrees best."""

    classes: tuple[str, ...]  # matched classes first, in the order of their clusters
    confusion: Ints  # (classes, clusters)
    matched: Bools  # (classes, clusters)
    wrong: Bools  # (n,); False where a row has no label
    adjusted_rand: float

    @property
    def misclassified(self) -> int:
        """The number of labelled rows outside the cluster of their class."""
        return int(self.wrong.sum())


def compare_with_labels(clusters: Ints, n_clusters: int, labels: NDArray) -> Agreement:
    """Match clusters, numbered from 0, to classes. Rows labelled "" do not count, and every other row counts once.

    The matching is one to one. But with more clusters than classes, each cluster stands for its commonest class.
    """
    known = labels != ""
    codes, classes = pd.factorize(labels[known], sort=True)
    confusion = np.zeros((len(classes), n_clusters), dtype=np.int64)
    np.add.at(confusion, (codes, clusters[known]), 1)
    matched = np.zeros(confusion.shape, dtype=bool)
    if 0 < len(classes) < n_clusters:
        matched[confusion.argmax(axis=0), np.arange(n_clusters)] = confusion.any(axis=0)
    else:
        matched[linear_sum_assignment(confusion, maximize=True)] = True
    wrong = np.zeros(len(labels), dtype=bool)
    wrong[known] = ~matched[codes, clusters[known]]
    order = np.argsort(np.where(matched.any(axis=1), matched.argmax(axis=1), n_clusters), kind="stable")
    rand = float(adjusted_rand_score(codes, clusters[known]))
    return Agreement(tuple(classes[order]), confusion[order], matched[order], wrong, rand)


def agreeing_categories(dataset: Dataset, clusters: Ints) -> list[tuple[str, float]]:
    """The table's categories that were not fitted, with their adjusted Rand index, the best first."""
    names = [name for name in dataset.table.names("category") if name not in dataset.columns][:_MOST_CATEGORIES]
    columns = {name: labels_in(dataset.table, name)[dataset.rows] for name in names}
    scores = {
        name: compare_with_labels(clusters, int(clusters.max()) + 1, labels).adjusted_rand
        for name, labels in columns.items()
        if len(set(labels) - {""}) > 1
    }
    return sorted(scores.items(), key=lambda pair: -pair[1])


def cluster_columns(probabilities: Floats, outliers: Bools | None = None) -> dict[str, NDArray]:
    """The columns that are added to a table: each row's cluster, and its probability of belonging to each.

    If some rows were set aside, a last column marks them.
    """
    shares = {f"probability_{number}": column for number, column in enumerate(probabilities.T, 1)}
    marks = {"outlier": outliers} if outliers is not None and outliers.any() else {}
    return {"cluster": probabilities.argmax(axis=1) + 1, **shares, **marks}
