"""The closed-form densities that mixtures and classifiers use beside tents, and the weighted sum of any densities."""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import scipy

from lcviz_core.arrays import Floats, Ints, squared_norms
from lcviz_core.compute.sequences import even_draws
from lcviz_core.geometry.whitening import Whitening

_FAR = 1e100  # Coordinates are clipped to this, so that their squares are finite.


class Density(Protocol):
    @property
    def dimension(self) -> int: ...

    def log_density(self, points: Floats) -> Floats: ...

    def sample(self, count: int, random: np.random.Generator) -> Floats: ...


@dataclass(frozen=True, eq=False)
class FiniteMixture:
    weights: Floats  # Positive, with sum 1
    parts: tuple[Density, ...]

    @property
    def dimension(self) -> int:
        return self.parts[0].dimension

    def log_terms(self, points: Floats) -> Floats:
        """(K, m): log weight + log density of each part."""
        return np.array([part.log_density(points) for part in self.parts]) + np.log(self.weights)[:, None]

    def log_density(self, points: Floats) -> Floats:
        return np.asarray(np.logaddexp.reduce(self.log_terms(points)))

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        return self.labelled_sample(count, random)[0]

    def labelled_sample(self, count: int, random: np.random.Generator) -> tuple[Floats, Ints]:
        labels = random.choice(len(self.weights), count, p=self.weights / self.weights.sum())
        points = np.empty((count, self.dimension))
        for label, part in enumerate(self.parts):
            points[labels == label] = part.sample(int((labels == label).sum()), random)
        return points, labels


@dataclass(frozen=True, eq=False)
class UniformBox:
    """The background, which holds the strays."""

    low: Floats
    high: Floats

    @classmethod
    def around(cls, points: Floats) -> "UniformBox":
        return cls(points.min(axis=0), points.max(axis=0))

    @property
    def dimension(self) -> int:
        return len(self.low)

    def log_density(self, points: Floats) -> Floats:
        is_inside = ((self.low <= points) & (points <= self.high)).all(axis=1)
        return np.where(is_inside, -np.log(self.high - self.low).sum(), -np.inf)

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        return random.uniform(self.low, self.high, (count, self.dimension))


@dataclass(frozen=True, eq=False)
class PowerProduct:
    """Independent skewed exponential power densities along the axes of `whitening`, each with mean 0 and variance 1.

    On an axis, log f(z) = -(|z| exp(-s sign z))^p up to location, scale and a constant. It is log-concave for p ≥ 1.
    s = 0 and p = 2 is the normal; a large p tends to the uniform; a large s with p = 1 tends to the exponential.
    """

    whitening: Whitening
    skews: Floats  # (d,) s
    powers: Floats  # (d,) p

    @property
    def dimension(self) -> int:
        return len(self.skews)

    @property
    def is_normal(self) -> bool:
        return not self.skews.any() and bool((self.powers == 2).all())

    @property
    def sharpness(self) -> Floats:
        """(d,): 1 - 1 / (Fisher information about location). It is 0 for the normal, and tends to 1 at a hard edge."""
        deviation = power_constants(self.skews, self.powers)[1]
        ratio = np.exp(scipy.special.gammaln(2 - 1 / self.powers) - scipy.special.gammaln(1 / self.powers))
        return np.asarray(1 - 1 / (np.square(deviation * self.powers) * ratio))

    def log_density(self, points: Floats) -> Floats:
        standard = np.ascontiguousarray(self.whitening.apply(points).T).clip(-_FAR, _FAR)
        along = power_log_densities(standard, self.skews[:, None], self.powers[:, None])
        return np.asarray(along.sum(axis=0) + self.whitening.log_jacobian)

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        mean, deviation, _ = power_constants(self.skews, self.powers)
        shape = (count, self.dimension)
        t = random.gamma(1 + 1 / self.powers, size=shape) ** (1 / self.powers) * random.random(shape)
        signs = np.where(random.random(shape) * (1 + np.exp(-2 * self.skews)) < 1, 1.0, -1.0)
        return self.whitening.undo((signs * t * np.exp(signs * self.skews) - mean) / deviation)

    def even_sample(self, count: int) -> Floats:
        """Points that cover the density more evenly than random draws do."""
        nodes = np.linspace(-12, 12, 6001)
        densities = np.exp(power_log_densities(nodes[:, None], self.skews, self.powers))
        cumulative = (np.cumsum(densities, axis=0) - densities / 2) / densities.sum(axis=0)
        chances = even_draws(count, self.dimension)
        standard = [np.interp(own, shares, nodes) for own, shares in zip(chances.T, cumulative.T, strict=True)]
        return self.whitening.undo(np.column_stack(standard))


@dataclass(frozen=True, eq=False)
class StudentT:
    """Heavy tails round a cluster. A small share of it keeps a new row beyond a sharp edge from scoring -1000."""

    whitening: Whitening
    freedom: float = 4.0

    @property
    def dimension(self) -> int:
        return len(self.whitening.centre)

    def log_density(self, points: Floats) -> Floats:
        exponent = (self.freedom + self.dimension) / 2
        constant = (
            math.lgamma(exponent)
            - math.lgamma(self.freedom / 2)
            - self.dimension / 2 * math.log(self.freedom * math.pi)
        )
        squares = squared_norms(self.whitening.apply(points).clip(-_FAR, _FAR))
        return constant + self.whitening.log_jacobian - exponent * np.log1p(squares / self.freedom)

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        scales = np.sqrt(self.freedom / random.chisquare(self.freedom, (count, 1)))
        return self.whitening.undo(scales * random.standard_normal((count, self.dimension)))


def power_constants(skews: Floats, powers: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean and deviation of z, and the log density at the mode once z is standardised."""
    return constants_from_gammas(skews, powers, *(scipy.special.gammaln(order / powers) for order in (1, 2, 3)))


def constants_from_gammas(skews: Any, powers: Any, first: Any, second: Any, third: Any) -> tuple[Any, Any, Any]:
    """`power_constants` from log Γ(1 / p), log Γ(2 / p) and log Γ(3 / p). Kernels call it too, on single numbers."""
    mean = np.exp(second - first) * 2 * np.sinh(skews)
    deviation = np.sqrt(np.exp(third - first) * (2 * np.cosh(2 * skews) - 1) - mean * mean)
    return mean, deviation, np.log(deviation * powers / (2 * np.cosh(skews))) - first


def power_log_densities(standard: Floats, skews: Floats, powers: Floats) -> Floats:
    """Along single axes, elementwise."""
    mean, deviation, log_peak = power_constants(skews, powers)
    z = mean + deviation * standard
    if not skews.any() and (powers == 2).all():
        return np.asarray(log_peak - z * z)
    return np.asarray(log_peak - np.exp((powers * (np.log(np.abs(z) + 1e-300) - skews * np.sign(z))).clip(-100, 600)))


def gaussian_log_density(points: Floats, mean: Floats, covariance: Floats) -> Floats:
    """Without the constant in 2π, and finite however far out the point is."""
    root = np.linalg.cholesky(covariance)
    standard = np.clip(np.einsum("ij,kj->ik", points - mean, np.linalg.inv(root)), -_FAR, _FAR)
    return np.asarray(-squared_norms(standard) / 2 - np.log(np.diag(root)).sum())
