"""Holding rows in a cluster by hand."""

from dataclasses import replace

import numpy as np

from lcviz.analysis.choices import Count, Partition, Pins, Settings
from lcviz.analysis.clustering import Clustering
from lcviz.data.rows import Rows
from lcviz_core.arrays import Bools, Ints

_TYPICAL_ROWS = 10


def pinned(partition: Partition, clustering: Clustering, rows: Ints, cluster: int) -> Partition:
    """With these of the table's rows held in a cluster, which may be one more than there are."""
    count, held = max(clustering.count, cluster + 1), held_clusters(partition, len(clustering.table_clusters))
    held[rows] = cluster
    is_free = (held[clustering.dataset.rows] < 0) & ~clustering.strays
    pins = Pins(
        tuple(Rows.at(np.flatnonzero(held == k)) for k in range(count)),
        tuple(_typical_rows(clustering, is_free & (clustering.clusters == k)) for k in range(count)),
        partition.unpinned().count,
    )
    return replace(partition, count=count, pins=pins)


def with_count(partition: Partition, count: Count) -> Partition:
    """Pins stay, unless their cluster is beyond the new number."""
    pins, kept = partition.pins, slice(None if count == "auto" else count)
    pins = Pins(pins.held[kept], pins.typical[kept]) if pins and any(pins.held[kept]) else None
    return Partition(count, partition.settings, pins=pins)


def with_settings(partition: Partition, settings: Settings) -> Partition:
    """Another search has other alternatives."""
    return partition if settings == partition.settings else replace(partition, settings=settings, alternative=0)


def pin_count(partition: Partition) -> int:
    return sum(map(len, partition.pins.held)) if partition.pins else 0


def held_clusters(partition: Partition, size: int) -> Ints:
    """For each row of a table of this size; -1 if it is not pinned."""
    held = np.full(size, -1)
    for cluster, rows in enumerate(partition.pins.held if partition.pins else ()):
        held[rows.positions[rows.positions < size]] = cluster
    return held


def _typical_rows(clustering: Clustering, is_member: Bools) -> Rows:
    """The few that are nearest to the median."""
    dataset = clustering.dataset
    if not is_member.any():
        return Rows()
    points = dataset.points[is_member]
    distances = np.square((points - np.median(points, axis=0)) / dataset.points.std(axis=0)).sum(axis=1)
    return Rows.at(dataset.rows[is_member][np.argsort(distances)[: min(_TYPICAL_ROWS, 1 + len(points) // 10)]])
