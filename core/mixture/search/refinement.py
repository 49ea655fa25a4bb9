"""Fitting a parametric mixture by L-BFGS. docs/mixture-method.md gives the objective and its reasons."""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from lcviz_core.arrays import Floats
from lcviz_core.density.closed_form import power_constants
from lcviz_core.mixture.search.data import Subset
from lcviz_core.mixture.search.likelihood import power_statistics
from lcviz_core.mixture.search.parametric import MAX_BACKGROUND, ParametricMixture

SHAPE_INFORMATION = 0.12  # About the Fisher information of a normal row on s or log(p - 1), whose priors are N(0, 1)


class Fit(NamedTuple):
    mixture: ParametricMixture
    pooling: float  # The strength, in rows, of the prior that the covariances are equal
    is_shaped: bool  # If not, the components are Gaussian.
    log_likelihood: float
    information: float
    log_prior: float
    sizes: Floats  # The observations in each component


def refine(subset: Subset, start: ParametricMixture, pooling: float, is_shaped: bool, information: float) -> Fit:
    """`information` is the weight of the mutual information of rows and components."""
    objective = Objective(subset, start, pooling, is_shaped, information)
    options = {"maxiter": 40 if is_shaped else 15, "ftol": 0.015 / subset.total, "gtol": 0.02}  # About 0.05 nats
    minimize(objective, np.zeros(len(objective.scales)), jac=True, method="L-BFGS-B", options=options)
    return objective.best


def rotated_to_independence(subset: Subset, mixture: ParametricMixture) -> ParametricMixture:
    """A Gaussian has no axes of its own. Turn each component's to where its rows look least normal."""
    maps, shares = [], mixture.responsibilities(subset) * subset.counts
    for affine, weights in zip(mixture.maps, shares, strict=False):
        members = weights >= 0.01 * weights.max()
        coordinates = subset.points[members] @ affine[:, :-1].T + affine[:, -1]
        maps.append(_independent_axes(coordinates, weights[members] / (weights[members].sum() + 1e-300)) @ affine)
    return mixture._replace(maps=np.array(maps))


def _independent_axes(coordinates: Floats, shares: Floats) -> Floats:
    """Jacobi rotations, by Hyvärinen's approximation of negentropy from one odd and one even bounded function."""
    dimension, angles = coordinates.shape[1], np.arange(24) * np.pi / 24
    rotation, cosines, sines = np.eye(dimension), np.cos(angles), np.sin(angles)
    for first, second in list(itertools.combinations(range(dimension), 2)) * (1 if dimension == 2 else 2):
        along = (coordinates[:, [first, second]] @ [cosines, sines]).astype(np.float32).clip(-9, 9)
        bell = np.exp(-(along**2) / 2)
        odd, even = shares @ (along * bell), shares @ bell - 0.5**0.5
        angle = np.argmax((7.41 * odd**2 + 33.67 * even**2).reshape(2, -1).sum(axis=0))
        turn, (cosine, sine) = np.eye(dimension), (cosines[angle], sines[angle])
        turn[np.ix_([first, second], [first, second])] = [[cosine, sine], [-sine, cosine]]
        coordinates, rotation = coordinates @ turn.T, turn @ rotation
    return rotation


class Objective:
    """Minus (log-likelihood + weight × information + log prior), and its gradient.

    The variables are changes from the start, scaled by their standard errors: of the log weights, of the maps in the
    start's own coordinates, of s, and of log(p - 1).
    """

    def __init__(
        self, subset: Subset, start: ParametricMixture, pooling: float, is_shaped: bool, information: float
    ) -> None:
        self._subset, self._start, self._pooling, self._is_shaped = subset, start, pooling, is_shaped
        self._background, self._information = max(subset.background, -1e30), information
        count, dimension = start.skews.shape
        self._square_maps = np.insert(start.maps, dimension, np.eye(dimension + 1)[-1], axis=1)
        sizes = np.exp(start.log_weights) * subset.total
        of_maps = np.repeat((1.5 * sizes[:-1] + pooling / 2 + 1e-3) ** -0.5, dimension * (dimension + 1))
        of_shapes = np.repeat((SHAPE_INFORMATION * sizes[:-1] + 1) ** -0.5, dimension) * is_shaped
        self.scales = np.concatenate([(sizes + 1) ** -0.5, of_maps, of_shapes, of_shapes])
        ends = np.cumsum([0, count + 1, start.maps.size, start.skews.size, start.skews.size])
        self._parts = [slice(*pair) for pair in itertools.pairwise(ends)]
        self.best, self._best_value = Fit(start, pooling, is_shaped, -np.inf, 0.0, 0.0, sizes[:-1]), -np.inf

    def mixture_at(self, variables: Floats) -> ParametricMixture:
        start, changes = self._start, self.scales * variables
        log_weights, maps, skews, log_powers = (changes[part] for part in self._parts)
        log_weights = log_weights + start.log_weights
        log_powers = log_powers.reshape(start.powers.shape) + np.log(start.powers - 1)
        return ParametricMixture(
            log_weights - np.logaddexp.reduce(log_weights),
            start.maps + maps.reshape(start.maps.shape) @ self._square_maps,
            (start.skews + skews.reshape(start.skews.shape)).clip(-5, 5),
            1 + np.exp(log_powers.clip(-6, 3.5)),  # Beyond these bounds the shape no longer changes.
        )

    def __call__(self, variables: Floats) -> tuple[float, Floats]:
        mixture = log_weights, maps, skews, powers = self.mixture_at(variables)
        linear, log_powers = maps[..., :-1], np.log(powers - 1)
        log_determinants, by_log_determinant = np.linalg.slogdet(linear)[1], np.linalg.inv(linear).swapaxes(1, 2)
        # The shape's constants here, and a small step further in s and in log(p - 1)
        step = 1e-5
        steps = step * np.eye(3)[1:, :, None, None]
        mean, deviation, log_peak = power_constants(skews + steps[0], powers + (powers - 1) * steps[1])

        axes = np.concatenate([maps * deviation[0][..., None], skews[..., None], powers[..., None]], axis=2)
        axes[..., -3] += mean[0]
        constants = log_weights + np.append(log_determinants + log_peak[0].sum(axis=1), self._background)
        cluster_weights = log_weights[:-1] - np.logaddexp.reduce(log_weights[:-1])
        sums = power_statistics(self._subset.batches, axes, constants, cluster_weights, self._information)
        log_prior, prior_by_weights, prior_by_linear = self._log_prior(mixture, log_determinants, by_log_determinant)

        by_constants, by_rows, masses = sums.by_constants[:-1], sums.by_axes[..., :-2], sums.masses[:-1]
        by_weights = sums.by_constants + prior_by_weights
        by_weights[:-1] -= self._information * (masses - np.exp(cluster_weights) * masses.sum())
        by_weights -= np.exp(log_weights) * by_weights.sum()
        by_maps = by_rows * deviation[0][..., None]
        by_maps[..., :-1] += by_constants[:, None, None] * by_log_determinant + prior_by_linear
        through_constants = (
            (by_rows * maps).sum(axis=2) * (deviation[1:] - deviation[0])
            + by_rows[..., -1] * (mean[1:] - mean[0])
            + by_constants[:, None] * (log_peak[1:] - log_peak[0])
        ) / step
        by_skews = sums.by_axes[..., -2] + through_constants[0] - skews
        by_log_powers = sums.by_axes[..., -1] * (powers - 1) + through_constants[1] - log_powers
        gradient = np.concatenate(
            [by_weights, by_maps @ self._square_maps.swapaxes(1, 2), by_skews, by_log_powers], axis=None
        )

        log_likelihood, information = sums.totals
        value = log_likelihood + self._information * information + log_prior
        if not np.isfinite(value + gradient.sum()):  # A step too far. The line search comes back from it.
            return 1e30, np.zeros(len(gradient))
        if value > self._best_value:
            self._best_value = value
            self.best = Fit(mixture, self._pooling, self._is_shaped, log_likelihood, information, log_prior, masses)
        return -value, -gradient * self.scales

    def _log_prior(
        self, mixture: ParametricMixture, log_determinants: Floats, by_log_determinant: NDArray
    ) -> tuple[float, Floats, Floats]:
        """With its derivatives in the log weights and in the maps' linear parts.

        The precisions are Wishart about their mean. The background has half a row, and is held below MAX_BACKGROUND.
        """
        linear, total = mixture.maps[..., :-1], self._subset.total
        mean_precision = np.einsum("kij,kil->jl", linear, linear) / len(linear)
        mean_precision *= 1 + 1e-13 * np.eye(len(mean_precision))
        unlikeness = len(linear) * np.linalg.slogdet(mean_precision)[1] / 2 - log_determinants.sum()
        shapes = (np.square(mixture.skews).sum() + np.square(np.log(mixture.powers - 1)).sum()) / 2
        excess = max(mixture.log_weights[-1] - np.log(MAX_BACKGROUND), 0.0)
        by_weights = np.zeros(len(linear) + 1)
        by_weights[-1] = 0.5 - 2 * total * excess
        value = 0.5 * mixture.log_weights[-1] - total * excess**2 - self._pooling * unlikeness - shapes
        return value, by_weights, self._pooling * (by_log_determinant - linear @ np.linalg.inv(mean_precision))
