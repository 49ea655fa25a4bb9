"""A tent on only some of a large sample's points: close enough for a picture, at a fraction of the cost."""

from dataclasses import replace

import numpy as np

from lcviz_core.arrays import Ints
from lcviz_core.density.tent import Tent, tent_over
from lcviz_core.sample import WeightedSample
from lcviz_core.snapshots import PlaneSnapshot, Snapshot
from lcviz_core.sparse.normalisation import heights_under_planes


def thin_tent(snapshot: Snapshot, most_poles: int) -> Tent:
    """The snapshot's own tent if that is known and small. It has the same hull, unless that has too many corners."""
    sample, known = snapshot.sample, snapshot.known_tent
    if sample.size <= most_poles or (known is not None and len(known.poles) <= most_poles):
        return snapshot.tent()
    fewer = _part(sample, sample.spread_order[:most_poles])
    if known is None and isinstance(snapshot, PlaneSnapshot) and snapshot.polished is None:
        return tent_over(fewer, heights_under_planes(fewer, snapshot.whitened_planes))
    return tent_over(fewer, snapshot.tent().whitened_log_density(fewer.points))


def _part(sample: WeightedSample, rows: Ints) -> WeightedSample:
    weights = np.full(len(rows), 1 / len(rows))
    return replace(sample, original=sample.original[rows], points=sample.points[rows], weights=weights)
