"""The two starts of the paper. Each gives heights at the data, and the likelier tent gives one plane a simplex."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints, Singles
from lcviz_core.density.tent import Tent, tent_on
from lcviz_core.geometry.envelope import Envelope
from lcviz_core.geometry.moments import systematic_counts
from lcviz_core.sample import WeightedSample
from lcviz_core.sparse.descent import Descent
from lcviz_core.sparse.objective import Objective, log_heights
from lcviz_core.sparse.quadrature import adapted_nodes
from lcviz_core.sparse.settings import Settings
from lcviz_core.sparse.sites import Packed, pack

_NODES_A_PLANE = 8
_MOST_POLES = (0, 200, 350, 500, 400, 250, 150)  # For 500 points, besides the corners of the hull
_KERNEL_CENTRES = 500
_BULGE = 0.5
_SMOOTH_PLANES, _MOST_SMOOTH_STEPS = 10, 150  # The planes are for each dimension.
_STEEPEST = 3.0  # Times the median slope


class Start(NamedTuple):
    planes: Floats
    guide: Tent  # A rough fit on the whole hull, to place the nodes by


class Scaffold:
    """The points that carry the first tents: all the corners of the hull, and as many others as are worth a plane."""

    def __init__(self, sample: WeightedSample) -> None:
        self.sample = sample
        self.rows = _choose_poles(sample)
        self.points = sample.points[self.rows]
        self.packed = pack(self.points, sample.weights[self.rows])
        self.envelope = Envelope(self.points)

    def tent(self, heights: Floats) -> Tent:
        return tent_on(self.envelope.triangulate(heights, with_neighbours=True), heights, self.sample)


def find_start(sample: WeightedSample, data: Packed, settings: Settings, random: np.random.Generator) -> Start:
    scaffold = Scaffold(sample)
    node_count = settings.node_count(sample.nominal_size, sample.dimension)
    tents = []
    if settings.init != "smooth":
        heights = kernel_estimate(sample, scaffold.points, scaffold.packed)
        tents.append((scaffold.tent(heights), heights))
    if settings.init != "kernel":
        heights = _smooth_estimate(scaffold, data, node_count // 8, settings, random)
        tents.append((scaffold.tent(heights), heights))
    tent, heights = max(tents, key=lambda pair: _mean_log_density(pair[0], sample))
    if tent is not tents[-1][0]:
        scaffold.envelope.triangulate(heights)
    sizes = np.sqrt(tent.masses * tent.determinants)
    most = max(node_count // (3 if settings.as_published else _NODES_A_PLANE), 1)
    chosen = np.arange(len(sizes)) if len(sizes) <= most else np.flatnonzero(systematic_counts(sizes, most))
    planes = scaffold.envelope.planes(chosen)
    planes[:, 0] += heights.max() - tent.heights.max()
    # Slivers along the hull give near-vertical planes, whose float32 rounding would drown the objective in noise.
    steepness = _squares(planes[:, 1:] * sample.spreads)
    return Start(planes[steepness <= _STEEPEST**2 * max(np.median(steepness), 2 * sample.dimension)], tent)


def kernel_estimate(sample: WeightedSample, points: Floats, packed: Packed) -> Floats:
    """A Gaussian kernel estimate in logs, up to a constant. But for a term in |x|², it is a soft maximum of planes."""
    variance = sample.effective_size ** (-2 / (sample.dimension + 4))
    shares = sample.weights
    if sample.size > _KERNEL_CENTRES:
        shares = systematic_counts(shares, _KERNEL_CENTRES) / _KERNEL_CENTRES
    centres, shares = sample.points[shares > 0], shares[shares > 0]
    planes = np.column_stack([variance * np.log(shares) - _squares(centres) / 2, centres])
    heights = -(log_heights(packed, planes, variance) + _squares(points) / 2) / variance
    return np.maximum(heights, math.log(0.1 / sample.size) - np.sqrt(_squares(points)))


def _smooth_estimate(
    scaffold: Scaffold, data: Packed, node_count: int, settings: Settings, random: np.random.Generator
) -> Floats:
    """A few random planes, fitted at γ = 1."""
    sample = scaffold.sample
    dimension = sample.dimension
    scales = sample.spreads / 1.25
    radii = np.sqrt(1 + _squares(scaffold.points / scales) / dimension)
    nodes = adapted_nodes(scaffold.tent(-0.7 * dimension * radii), max(node_count, 200 * dimension), random)
    planes = np.column_stack(
        [
            np.zeros(_SMOOTH_PLANES * dimension),
            random.standard_normal((_SMOOTH_PLANES * dimension, dimension)) * 0.8 / scales,
        ]
    )
    objective = Objective(data, pack(nodes.points, nodes.weights * np.exp(-_bulge(nodes.points, sample))), gamma=1.0)
    planes[:, 0] += math.log(objective.refresh(planes).integral)
    descent = Descent(objective, planes, replace(settings, as_published=False, prune_threshold=0.0), sample)
    for _ in range(_MOST_SMOOTH_STEPS):
        descent.step()
        descent.prune()
        if descent.has_stalled(looseness=100):
            break
    return log_heights(scaffold.packed, descent.planes[descent.alive], 1.0) - _bulge(scaffold.points, sample)


def _bulge(points: Floats | Singles, sample: WeightedSample) -> Floats:
    """A fixed curved part of the smooth fit. Without it the fit is often flat, and gives one plane many times over."""
    return _BULGE * np.sqrt(sample.dimension + _squares(points / sample.spreads))


def _choose_poles(sample: WeightedSample) -> Ints:
    most = round(_MOST_POLES[sample.dimension] * (max(sample.size, 500) / 500) ** 0.4)
    if sample.size <= 1.5 * most:
        return np.arange(sample.size)
    squares = _squares(sample.points)
    chosen = systematic_counts(sample.weights * np.exp(np.minimum(squares / 6, 4)), most) > 0
    chosen[sample.hull_corners] = True
    return np.flatnonzero(chosen)


def _mean_log_density(tent: Tent, sample: WeightedSample) -> float:
    counts = systematic_counts(sample.weights, 4000)
    return float(np.einsum("i,i", counts[counts > 0], tent.whitened_log_density(sample.points[counts > 0])))


def _squares(points: Floats) -> Floats:
    return np.einsum("ij,ij->i", points, points)
