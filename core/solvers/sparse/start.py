"""The two starts of Section 2.4. Each gives a tent, and the likelier tent gives one plane for each simplex."""

import math
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints, Singles, squared_norms
from lcviz_core.compute.packing import Packed, pack
from lcviz_core.density.max_affine.heights import kernel_estimate, log_heights
from lcviz_core.density.max_affine.objective import PlaneObjective, pack_planes
from lcviz_core.density.max_affine.screening import ROW
from lcviz_core.density.quadrature import adapted_nodes
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.tent import Tent, tent_on
from lcviz_core.geometry.envelope import Envelope
from lcviz_core.geometry.moments import systematic_counts
from lcviz_core.solvers.sparse import constants, surrogate
from lcviz_core.solvers.sparse.presets import SmoothStart, SparseSettings
from lcviz_core.solvers.sparse.thinning import thin_planes


class Start(NamedTuple):
    planes: Floats
    pilot: Tent  # A rough fit on the whole hull, which decides where the integration nodes go


class StartPoles:
    """The poles of the first tents: all the corners of the hull, and a subsample of the other points."""

    def __init__(self, sample: WeightedSample, settings: SparseSettings) -> None:
        self.sample = sample
        self.rows = choose_poles(sample, settings)
        self.points = sample.points[self.rows]
        self.packed = pack(self.points, sample.weights[self.rows])
        self.envelope = Envelope(self.points)

    def tent(self, heights: Floats) -> Tent:
        return tent_on(self.envelope.triangulate(heights, with_neighbours=True), heights, self.sample)


def find_start(sample: WeightedSample, data: Packed, settings: SparseSettings, random: np.random.Generator) -> Start:
    poles = StartPoles(sample, settings)
    node_count = settings.node_count(sample)
    effort = settings.effort[sample.dimension]
    tents = []
    if settings.init != "smooth":
        heights = kernel_estimate(sample, poles.points, poles.packed)
        tents.append((poles.tent(heights), heights))
    if settings.init != "kernel":
        heights = _smooth_estimate(poles, data, node_count // 8, settings.smooth_start, random)
        tents.append((poles.tent(heights), heights))
    tent, heights = tents[-1]
    if len(tents) > 1 and _mean_log_density(tents[0][0], sample) >= _mean_log_density(tent, sample):
        tent, heights = tents[0]
        poles.envelope.triangulate(heights)
    sizes = np.sqrt(tent.masses * tent.determinants)
    most = max(node_count // effort.nodes_per_plane, 1)
    # If there are too many simplices for the nodes, subsample them, favouring those with much mass and volume.
    chosen = np.arange(len(sizes)) if len(sizes) <= most else np.flatnonzero(systematic_counts(sizes, most))
    planes = poles.envelope.planes(chosen)
    planes[:, 0] += heights.max() - tent.heights.max()
    # Slivers along the hull give near-vertical planes, whose float32 rounding would swamp the changes of the objective.
    steepness = squared_norms(planes[:, 1:] * sample.deviations)
    planes = planes[steepness <= constants.STEEPEST**2 * max(np.median(steepness), 2 * sample.dimension)]
    return Start(thin_planes(planes, sample, effort.slope_spacing, effort.most_ties), tent)


def _smooth_estimate(
    poles: StartPoles, data: Packed, node_count: int, plan: SmoothStart, random: np.random.Generator
) -> Floats:
    """The log density of the smooth start at the poles.

    Its planes are so few and so smooth that they need no screening and no model of the integral.
    """
    sample = poles.sample
    dimension = poles.sample.dimension
    count = plan.planes_per_dimension * dimension
    scales = sample.deviations / 1.25
    planes = pack_planes(np.column_stack([np.zeros(count), random.standard_normal((count, dimension)) * 0.8 / scales]))
    if sample.size > constants.SMOOTH_POINTS:
        # A point's term grows as its distance. With heavy tails, a faster boost would leave no draws for the centre.
        boosts = np.sqrt(1 + squared_norms(sample.points / scales))
        counts = systematic_counts(sample.weights * boosts, constants.SMOOTH_POINTS)
        weights = (counts / boosts)[counts > 0]
        data = pack(sample.points[counts > 0], weights / weights.sum())
    cone = poles.tent(-0.7 * dimension * np.sqrt(1 + squared_norms(poles.points / scales) / dimension))
    points, weights = adapted_nodes(cone, max(node_count, 200 * dimension), random)
    nodes = pack(points, weights * np.exp(-plan.curvature * _fixed_part(points, sample)))
    objective = PlaneObjective(data, nodes, 1.0, cut_off=10.0)
    model = surrogate.IntegralModel(np.zeros((len(planes), dimension + 1, ROW), np.float32), sample.deviations, 0.01)
    for gamma in plan.gammas:
        objective.smoothing = objective.smoothing._replace(gamma=gamma)
        planes[:count, 0] += math.log(objective.evaluate(planes)[1])
        memory = surrogate.empty_memory(len(planes), dimension, scale=0.5)
        data_term, integral = objective.evaluate(planes, slack=1e6, data_curvature=1.0)
        surrogate.improve(objective, planes, data_term, model, memory, constants.SMOOTH_STEPS, integral)
    heights = log_heights(poles.packed, planes[:count, : dimension + 1].astype(float), plan.gammas[-1])
    return heights - plan.curvature * _fixed_part(poles.points, sample)


def _fixed_part(points: Floats | Singles, sample: WeightedSample) -> Floats:
    """A fixed convex term of φ. Without it the smooth fit is often flat, and gives the same plane many times."""
    return np.sqrt(sample.dimension + squared_norms(points / sample.deviations))


def choose_poles(sample: WeightedSample, settings: SparseSettings) -> Ints:
    """The rows of the points that serve as poles of a coarse tent. Points in the tails are favoured."""
    effort = settings.effort[sample.dimension]
    most = round(effort.poles * (max(min(sample.size, effort.largest_start), 500) / 500) ** 0.4)
    if sample.size <= 1.5 * most:
        return np.arange(sample.size)
    squares = squared_norms(sample.points / sample.deviations)  # With heavy tails, a few points hold all the variance.
    chosen = systematic_counts(sample.weights * np.exp(np.minimum(squares / 6, 4)), most) > 0
    chosen[sample.hull_corners] = True
    return np.flatnonzero(chosen)


def _mean_log_density(tent: Tent, sample: WeightedSample) -> float:
    counts = systematic_counts(sample.weights, 4000)
    return float(np.einsum("i,i", counts[counts > 0], tent.whitened_log_density(sample.points[counts > 0])))
