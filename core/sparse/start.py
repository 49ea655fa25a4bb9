"""The two starts of the paper. Each gives heights at the data, and the likelier tent gives one plane a simplex."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints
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
_MOST_POLES = (0, 200, 400, 500, 400, 250, 150)  # For 500 points, besides the corners of the hull
_KERNEL_CENTRES = 500
_BULGE = 0.1
TUNE = dict(coarse=0)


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
    return Start(planes, tent)


def kernel_estimate(sample: WeightedSample, points: Floats, packed: Packed) -> Floats:
    """A Gaussian kernel estimate at whitened points, up to a constant. Less |x|² / 2h², it is a soft maximum of planes."""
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
    scales = np.einsum("i,ij->j", sample.weights, np.abs(sample.points))  # Unlike the variance, true to heavy tails
    radii = np.sqrt(1 + _squares(scaffold.points / scales) / dimension)
    nodes = adapted_nodes(scaffold.tent(-0.7 * dimension * radii), max(node_count, 200 * dimension), random)
    planes = np.column_stack(
        [np.zeros(10 * dimension), random.standard_normal((10 * dimension, dimension)) * 0.8 / scales]
    )
    objective = Objective(data, pack(*nodes), gamma=1.0)
    planes[:, 0] += math.log(objective.refresh(planes).integral)
    descent = Descent(
        objective, planes, replace(settings, as_published=False, prune_threshold=0.0), sample.nominal_size
    )
    for _ in range(25):
        descent.step()
    # A fit this smooth is often flat, and a flat tent would give one plane many times over.
    return log_heights(scaffold.packed, descent.planes, 1.0) - _BULGE * np.minimum(
        _squares(scaffold.points) / 2, 3 * np.sqrt(_squares(scaffold.points))
    )


def _choose_poles(sample: WeightedSample) -> Ints:
    most = round(_MOST_POLES[sample.dimension] * (max(sample.size, 500) / 500) ** 0.4)
    if sample.size <= 1.5 * most:
        return np.arange(sample.size)
    squares = _squares(sample.points)
    chosen = systematic_counts(sample.weights * np.exp(np.minimum(squares / 6, 4)), most) > 0
    chosen[Envelope(sample.points).triangulate(squares).simplices] = True  # Only corners hold up a tent over a bowl.
    return np.flatnonzero(chosen)


def _mean_log_density(tent: Tent, sample: WeightedSample) -> float:
    counts = systematic_counts(sample.weights, 4000)
    return float(np.einsum("i,i", counts[counts > 0], tent.whitened_log_density(sample.points[counts > 0])))


def _squares(points: Floats) -> Floats:
    return np.einsum("ij,ij->i", points, points)
