"""What sets each cluster apart, in the table's own columns and units."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lcviz.data.dataset import Dataset
from lcviz.data.selection import labels_in
from lcviz_core.arrays import Floats, Ints

FEWEST_ROWS = 5  # With a value of a categorical column, for that value to be shown
_MOST_CATEGORIES = 30
_MOST_VALUES = 8
_QUARTILES = (0.25, 0.5, 0.75)


class ColumnProfile(NamedTuple):
    """One column's quartiles over all rows and in each cluster."""

    column: str
    overall: Floats  # (3,), the lower quartile, the median and the upper quartile
    quartiles: Floats  # (K, 3); NaN for a cluster with no value in this column
    distances: Floats  # (K,), of its mean from the overall mean, in standard deviations
    separation: float  # the share of the column's variance that lies between the clusters


class CategoryProfile(NamedTuple):
    """How often each value of a categorical column occurs in each cluster."""

    column: str
    values: tuple[str, ...]  # The commonest first
    counts: Ints  # (values, K)
    sizes: Ints  # (K,), the rows that have any value

    @property
    def shares(self) -> Floats:
        return np.asarray(self.counts / np.maximum(self.sizes, 1))

    @property
    def overall(self) -> Floats:
        return np.asarray(self.counts.sum(axis=1) / self.sizes.sum())


def category_profiles(dataset: Dataset, clusters: Ints, count: int) -> list[CategoryProfile]:
    """The most telling first. A rare value could name a person, and is left out."""
    profiles = []
    for name in [name for name in dataset.table.names("category") if name not in dataset.columns][:_MOST_CATEGORIES]:
        codes, values = pd.factorize(labels_in(dataset.table, name))
        codes = codes[dataset.rows]
        is_counted = (values != "")[codes]
        cells = codes[is_counted] * count + clusters[is_counted]
        counts = np.bincount(cells, minlength=len(values) * count).reshape(-1, count)
        totals = counts.sum(axis=1)
        common = np.argsort(-totals, kind="stable")[: min(_MOST_VALUES, int((totals >= FEWEST_ROWS).sum()))]
        if len(common) and np.count_nonzero(totals) > 1:
            profiles.append(CategoryProfile(name, tuple(values[common]), counts[common], counts.sum(axis=0)))
    return sorted(profiles, key=lambda each: -(np.abs(each.shares - each.overall[:, None]) @ each.sizes).sum())


def cluster_profiles(dataset: Dataset, members: Floats) -> list[ColumnProfile]:
    """One for every measurement that varies, the most telling first. `members` (n, K) is 1 in each row's cluster."""
    shares = members if dataset.weights is None else members * dataset.weights[:, None]
    is_counted = shares.any(axis=1)
    profiles = []
    for name in dict.fromkeys((*dataset.columns, *dataset.table.names("measurement"))):
        column = dataset.table.columns[name]
        if column.numbers is None or column.doubt or name == dataset.weight_column:
            continue
        values = column.numbers[dataset.rows]
        known = np.isfinite(values) & is_counted
        if known.any() and np.ptp(values[known]) > 0:
            profiles.append(_profile(name, values[known], shares[known]))
    return sorted(profiles, key=lambda profile: -profile.separation)


def _profile(name: str, values: Floats, shares: Floats) -> ColumnProfile:
    weights, sizes = shares.sum(axis=1), shares.sum(axis=0)
    overall = float(np.average(values, weights=weights))
    spread = np.sqrt(np.average((values - overall) ** 2, weights=weights))
    shifts = np.divide((values - overall) @ shares, sizes, out=np.full(len(sizes), np.nan), where=sizes > 0)
    separation = float(np.nansum(sizes * (shifts / spread) ** 2) / sizes.sum())
    quartiles = np.array([_quartiles(values, own) for own in shares.T])
    return ColumnProfile(name, _quartiles(values, weights), quartiles, shifts / spread, separation)


def _quartiles(values: Floats, weights: Floats) -> Floats:
    values, weights = values[weights > 0], weights[weights > 0]
    if not len(values):
        return np.full(len(_QUARTILES), np.nan)
    if np.ptp(weights) == 0:
        return np.quantile(values, _QUARTILES)
    return np.quantile(values, _QUARTILES, weights=weights, method="inverted_cdf")
