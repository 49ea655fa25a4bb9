"""What sets each cluster apart, in the table's own columns and units."""

from typing import NamedTuple

import numpy as np

from lcviz.data.dataset import Dataset
from lcviz_core.arrays import Floats


class ColumnProfile(NamedTuple):
    """One column's mean over all rows and in each cluster."""

    column: str
    overall: float
    means: Floats  # (K,); NaN for a cluster with no value in this column
    distances: Floats  # (K,), from the overall mean, in standard deviations
    separation: float  # the share of the column's variance that lies between the clusters


def cluster_profiles(dataset: Dataset, members: Floats) -> list[ColumnProfile]:
    """One for every measurement that varies, the most telling first. `members` (n, K) is 1 in each row's cluster."""
    shares = members if dataset.weights is None else members * dataset.weights[:, None]
    profiles = []
    for name in dict.fromkeys((*dataset.columns, *dataset.table.names("measurement"))):
        column = dataset.table.columns[name]
        if column.numbers is None or column.doubt or name == dataset.weight_column:
            continue
        values = column.numbers[dataset.rows]
        known = np.isfinite(values)
        if known.any() and np.ptp(values[known]) > 0:
            profiles.append(_profile(name, values[known], shares[known]))
    return sorted(profiles, key=lambda profile: -profile.separation)


def _profile(name: str, values: Floats, shares: Floats) -> ColumnProfile:
    weights, sizes = shares.sum(axis=1), shares.sum(axis=0)
    overall = float(np.average(values, weights=weights))
    spread = np.sqrt(np.average((values - overall) ** 2, weights=weights))
    shifts = np.divide((values - overall) @ shares, sizes, out=np.full(len(sizes), np.nan), where=sizes > 0)
    separation = float(np.nansum(sizes * (shifts / spread) ** 2) / sizes.sum())
    return ColumnProfile(name, overall, overall + shifts, shifts / spread, separation)
