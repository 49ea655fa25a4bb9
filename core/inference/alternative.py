"""The densities on the line that the universal test sets against all log-concave ones."""

import math
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.jit import kernel

_EM_STEPS = 25
# A normal density this many grid steps wide sums to 1 / step over the grid, to 1e-5.
_LEAST_DEVIATION = 1.0
_DECILES, _DECILE_RANGE = np.array([0.1, 0.5, 0.9]), 2.56  # The latter of the standard normal
_STRAIGHT, _SKEWED = 100.0, 0.1  # Widths, in deviations, at which the scale is linear and nearly logarithmic


class Alternative(NamedTuple):
    """A mixture of normals in asinh((x - origin) / width), which is x itself near the origin and its logarithm beyond.

    It has one observation's worth of a Cauchy tail, so that a single far point cannot void the evidence.
    """

    origin: float
    width: float
    shares: Floats
    means: Floats
    variances: Floats
    tail_share: float
    tail_centre: float
    tail_scale: float

    def log_density(self, x: Floats) -> Floats:
        y = np.arcsinh((x - self.origin) / self.width)
        bells = np.exp(np.square(y - self.means[:, None]) / (-2 * self.variances[:, None]))
        body = np.einsum("k,kn->n", self.shares / np.sqrt(2 * math.pi * self.variances), bells)
        body /= np.hypot(x - self.origin, self.width)
        tail = self.tail_scale / math.pi / (self.tail_scale**2 + np.square(x - self.tail_centre))
        return np.asarray(np.log((1 - self.tail_share) * body + self.tail_share * tail + 1e-300))


def fit_alternatives(x: Floats, weights: Floats, step: float, quick: bool = False) -> list[Alternative]:
    """For several modes, for heavy tails, and for a long tail on either side. `x` is sorted, and rounded to `step`."""
    below = np.cumsum(weights)

    def rows_at(levels: Floats) -> Ints:
        return np.searchsorted(below, levels * below[-1])

    low, centre, high = x[rows_at(_DECILES)]
    scale = max((high - low) / _DECILE_RANGE or x[-1] - x[0], 3 * step)

    def fit(origin: float, width: float, size: int) -> Alternative:
        y = np.arcsinh((x - origin) / width)
        least = (_LEAST_DEVIATION * step / width) ** 2
        deviation = (np.ptp(y[rows_at(_DECILES)]) / _DECILE_RANGE or y[-1] - y[0]) / size
        shares, means = np.full(size, 1 / size), y[rows_at((np.arange(size) + 0.5) / size)]
        variances = np.full(size, max(deviation**2, least))
        _run_em(y, weights, shares, means, variances, least)
        return Alternative(origin, width, shares, means, variances, 1 / (below[-1] + 2), centre, scale)

    alternatives = [fit(centre, _STRAIGHT * scale, 2), fit(centre, scale, 1)]
    if quick:
        return alternatives
    alternatives += [fit(centre, _STRAIGHT * scale, 4), fit(centre, _STRAIGHT * scale, 8), fit(centre, scale, 3)]
    return alternatives + [fit(end, max(_SKEWED * scale, 3 * step), 2) for end in (x[0], x[-1])]


@kernel
def _run_em(x: Floats, weights: Floats, shares: Floats, means: Floats, variances: Floats, least: float) -> None:
    """In place. Each component has one more observation at its start, which keeps it from collapsing on a tie."""
    count = len(means)
    start_means, start_variances = means.copy(), variances.copy()
    terms, peaks, sums = np.empty(count), np.empty(count), np.empty((3, count))
    for _ in range(_EM_STEPS):
        for k in range(count):
            offset = start_means[k] - means[k]
            sums[0, k], sums[1, k], sums[2, k] = 1.0, offset, start_variances[k] + offset * offset
            peaks[k] = shares[k] / math.sqrt(variances[k])
        for i in range(len(x)):
            total = 1e-300
            for k in range(count):
                terms[k] = peaks[k] * math.exp(-min((x[i] - means[k]) ** 2 / (2 * variances[k]), 600.0))
                total += terms[k]
            for k in range(count):
                share, offset = weights[i] * terms[k] / total, x[i] - means[k]
                sums[0, k] += share
                sums[1, k] += share * offset
                sums[2, k] += share * offset * offset
        total = 0.0
        for k in range(count):
            total += sums[0, k]
        for k in range(count):
            shift = sums[1, k] / sums[0, k]
            shares[k], means[k] = sums[0, k] / total, means[k] + shift
            variances[k] = max(sums[2, k] / sums[0, k] - shift * shift, least, 1e-20)
