"""The objective of a parametric mixture, with its gradient.

A search evaluates it about a thousand times. Each evaluation turns the variables into a mixture, passes over the rows,
and carries the derivatives back to the variables by the chain rule.
"""

import math
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Singles
from lcviz_core.compute.jit import inlined, lean_kernel
from lcviz_core.density.closed_form import constants_from_gammas
from lcviz_core.mixture.search.data import Subset
from lcviz_core.mixture.search.likelihood import PowerSums, power_pass
from lcviz_core.mixture.search.parametric import MAX_BACKGROUND, ParametricMixture

SHAPE_INFORMATION = 0.12  # About the Fisher information of a normal row on s or log(p - 1), whose priors are N(0, 1)
_STEP = 1e-5  # Of the finite differences of a shape's constants
_RIDGE = 1e-13  # The share by which a precision's diagonal is raised, so that rounding cannot make it indefinite
_MEAN, _DEVIATION, _LOG_PEAK = range(3)

_constants_from_gammas = inlined(constants_from_gammas)


class Fit(NamedTuple):
    mixture: ParametricMixture
    pooling: float  # The strength, in rows, of the prior that the covariances are equal
    is_shaped: bool  # If not, the components are Gaussian.
    log_likelihood: float
    information: float
    log_prior: float
    sizes: Floats  # The observations in each component


class _Derived(NamedTuple):
    """What follows from a mixture of K components without a look at the rows."""

    table: Singles  # (K, d, d + 5), for `power_pass`
    offsets: Singles  # (2 K + 1,), likewise
    constants: Floats  # (K, d, 3, 3): of each shape, as it is and after a small step in s and in log(p - 1)
    inverses: Floats  # (K + 1, d, d): of each component's precision, and last of the mean of those precisions


class Objective:
    """Minus (log-likelihood + weight × information + log prior), and its gradient.

    The variables are changes from the start, scaled by their standard errors: of the log weights, of the maps in the
    start's own coordinates, of s, and of log(p - 1).
    """

    def __init__(
        self, subset: Subset, start: ParametricMixture, pooling: float, is_shaped: bool, information: float
    ) -> None:
        self._batches = subset.batches
        self._total = subset.total
        self._background = max(subset.background, -1e30)
        self._start = ParametricMixture(*(np.array(each, float, order="C") for each in start))
        self._pooling = float(pooling)
        self._is_shaped = is_shaped
        self._information = float(information)

        count, dimension = start.skews.shape
        sizes = np.exp(start.log_weights) * self._total
        of_maps = np.repeat((1.5 * sizes[:-1] + pooling / 2 + 1e-3) ** -0.5, dimension * (dimension + 1))
        of_shapes = np.repeat((SHAPE_INFORMATION * sizes[:-1] + 1) ** -0.5, dimension) * is_shaped
        self.scales = np.concatenate([(sizes + 1) ** -0.5, of_maps, of_shapes, of_shapes])

        self._changes, self._changes_by_field = _flat_like(start)
        self._gradient, self._gradient_by_field = _flat_like(start)
        self._mixture = _flat_like(start)[1]
        self._sums = PowerSums.empty(count, dimension)
        self._derived = _Derived(
            table=np.empty((count, dimension, dimension + 5), np.float32),
            offsets=np.empty(2 * count + 1, np.float32),
            constants=np.empty((count, dimension, 3, 3)),
            inverses=np.empty((count + 1, dimension, dimension)),
        )
        self._best_value = -np.inf
        self._best_variables: Floats | None = None

    def __call__(self, variables: Floats) -> tuple[float, Floats]:
        log_prior = self._evaluate(variables)
        _chain_rule(
            self._start,
            self._mixture,
            self._derived,
            self._sums,
            self._total,
            self._pooling,
            self._information,
            self._gradient_by_field,
        )
        log_likelihood, information = self._sums.totals.tolist()
        value = log_likelihood + self._information * information + log_prior
        if not math.isfinite(value + self._gradient.sum()):  # A step too far. The line search comes back from it.
            return 1e30, np.zeros(len(variables))
        if value > self._best_value:
            self._best_value = value
            self._best_variables = variables.copy()
        return -value, -self._gradient * self.scales

    @property
    def best(self) -> Fit:
        """Of all the calls so far. It is the start, with no likelihood, if none of them was finite."""
        if self._best_variables is None:
            sizes = np.exp(self._start.log_weights[:-1]) * self._total
            return Fit(self._start, self._pooling, self._is_shaped, -np.inf, 0.0, 0.0, sizes)
        log_prior = self._evaluate(self._best_variables)
        mixture = ParametricMixture(*(each.copy() for each in self._mixture))
        log_likelihood, information = self._sums.totals.tolist()
        sizes = self._sums.masses[:-1].copy()
        return Fit(mixture, self._pooling, self._is_shaped, log_likelihood, information, log_prior, sizes)

    def _evaluate(self, variables: Floats) -> float:
        """Fill the mixture and the sums over the rows, and return the log prior."""
        derived = self._derived
        np.multiply(self.scales, variables, out=self._changes)
        _move(self._start, self._changes_by_field, self._mixture)
        log_prior = _derive(self._mixture, self._background, self._total, self._pooling, derived)
        power_pass(self._batches, derived.table, derived.offsets, self._information, self._sums)
        return log_prior


def _flat_like(mixture: ParametricMixture) -> tuple[Floats, ParametricMixture]:
    """One vector, and views of its parts that have the shapes of the mixture's fields."""
    flat = np.empty(sum(field.size for field in mixture))
    views = []
    start = 0
    for field in mixture:
        views.append(flat[start : start + field.size].reshape(field.shape))
        start += field.size
    return flat, ParametricMixture(*views)


@lean_kernel
def _move(start: ParametricMixture, changes: ParametricMixture, mixture: ParametricMixture) -> None:
    """Set `mixture` to the start with these changes."""
    count, dimension = start.skews.shape
    for k in range(count + 1):
        mixture.log_weights[k] = start.log_weights[k] + changes.log_weights[k]
    log_total = _log_sum_exp(mixture.log_weights, count + 1)
    for k in range(count + 1):
        mixture.log_weights[k] -= log_total
    for k in range(count):
        for i in range(dimension):
            for j in range(dimension + 1):
                entry = start.maps[k, i, j] + (changes.maps[k, i, j] if j == dimension else 0.0)
                for m in range(dimension):
                    entry += changes.maps[k, i, m] * start.maps[k, m, j]
                mixture.maps[k, i, j] = entry
            # Beyond these bounds the shape no longer changes.
            log_power = math.log(start.powers[k, i] - 1) + changes.powers[k, i]
            mixture.powers[k, i] = 1 + math.exp(_clipped(log_power, -6.0, 3.5))
            mixture.skews[k, i] = _clipped(start.skews[k, i] + changes.skews[k, i], -5.0, 5.0)


@lean_kernel
def _derive(mixture: ParametricMixture, background: float, rows: float, pooling: float, derived: _Derived) -> float:
    """Fill `derived`, and return the log prior.

    The precisions are Wishart about their mean. The background has half a row, and is held below MAX_BACKGROUND.
    """
    log_weights, maps, skews, powers = mixture
    table, offsets, constants, inverses = derived
    count, dimension = skews.shape
    log_prior = 0.5 * log_weights[count] - rows * _excess(log_weights) * _excess(log_weights)
    log_clustered = _log_sum_exp(log_weights, count)
    for i in range(dimension):
        for j in range(dimension):
            inverses[count, i, j] = 0.0
            for k in range(count):
                precision = 0.0
                for m in range(dimension):
                    precision += maps[k, m, i] * maps[k, m, j]
                inverses[k, i, j] = precision * (1 + _RIDGE * (i == j))
                inverses[count, i, j] += inverses[k, i, j] / count
    for k in range(count):
        log_peak = 0.0
        for i in range(dimension):
            skew = skews[k, i]
            power = powers[k, i]
            log_prior -= (skew * skew + math.log(power - 1) * math.log(power - 1)) / 2
            for step in range(3):
                s = skew + _STEP * (step == 1)
                p = power + _STEP * (step == 2) * (power - 1)
                found = _constants_from_gammas(s, p, math.lgamma(1 / p), math.lgamma(2 / p), math.lgamma(3 / p))
                for place in range(3):
                    constants[k, i, step, place] = found[place]
            log_peak += constants[k, i, 0, _LOG_PEAK]
            for j in range(dimension):
                table[k, i, j] = maps[k, i, j] * constants[k, i, 0, _DEVIATION]
            table[k, i, dimension] = maps[k, i, dimension] * constants[k, i, 0, _DEVIATION] + constants[k, i, 0, _MEAN]
            table[k, i, dimension + 1] = skew
            table[k, i, dimension + 2] = power
            table[k, i, dimension + 3] = math.exp(-skew)
            table[k, i, dimension + 4] = math.exp(skew)
        log_determinant = _invert(inverses, k) / 2
        log_prior += pooling * log_determinant
        offsets[k] = log_weights[k] + log_determinant + log_peak
        offsets[count + 1 + k] = log_weights[k] - log_clustered
    offsets[count] = log_weights[count] + background
    return log_prior - pooling * count * _invert(inverses, count) / 2


@lean_kernel
def _chain_rule(
    start: ParametricMixture,
    mixture: ParametricMixture,
    derived: _Derived,
    sums: PowerSums,
    rows: float,
    pooling: float,
    information: float,
    gradient: ParametricMixture,
) -> None:
    """Fill `gradient` with the derivatives of the objective, prior included, in the changes that `_move` takes."""
    log_weights, maps, skews, powers = mixture
    _, _, constants, inverses = derived
    count, dimension = skews.shape

    log_clustered = _log_sum_exp(log_weights, count)
    clustered_rows = 0.0
    for k in range(count):
        clustered_rows += sums.masses[k]
    total = gradient.log_weights[count] = sums.by_constants[count] + 0.5 - 2 * rows * _excess(log_weights)
    for k in range(count):
        surplus = sums.masses[k] - math.exp(log_weights[k] - log_clustered) * clustered_rows
        gradient.log_weights[k] = sums.by_constants[k] - information * surplus
        total += gradient.log_weights[k]
    for k in range(count + 1):
        gradient.log_weights[k] -= math.exp(log_weights[k]) * total

    for k in range(count):
        for i in range(dimension):
            by_mean = sums.by_axes[k, i, dimension]
            by_deviation = by_mean * maps[k, i, dimension]
            by_shift = gradient.maps[k, i, dimension] = by_mean * constants[k, i, 0, _DEVIATION]
            for m in range(dimension):
                gradient.maps[k, i, m] = by_shift * start.maps[k, m, dimension]
            for j in range(dimension):
                by_deviation += sums.by_axes[k, i, j] * maps[k, i, j]
                by_entry = sums.by_axes[k, i, j] * constants[k, i, 0, _DEVIATION]
                for m in range(dimension):
                    pull = (sums.by_constants[k] + pooling) * inverses[k, m, j] - pooling * inverses[count, m, j]
                    by_entry += maps[k, i, m] * pull
                for m in range(dimension):
                    gradient.maps[k, i, m] += by_entry * start.maps[k, m, j]

            by_skew = sums.by_axes[k, i, dimension + 1] - skews[k, i]
            by_power = sums.by_axes[k, i, dimension + 2] * (powers[k, i] - 1) - math.log(powers[k, i] - 1)
            by_constant = (by_mean, by_deviation, sums.by_constants[k])
            for place in range(3):
                by_skew += by_constant[place] * (constants[k, i, 1, place] - constants[k, i, 0, place]) / _STEP
                by_power += by_constant[place] * (constants[k, i, 2, place] - constants[k, i, 0, place]) / _STEP
            gradient.skews[k, i] = by_skew
            gradient.powers[k, i] = by_power


@inlined
def _invert(matrices: Floats, k: int) -> float:
    """Invert the positive definite matrix k in place, by Gauss-Jordan elimination. Returns its log determinant."""
    size = matrices.shape[1]
    log_determinant = 0.0
    for pivot in range(size):
        log_determinant += math.log(matrices[k, pivot, pivot])
        reciprocal = 1 / matrices[k, pivot, pivot]
        matrices[k, pivot, pivot] = 1.0
        for j in range(size):
            matrices[k, pivot, j] *= reciprocal
        for i in range(size):
            if i != pivot:
                factor = matrices[k, i, pivot]
                matrices[k, i, pivot] = 0.0
                for j in range(size):
                    matrices[k, i, j] -= factor * matrices[k, pivot, j]
    return log_determinant


@inlined
def _excess(log_weights: Floats) -> float:
    """By how much the background's log weight exceeds its limit."""
    return _clipped(log_weights[len(log_weights) - 1] - math.log(MAX_BACKGROUND), 0.0, math.inf)


@inlined
def _log_sum_exp(values: Floats, count: int) -> float:
    """Of the first `count` values."""
    top = values[0]
    for k in range(count):
        top = _clipped(values[k], top, math.inf)
    total = 0.0
    for k in range(count):
        total += math.exp(values[k] - top)
    return float(top + math.log(total))


@inlined
def _clipped(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value
