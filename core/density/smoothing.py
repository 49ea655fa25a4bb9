"""Smoothed estimates: the tent, shrunk about its mean, convolved with the Gaussian that restores the covariance.

The bandwidth h shrinks it by √(1 - h²). So 0 gives Chen and Samworth's estimate, and 1 the Gaussian.
All are log-concave.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.compute.lazy import lazy
from lcviz_core.density.gauss_sum import GaussianSum
from lcviz_core.density.quadrature import weighted_nodes
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.tent import Tent
from lcviz_core.density.univariate import smoothed_log_density
from lcviz_core.geometry.moments import weighted_moments

_FINE = 3000  # Nodes for each volume of the Gaussian that fits in the unit cube
_LEAST_SHRINK = 1e-3


@dataclass(frozen=True, eq=False)
class Smoothed:
    """Exact in 1-D. Above, the tent is replaced by nodes much finer than the Gaussian, which keeps the mass at 1."""

    tent: Tent
    kernel_covariance: Floats  # (d, d) the Gaussian's covariance, whitened
    axes: tuple[int, ...]  # The coordinates that are kept
    nodes_per_kernel: int = _FINE

    @property
    def dimension(self) -> int:
        return len(self.axes)

    @property
    def mean(self) -> Floats:
        return self.tent.mean[list(self.axes)]

    @property
    def covariance(self) -> Floats:
        return self._to_user.T @ (self.tent.whitened_moments[1] + self.kernel_covariance) @ self._to_user

    def marginal(self, axes: tuple[int, ...]) -> "Smoothed":
        return replace(self, axes=tuple(self.axes[axis] for axis in axes))

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        noise = random.standard_normal((count, self.tent.dimension))
        return self.blur(self.tent.whitened_sample(count, random), noise)

    def blur(self, whitened: Floats, noise: Floats) -> Floats:
        """The user's points, from whitened points of the tent and standard normal noise."""
        return self.tent.whitening.undo(whitened + noise @ np.linalg.cholesky(self.kernel_covariance).T)[:, self.axes]

    def log_density(self, points: Floats) -> Floats:
        whitening = self.tent.whitening
        if self.tent.dimension == 1:
            parts = np.array_split(whitening.apply(points)[:, 0], len(points) // 20_000 + 1)
            deviation = math.sqrt(self.kernel_covariance[0, 0])
            return (
                np.concatenate([smoothed_log_density(self.tent, deviation, part) for part in parts])
                + whitening.log_jacobian
            )
        standard = np.einsum("ij,jk->ik", points - whitening.centre[list(self.axes)], self._to_standard)
        return self._sum.log_density(standard) + np.linalg.slogdet(self._to_standard)[1]

    @lazy
    def _to_user(self) -> Floats:
        return self.tent.whitening.inverse[:, self.axes]

    @lazy
    def _to_standard(self) -> Floats:
        """From the user's kept coordinates to those in which the Gaussian is standard."""
        root = np.linalg.cholesky(self.kernel_covariance).T @ self._to_user
        scale = np.abs(root).max(axis=0)
        return np.linalg.inv(np.linalg.qr(root / scale, mode="r")) / scale[:, None]

    @lazy
    def _sum(self) -> GaussianSum:
        narrowness = np.sort(np.linalg.eigvalsh(self.kernel_covariance))[: self.dimension].prod() ** -0.5
        nodes, masses = weighted_nodes(
            self.tent, int(np.clip(_FINE * narrowness, 50_000, 1_000_000) * self.nodes_per_kernel / _FINE + 1e-6)
        )
        return GaussianSum(np.einsum("ij,jk->ik", nodes, self._to_user @ self._to_standard), masses)


def smooth(tent: Tent, sample: WeightedSample, bandwidth: float = 0.0) -> Smoothed:
    """The sample's covariance is the unbiased one."""
    size, covariance = sample.observations, weighted_moments(sample.points, sample.weights)[1]
    if bandwidth:
        tent = _shrunk(tent, max(math.sqrt(1 - bandwidth**2), _LEAST_SHRINK))
    variances, axes = np.linalg.eigh(covariance * (size / (size - 1)) - tent.whitened_moments[1])
    # At the optimum the fit's covariance is below the sample's. An unfinished fit's may exceed it.
    kernel_covariance = (axes * np.maximum(variances, 0.1 / min(size, 1e6))) @ axes.T
    return Smoothed(tent, kernel_covariance, tuple(range(tent.dimension)))


def _shrunk(tent: Tent, factor: float) -> Tent:
    mean, volume = tent.whitened_moments[0], factor**tent.dimension
    poles, heights = mean + factor * (tent.poles - mean), tent.heights - math.log(volume)
    return replace(tent, poles=poles, heights=heights, determinants=tent.determinants * volume)
