"""Holding rows in a cluster by hand, and splitting and merging clusters, which also hold rows."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from lcviz.analysis.choices import Count, Partition, Pins, Settings
from lcviz.data.rows import Rows
from lcviz.style import subsample
from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.errors import InputError

if TYPE_CHECKING:
    from lcviz.analysis.clustering import Clustering

_TYPICAL_ROWS = 10
_SURE = 0.95  # A split or merge holds the rows that are this sure of their new cluster, and leaves the rest to the fit.
_MOST_SPLIT_ROWS = 2000


def pinned(partition: Partition, clustering: "Clustering", rows: Ints, cluster: int) -> Partition:
    """With these of the table's rows held in a cluster, which may be one more than there are."""
    count, held = max(clustering.count, cluster + 1), held_clusters(partition, len(clustering.table_clusters))
    held[rows] = cluster
    is_free = (held[clustering.dataset.rows] < 0) & ~clustering.strays
    typical = [_typical_rows(clustering, is_free & (clustering.clusters == k)) for k in range(count)]
    for k, earlier in enumerate(partition.pins.typical[:count] if partition.pins else ()):
        typical[k] = Rows.at(np.setdiff1d(earlier.positions, rows)) or typical[k]
    return _with_pins(partition, held, tuple(typical))


def merged(partition: Partition, clustering: "Clustering", first: int, second: int) -> Partition:
    """They become one, under the lower number."""
    low, high = sorted((first, second))
    targets = np.array([low if k == high else k - (k > high) for k in range(clustering.count)])
    held = np.append(targets, -1)[held_clusters(partition, len(clustering.table_clusters)).clip(max=len(targets))]
    return _with_pins(
        partition, held, _sure_rows(clustering, clustering.probabilities @ np.eye(len(targets) - 1)[targets])
    )


def split(partition: Partition, clustering: "Clustering", cluster: int) -> Partition:
    """Two Gaussians divide its rows. The second half becomes the last cluster."""
    from sklearn.mixture import GaussianMixture

    points = clustering.dataset.points / clustering.dataset.points.std(axis=0)
    members = points[clustering.fitted_members(cluster)]
    if len(np.unique(members, axis=0)) < 2 * (points.shape[1] + 2):
        raise InputError("This cluster has too few rows to be split.")
    gaussians = GaussianMixture(2, n_init=3, reg_covar=1e-4, random_state=0)
    halves = gaussians.fit(members[subsample(len(members), _MOST_SPLIT_ROWS)]).predict_proba(points)
    halves = halves / np.maximum(halves[clustering.clusters == cluster].max(axis=0), 1e-300)  # So each has a sure row
    shares = np.column_stack([clustering.probabilities, clustering.probabilities[:, cluster] * halves[:, 1]])
    shares[:, cluster] *= halves[:, 0]
    held = held_clusters(partition, len(clustering.table_clusters))
    return _with_pins(partition, np.where(held == cluster, -1, held), _sure_rows(clustering, shares))


def _sure_rows(clustering: "Clustering", shares: Floats) -> tuple[Rows, ...]:
    return tuple(Rows.at(clustering.dataset.rows[(own >= _SURE) & ~clustering.strays]) for own in shares.T)


def _with_pins(partition: Partition, held: Ints, typical: tuple[Rows, ...]) -> Partition:
    sets = tuple(Rows.at(np.flatnonzero(held == k)) for k in range(len(typical)))
    return replace(partition, count=len(typical), pins=Pins(sets, typical, partition.unpinned().count))


def with_count(partition: Partition, count: Count) -> Partition:
    """Pins stay, unless their cluster is beyond the new number. Splits and merges go: they hold nearly every row."""
    pins, kept = partition.pins, slice(None if count == "auto" else count)
    pins = Pins(pins.held[kept]) if pins and any(pins.held[kept]) else None
    return Partition(count, partition.settings, pins=pins)


def with_settings(partition: Partition, settings: Settings) -> Partition:
    """Another search has other alternatives."""
    return partition if settings == partition.settings else replace(partition, settings=settings, alternative=0)


def lost_edits(before: Partition, after: Partition) -> str:
    """In words, such as "splits and merges": those of one partition that the next is without. Empty if none."""
    if before.pins is None or (after.pins is not None and after.pins.typical):
        return ""
    if pin_count(after) < pin_count(before):
        return "pins, splits and merges" if is_reshaped(before.pins) else "pins"
    return "splits and merges" if is_reshaped(before.pins) else ""


def is_reshaped(pins: Pins) -> bool:
    """Whether clusters were split or merged. A pin alone holds only a few typical rows of each cluster."""
    return any(pins.typical) and (not any(pins.held) or max(map(len, pins.typical)) > _TYPICAL_ROWS)


def pin_count(partition: Partition) -> int:
    return sum(map(len, partition.pins.held)) if partition.pins else 0


def held_clusters(partition: Partition, size: int) -> Ints:
    """For each row of a table of this size; -1 if it is not pinned."""
    held = np.full(size, -1)
    for cluster, rows in enumerate(partition.pins.held if partition.pins else ()):
        held[rows.positions[rows.positions < size]] = cluster
    return held


def _typical_rows(clustering: "Clustering", is_member: Bools) -> Rows:
    """The few that are nearest to the median."""
    dataset = clustering.dataset
    if not is_member.any():
        return Rows()
    points = dataset.points[is_member]
    distances = np.square((points - np.median(points, axis=0)) / dataset.points.std(axis=0)).sum(axis=1)
    return Rows.at(dataset.rows[is_member][np.argsort(distances)[: min(_TYPICAL_ROWS, 1 + len(points) // 10)]])
