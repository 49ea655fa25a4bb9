"""A weighted sum of Gaussian kernels of one shape."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.compute.lazy import lazy
from lcviz_core.density.gauss_sum import GaussianSum
from lcviz_core.geometry.moments import weighted_moments
from lcviz_core.geometry.whitening import Whitening


@dataclass(frozen=True, eq=False)
class Kernels:
    whitening: Whitening  # To the coordinates in which a kernel is the standard normal
    centres: Floats  # (n, d), in those coordinates
    weights: Floats  # (n,), with sum 1

    @classmethod
    def around(cls, points: Floats, weights: Floats, whitening: Whitening, bandwidth: float) -> Self:
        """The points move towards the whitening's centre, so that the kernels add no variance to theirs."""
        centres = whitening.apply(points) * math.sqrt(1 - bandwidth**2) / bandwidth
        return cls(Whitening(whitening.centre, whitening.matrix / bandwidth), centres, weights / weights.sum())

    @property
    def dimension(self) -> int:
        return len(self.whitening.centre)

    @property
    def mean(self) -> Floats:
        return np.asarray(self.whitening.undo((self.weights @ self.centres)[None])[0])

    @property
    def covariance(self) -> Floats:
        whitened = weighted_moments(self.centres, self.weights)[1] + np.eye(self.dimension)
        return np.asarray(self.whitening.inverse.T @ whitened @ self.whitening.inverse)

    def marginal(self, axes: tuple[int, ...]) -> "Kernels":
        whitening = self.whitening.marginal(axes)
        return Kernels(whitening, self.centres @ (self.whitening.inverse[:, axes] @ whitening.matrix), self.weights)

    def log_density(self, points: Floats) -> Floats:
        return self._sum.log_density(self.whitening.apply(points)) + self.whitening.log_jacobian

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        chosen = self.centres[random.choice(len(self.weights), count, p=self.weights / self.weights.sum())]
        return self.whitening.undo(chosen + random.standard_normal(chosen.shape))

    @lazy
    def _sum(self) -> GaussianSum:
        return GaussianSum(self.centres, self.weights)
