"""J(y) = log ∫ exp(tent(y)) - Σ w_i y_i and its gradient, estimated at random nodes. No step builds a hull.

The nodes are drawn in a coarse triangulation, by importance sampling, and `Pivoting` finds each one's simplex of the
tent. The gradient of the integral is the mean of the barycentric coordinates. In place of a node's own coordinates we
take their exact mean over its simplex (Rao-Blackwellisation), which nearly halves the variance.
"""

from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints, dot
from lcviz_core.compute.packing import kd_order
from lcviz_core.density.sample import WeightedSample
from lcviz_core.geometry.envelope import Envelope
from lcviz_core.geometry.moments import systematic_counts
from lcviz_core.geometry.pivoting import Pivoting
from lcviz_core.geometry.simplex import integrate


class SampledNodes(NamedTuple):
    """Nodes, each as barycentric coordinates in a simplex of the sample's points."""

    simplices: Ints  # (m, d + 1)
    coordinates: Floats  # (m, d + 1)
    log_densities: Floats  # (m,) of the proposal, up to a constant


class SampledObjective:
    """For heights near the given ones (n,). The coarse triangulation is on the rows `poles`, which span the hull."""

    def __init__(self, sample: WeightedSample, heights: Floats, poles: Ints) -> None:
        self._weights, self._pivoting = sample.weights, Pivoting(sample.points, heights)
        coarse = Envelope(sample.points[poles]).triangulate(heights[poles])
        # With neighbours in a row, systematic counts are stratified in space.
        order = kd_order(np.asarray(sum(coarse.points[corner] for corner in coarse.simplices.T)))
        self._simplices = poles.astype(np.int32)[coarse.simplices[order]]
        corners = (heights - heights.max())[self._simplices]
        self._tops = corners.max(axis=1)
        self._rates = 1 + (self._tops[:, None] - corners) / corners.shape[1]
        self._shares = coarse.determinants[order] * np.exp(self._tops) / self._rates.prod(axis=1)

    def draw(self, count: int, random: np.random.Generator) -> SampledNodes:
        """By the proposal of `draw_from_simplices`, whose tails are heavier than the tent's."""
        chosen = np.repeat(np.arange(len(self._shares)), systematic_counts(self._shares, count, random.random()))
        waits = random.standard_exponential((len(chosen), self._rates.shape[1]))
        coordinates = waits / self._rates[chosen]
        totals = np.einsum("ij->i", coordinates)
        log_densities = self._tops[chosen] + waits.shape[1] * np.log(totals / np.einsum("ij->i", waits))
        return SampledNodes(self._simplices[chosen], coordinates / totals[:, None], log_densities)

    def value(self, heights: Floats, nodes: SampledNodes) -> float:
        """Up to a constant. Differences on the same nodes are far more accurate than the values."""
        return float(np.log(self._locate(heights, nodes)[1].mean())) - dot(self._weights, heights - heights.max())

    def gradient(self, heights: Floats, nodes: SampledNodes) -> Floats:
        simplices, masses = self._locate(heights, nodes)
        heights = heights - heights.max()
        unit_masses = integrate(heights, simplices, np.ones(len(masses)))[0]
        shares = integrate(heights, simplices, masses / np.maximum(unit_masses, 1e-300))[1]
        return shares / shares.sum() - self._weights

    def _locate(self, heights: Floats, nodes: SampledNodes) -> tuple[Ints, Floats]:
        """Each node's simplex of the tent, and its importance weight."""
        simplices, coordinates = self._pivoting.locate(heights, nodes.simplices, nodes.coordinates)
        tent = np.einsum("ij,ij->i", coordinates, (heights - heights.max())[simplices])
        return simplices, np.exp(tent - nodes.log_densities)
