"""What every method ends in: a concave log density that is affine on each simplex, exactly normalised."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.lazy import lazy
from lcviz_core.density.sample import WeightedSample
from lcviz_core.geometry.envelope import Envelope, Triangulation
from lcviz_core.geometry.locate import interpolate
from lcviz_core.geometry.moments import mean_and_covariance, tilt_to_mean
from lcviz_core.geometry.simplex import integrate
from lcviz_core.geometry.whitening import Whitening


@dataclass(frozen=True, eq=False)
class Tent:
    """The fields are in whitened coordinates, and everything else is in the user's."""

    whitening: Whitening
    poles: Floats  # (V, d)
    heights: Floats  # (V,) the log density at the poles
    simplices: Ints  # (S, d + 1)
    neighbours: Ints  # (S, d + 1) opposite each vertex, or -1
    determinants: Floats  # (S,) d! times the volumes

    @property
    def dimension(self) -> int:
        return int(self.poles.shape[1])

    @lazy
    def vertices(self) -> Floats:
        return self.whitening.undo(self.poles)

    @lazy
    def log_heights(self) -> Floats:
        return self.heights + self.whitening.log_jacobian

    @lazy
    def masses(self) -> Floats:
        return integrate(self.heights, self.simplices, self.determinants)[0]

    @lazy
    def whitened_moments(self) -> tuple[Floats, Floats]:
        return mean_and_covariance(self.poles, self.heights, self.simplices, self.determinants)

    @property
    def mean(self) -> Floats:
        return self.whitening.undo(self.whitened_moments[0][None])[0]

    @property
    def covariance(self) -> Floats:
        inverse = self.whitening.inverse
        return inverse.T @ self.whitened_moments[1] @ inverse

    @property
    def mode(self) -> Floats:
        """The highest pole. Where the top is flat, one of its corners."""
        return self.vertices[np.argmax(self.heights)].copy()

    def log_density(self, points: Floats) -> Floats:
        """At points (m, d); -inf outside the hull."""
        return self.whitened_log_density(self.whitening.apply(points)) + self.whitening.log_jacobian

    def whitened_log_density(self, points: Floats) -> Floats:
        # Writable copies only where needed: a read-only array, as joblib hands out, would compile the walk anew.
        parts: list[Any] = [self.poles, self.heights, self.simplices, self.neighbours]
        poles, heights, simplices, neighbours = (np.require(part, requirements=["C", "W"]) for part in parts)
        return interpolate(poles, heights, simplices, neighbours, points)

    def log_likelihood(self, sample: WeightedSample) -> float:
        return sample.total_weight * float(np.einsum("i,i", sample.weights, self.log_density(sample.original)))

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        return self.whitening.undo(self.whitened_sample(count, random))

    def whitened_sample(self, count: int, random: np.random.Generator) -> Floats:
        chosen = random.choice(len(self.masses), count, p=self.masses / self.masses.sum())
        return draw_from_simplices(self.poles, self.heights, self.simplices[chosen], random)


def tent_over(sample: WeightedSample, log_heights: Floats, tilt: bool = False) -> Tent:
    """The least concave function above poles at the sample's points, shifted so that it integrates to 1."""
    triangulation = Envelope(sample.points).triangulate(log_heights, with_neighbours=True)
    return tent_on(triangulation, log_heights, sample, tilt)


def tent_on(triangulation: Triangulation, log_heights: Floats, sample: WeightedSample, tilt: bool = False) -> Tent:
    """Keeps only the points that are vertices. With `tilt`, the density gets the sample's mean."""
    is_pole = np.zeros(len(log_heights), np.bool_)
    is_pole[triangulation.simplices] = True
    simplices = (np.cumsum(is_pole, dtype=np.int32) - np.int32(1))[triangulation.simplices]
    poles, heights = triangulation.points[is_pole], log_heights[is_pole] - log_heights[is_pole].max()
    determinants = triangulation.determinants
    if tilt:
        heights = tilt_to_mean(
            poles, heights, simplices, determinants, np.einsum("i,ij->j", sample.weights, sample.points)
        )
    else:
        heights -= math.log(integrate(heights, simplices, determinants)[0].sum())
    return Tent(sample.whitening, poles, heights, simplices, triangulation.neighbours, determinants)


def draw_from_simplices(poles: Floats, heights: Floats, simplices: Ints, random: np.random.Generator) -> Floats:
    """One point in each of the simplices (m, d + 1).

    With drops Δ_j below the highest vertex, the barycentric coordinates λ have density ∝ exp(-Δ · λ). The proposal
    λ ∝ E / r, for standard exponentials E and rates r = 1 + Δ / (d + 1), has density ∝ (1 + Δ · λ / (d + 1))^-(d + 1).
    That lies above the target and has the same shape at the top, so the acceptance rate does not fall with steepness:
    it is at least d! / (d + 1)^d, and near 1 on all but steep simplices.
    """
    size = simplices.shape[1]
    drops = heights[simplices]
    drops = drops.max(axis=1, keepdims=True) - drops
    coordinates = np.empty(simplices.shape)
    pending = np.arange(len(simplices))
    while len(pending):
        proposal = random.standard_exponential((len(pending), size)) / (1 + drops[pending] / size)
        proposal /= proposal.sum(axis=1, keepdims=True)
        drop = np.einsum("ij,ij->i", proposal, drops[pending])
        accepted = random.standard_exponential(len(pending)) >= drop - size * np.log1p(drop / size)
        coordinates[pending[accepted]] = proposal[accepted]
        pending = pending[~accepted]
    return sum(
        (coordinates[:, j, None] * poles[simplices[:, j]] for j in range(1, size)),
        coordinates[:, :1] * poles[simplices[:, 0]],
    )
