"""The two starts of Section 2.4. Each gives a tent, and the likelier tent gives one plane for each simplex."""

import math
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints, Singles, squared_norms
from lcviz_core.compute.packing import Packed, pack
from lcviz_core.density.max_affine.heights import kernel_estimate, log_heights
from lcviz_core.density.max_affine.objective import Objective
from lcviz_core.density.quadrature import adapted_nodes
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.tent import Tent, tent_on
from lcviz_core.geometry.envelope import Envelope
from lcviz_core.geometry.moments import systematic_counts
from lcviz_core.solvers.sparse.descent import Descent
from lcviz_core.solvers.sparse.line_search import PreconditionedSteps
from lcviz_core.solvers.sparse.presets import Settings
from lcviz_core.solvers.sparse.stopping import Verdict, WindowRule

# Poles of the first tent for 500 points, besides the corners of the hull, by dimension. Each simplex gives a plane,
# and more planes than this would be pruned at once.
_MAX_POLES = (0, 200, 350, 500, 400, 250, 150)
_CURVATURE = 0.5  # Of the fixed part of the smooth start
_SMOOTH_PLANES_PER_DIMENSION, _MAX_SMOOTH_STEPS = 10, 150
_STEEPEST = 3.0  # Times the median slope


class Start(NamedTuple):
    planes: Floats
    pilot: Tent  # A rough fit on the whole hull, to place the nodes by


class StartPoles:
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
    poles = StartPoles(sample)
    node_count = settings.node_count(sample)
    tents = []
    if settings.init != "smooth":
        heights = kernel_estimate(sample, poles.points, poles.packed)
        tents.append((poles.tent(heights), heights))
    if settings.init != "kernel":
        heights = _smooth_estimate(poles, data, node_count // 8, settings, random)
        tents.append((poles.tent(heights), heights))
    tent, heights = max(tents, key=lambda pair: _mean_log_density(pair[0], sample))
    if tent is not tents[-1][0]:
        poles.envelope.triangulate(heights)
    sizes = np.sqrt(tent.masses * tent.determinants)
    most = max(node_count // settings.nodes_per_plane, 1)
    chosen = np.arange(len(sizes)) if len(sizes) <= most else np.flatnonzero(systematic_counts(sizes, most))
    planes = poles.envelope.planes(chosen)
    planes[:, 0] += heights.max() - tent.heights.max()
    # Slivers along the hull give near-vertical planes, whose float32 rounding would swamp the changes of the objective.
    steepness = squared_norms(planes[:, 1:] * sample.deviations)
    return Start(planes[steepness <= _STEEPEST**2 * max(np.median(steepness), 2 * sample.dimension)], tent)


def _smooth_estimate(
    poles: StartPoles, data: Packed, node_count: int, settings: Settings, random: np.random.Generator
) -> Floats:
    """A few random planes, fitted at γ = 1."""
    sample = poles.sample
    dimension = sample.dimension
    scales = sample.deviations / 1.25
    radii = np.sqrt(1 + squared_norms(poles.points / scales) / dimension)
    nodes = adapted_nodes(poles.tent(-0.7 * dimension * radii), max(node_count, 200 * dimension), random)
    planes = np.column_stack(
        [
            np.zeros(_SMOOTH_PLANES_PER_DIMENSION * dimension),
            random.standard_normal((_SMOOTH_PLANES_PER_DIMENSION * dimension, dimension)) * 0.8 / scales,
        ]
    )
    objective = Objective(
        data, pack(nodes.points, nodes.weights * np.exp(-_fixed_curvature(nodes.points, sample))), gamma=1.0
    )
    planes[:, 0] += math.log(objective.refresh(planes).integral)
    descent = Descent(objective, planes, sample, PreconditionedSteps(settings.step_rule.memory), prune_threshold=0.0)
    stopping_rule = WindowRule(sample.nominal_size, settings.patience, tolerance_factor=100)
    for _ in range(_MAX_SMOOTH_STEPS):
        descent.take(descent.search_line(descent.find_direction()))
        descent.mark_inactive()
        descent.prune()
        if stopping_rule.judge(descent) is not Verdict.GO_ON:
            break
    return log_heights(poles.packed, descent.planes.living()[0], 1.0) - _fixed_curvature(poles.points, sample)


def _fixed_curvature(points: Floats | Singles, sample: WeightedSample) -> Floats:
    """A fixed curved part of the smooth fit. Without it the fit is often flat, and gives one plane many times over."""
    return _CURVATURE * np.sqrt(sample.dimension + squared_norms(points / sample.deviations))


def _choose_poles(sample: WeightedSample) -> Ints:
    most = round(_MAX_POLES[sample.dimension] * (max(sample.size, 500) / 500) ** 0.4)
    if sample.size <= 1.5 * most:
        return np.arange(sample.size)
    squares = squared_norms(sample.points)
    chosen = systematic_counts(sample.weights * np.exp(np.minimum(squares / 6, 4)), most) > 0
    chosen[sample.hull_corners] = True
    return np.flatnonzero(chosen)


def _mean_log_density(tent: Tent, sample: WeightedSample) -> float:
    counts = systematic_counts(sample.weights, 4000)
    return float(np.einsum("i,i", counts[counts > 0], tent.whitened_log_density(sample.points[counts > 0])))
