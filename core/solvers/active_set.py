"""The exact 1-D estimate with its minimal set of knots, by the active set of Dümbgen, Hüsler and Rufibach.

The log density is linear between knots. With the knots fixed, Newton's method finds the best values. If those are
not concave, move towards them until a kink vanishes, and drop that knot. If they are, add the knot that gains most.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.jit import inlined, kernel
from lcviz_core.density.sample import WeightedSample
from lcviz_core.solvers.snapshots import KnotSnapshot

_FLAT = 1e-10  # A change of slope below this is no kink.
_MIN_GAIN = 1e-11
_MAX_STEPS = 100_000


def solve(
    sample: WeightedSample, _random: np.random.Generator | None = None, start: tuple[Ints, Floats] | None = None
) -> Iterator[KnotSnapshot]:
    """From the uniform density, or from the knots and values of an earlier fit to the same points."""
    x, weights = sample.points[:, 0].copy(), sample.weights
    knots, values = start or (np.array([0, sample.size - 1]), np.full(2, -math.log(x[-1] - x[0])))
    knots, values, mean, is_best = _optimise(x, weights, knots, values)
    phase, converged, record = "start", False, -math.inf
    for iteration in itertools.count():
        objective = sample.log_likelihood(mean)
        yield KnotSnapshot(
            iteration=iteration,
            phase=phase,
            objective=objective,
            n_pieces=len(knots) - 1,
            converged=converged,
            sample=sample,
            knots=knots,
            values=values,
        )
        if phase == "done":
            return
        count = len(knots)
        if is_best:
            # In exact arithmetic every round gains, so one that does not has reached the limit of rounding.
            if mean > record:
                knots, values = _add_best_knot(x, weights, knots, values)
            converged, record = len(knots) == count, mean
        if converged or iteration == _MAX_STEPS:
            phase = "done"
            continue
        phase = "add knot" if is_best else "drop knot"
        knots, values, mean, is_best = _optimise(x, weights, knots, values)


@kernel
def _optimise(x: Floats, weights: Floats, knots: Ints, values: Floats) -> tuple[Ints, Floats, float, bool]:
    """Move values (K,) towards the best on these knots, as far as they stay concave.

    x (n,) is sorted, and knots (K,) are positions in it. Returns the knots without one whose kink vanished, their
    normalised values, the mean log density, and whether the best values were reached.
    """
    count = len(knots)
    widths, shares, target = np.empty(count - 1), np.zeros(count), values.copy()
    shares[0] = weights[0]
    for k in range(count - 1):
        widths[k] = x[knots[k + 1]] - x[knots[k]]
        left, right = 0.0, 0.0
        for i in range(knots[k] + 1, knots[k + 1] + 1):
            left, right = left + weights[i] * (x[knots[k + 1]] - x[i]), right + weights[i] * (x[i] - x[knots[k]])
        shares[k] += left / widths[k]
        shares[k + 1] += right / widths[k]
    _newton(widths, shares, target, np.empty((5, count)))

    length, vanishing = 1.0, -1
    for k in range(1, count - 1):
        before, after = _kink(widths, values, k), _kink(widths, target, k)
        reach = min(max(before, 0.0) / max(before - after, 1e-300), 1.0)
        if after < _FLAT and reach <= length:
            length, vanishing = reach, k
    for k in range(count):
        target[k] = values[k] + length * (target[k] - values[k])
    mass, mean = _mass(widths, target), 0.0
    kept_knots, kept_values = np.empty(count - (vanishing >= 0), np.int64), np.empty(count - (vanishing >= 0))
    for k in range(count):
        mean += shares[k] * (target[k] - math.log(mass))
        if k != vanishing:
            place = k - (0 <= vanishing < k)
            kept_knots[place], kept_values[place] = knots[k], target[k] - math.log(mass)
    return kept_knots, kept_values, mean, vanishing < 0


@kernel
def _add_best_knot(x: Floats, weights: Floats, knots: Ints, values: Floats) -> tuple[Ints, Floats]:
    """The knots and values with the best new knot added, or unchanged if none gains.

    The gain of a kink at t is ∫ (F - F_n) up to t. It is zero at every knot, so each piece is summed by itself.
    """
    best, best_gain, best_piece, best_value = -1, 0.0, 0, 0.0
    for k in range(len(knots) - 1):
        left, width = x[knots[k]], x[knots[k + 1]] - x[knots[k]]
        slope = (values[k + 1] - values[k]) / width
        whole = width * width * _segment(values[k], values[k + 1])[1]
        scale = whole
        for i in range(knots[k] + 1, knots[k + 1]):
            whole -= weights[i] * (x[knots[k + 1]] - x[i])
        mass, moment = 0.0, 0.0
        for i in range(knots[k] + 1, knots[k + 1]):
            t = x[i] - left
            value = values[k] + slope * t
            gain = t * t * _segment(values[k], value)[1] - (mass * t - moment) - whole * t / width
            if gain > best_gain and gain > _MIN_GAIN * scale and 0 < t < width:
                best, best_gain, best_piece, best_value = i, gain, k, value
            mass, moment = mass + weights[i], moment + weights[i] * t
    if best < 0:
        return knots, values
    more_knots, more_values = np.full(len(knots) + 1, best), np.full(len(knots) + 1, best_value)
    for k in range(len(knots)):
        more_knots[k + (k > best_piece)], more_values[k + (k > best_piece)] = knots[k], values[k]
    return more_knots, more_values


@inlined
def _newton(widths: Floats, shares: Floats, values: Floats, work: Floats) -> None:
    """Maximise shares · values - ∫ exp, in place. The Hessian is tridiagonal."""
    count = len(values)
    residual, diagonal, upper, step, trial = work[0], work[1], work[2], work[3], work[4]
    for _ in range(300):
        for k in range(count):
            residual[k], diagonal[k], upper[k] = shares[k], 1e-300, 0.0
        for k in range(count - 1):
            _, left, right, cross = _segment(values[k], values[k + 1])
            residual[k] -= widths[k] * left
            residual[k + 1] -= widths[k] * right
            diagonal[k] += widths[k] * max(left - cross, 0.0)
            diagonal[k + 1] += widths[k] * max(right - cross, 0.0)
            upper[k] = widths[k] * cross
        step[0] = residual[0]
        for k in range(1, count):
            factor = upper[k - 1] / diagonal[k - 1]
            diagonal[k] -= factor * upper[k - 1]
            step[k] = residual[k] - factor * step[k - 1]
        decrement, longest, linear = 0.0, 0.0, 0.0
        for k in range(count - 1, -1, -1):
            step[k] = (step[k] - (upper[k] * step[k + 1] if k < count - 1 else 0.0)) / diagonal[k]
            decrement, linear = decrement + step[k] * residual[k], linear + step[k] * shares[k]
            longest = max(longest, abs(step[k]) / (1 + abs(values[k])))
        length, mass = 1.0, _mass(widths, values)
        for _ in range(60):
            for k in range(count):
                trial[k] = values[k] + length * step[k]
            if length * linear - _mass(widths, trial) + mass >= 0.25 * length * decrement - 1e-14:
                break
            length /= 2
        for k in range(count):
            values[k] = trial[k]
        if longest < 1e-7:  # The convergence is quadratic, so this last step was exact.
            return


@inlined
def _kink(widths: Floats, values: Floats, k: int) -> float:
    return float((values[k] - values[k - 1]) / widths[k - 1] - (values[k + 1] - values[k]) / widths[k])


@inlined
def _mass(widths: Floats, values: Floats) -> float:
    mass = 0.0
    for k in range(len(widths)):
        mass += widths[k] * _segment(values[k], values[k + 1])[0]
    return mass


@inlined
def _segment(left: float, right: float) -> tuple[float, float, float, float]:
    """∫ exp((1 - t) left + t right) over [0, 1], against 1, 1 - t, t and t (1 - t)."""
    drop, top = abs(left - right), math.exp(max(left, right))
    tail = math.exp(-drop)
    if drop < 0.25:  # The recurrence M_k = (k M_k-1 - tail) / drop cancels here, but is stable downwards.
        second = tail / 14
        for k in range(13, 2, -1):
            second = (drop * second + tail) * (1 / k)
        first = (drop * second + tail) / 2
        zeroth = drop * first + tail
    else:
        zeroth = (1 - tail) / drop
        first = (zeroth - tail) / drop
        second = (2 * first - tail) / drop
    high, low = top * (zeroth - first), top * first
    return top * zeroth, high if left > right else low, low if left > right else high, top * (first - second)
