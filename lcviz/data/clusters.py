"""Clusters as people read them: numbered from 1, and set against known labels."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import adjusted_rand_score

from lcviz_core.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Agreement:
    """How well clusters agree with labels, after the one-to-one matching that agrees best."""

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
    """Match clusters, numbered from 0, to classes. Rows labelled "" do not count, and every other row counts once."""
    known = labels != ""
    codes, classes = pd.factorize(labels[known], sort=True)
    confusion = np.zeros((len(classes), n_clusters), dtype=np.int64)
    np.add.at(confusion, (codes, clusters[known]), 1)
    matched = np.zeros(confusion.shape, dtype=bool)
    matched[linear_sum_assignment(confusion, maximize=True)] = True
    wrong = np.zeros(len(labels), dtype=bool)
    wrong[known] = ~matched[codes, clusters[known]]
    order = np.argsort(np.where(matched.any(axis=1), matched.argmax(axis=1), n_clusters), kind="stable")
    rand = float(adjusted_rand_score(codes, clusters[known]))
    return Agreement(tuple(classes[order]), confusion[order], matched[order], wrong, rand)


def cluster_columns(probabilities: Floats, outliers: Bools | None = None) -> dict[str, NDArray]:
    """The columns that are added to a table: each row's cluster, and its probability of belonging to each.

    If some rows were set aside, a last column marks them.
    """
    shares = {f"probability_{number}": column for number, column in enumerate(probabilities.T, 1)}
    marks = {"outlier": outliers} if outliers is not None and outliers.any() else {}
    return {"cluster": probabilities.argmax(axis=1) + 1, **shares, **marks}
