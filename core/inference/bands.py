"""Pointwise confidence intervals for a 1-D density, by a bootstrap from the fit.

The error of a density estimate has a variance in proportion to the density, so its square root has about the same
error whatever its size. The interval is centred on the root of the fit. Its radius is a quantile of the absolute errors
that refits make on samples from the fit, so it includes their bias. Percentiles of refits would double that bias.
"""

from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.compute.lazy import last_of
from lcviz_core.density import univariate
from lcviz_core.density.sample import WeightedSample, prepare_sample
from lcviz_core.density.tent import Tent
from lcviz_core.errors import InputError
from lcviz_core.solvers import active_set

_MOST_DRAWS = 100


class Bootstrap(NamedTuple):
    values: Floats  # (n,) the sample's distinct values, in rising order
    shares: Floats  # (n,) the fit's mass nearest to each value
    size: int  # Observations in a resample
    x: Floats  # (m,) where the intervals are wanted
    roots: Floats  # (m,) the square root of the fit at x, or beyond the data at their nearer end

    @property
    def inner_x(self) -> Floats:
        return np.clip(self.x, self.values[0], self.values[-1])


def prepare_bootstrap(sample: WeightedSample, size: int, x: Floats) -> Bootstrap:
    """Resamples are rounded to the sample's own values, so that they have its ties, and cost no more to fit."""
    tent = _fit(sample)
    values = sample.original[:, 0]
    below = univariate.cdf(tent, values[:-1] + np.diff(values) / 2)
    shares = np.maximum(np.diff(np.r_[0.0, below, 1.0]), 0)
    return Bootstrap(values, shares / shares.sum(), size, x, _roots(tent, x))


def resampled_errors(bootstrap: Bootstrap, seed: int) -> Floats:
    """(m,) the absolute error in the square root of one refit."""
    random = np.random.default_rng(seed)
    for _ in range(_MOST_DRAWS):
        counts = random.multinomial(bootstrap.size, bootstrap.shares)
        if np.count_nonzero(counts) > 1:  # One repeated point has no estimate.
            refit = _fit(prepare_sample(bootstrap.values[:, None], counts))
            return np.abs(_roots(refit, bootstrap.x) - bootstrap.roots)
    raise InputError("Nearly all the weight lies on one point, so resamples have no density. Use more even weights.")


def intervals(bootstrap: Bootstrap, errors: Floats, level: float) -> tuple[Floats, Floats]:
    """The lower and upper densities at x, from the errors (resamples, m)."""
    # With these plotting positions, one more error falls below the quantile with probability `level`.
    radii = np.quantile(errors, level, axis=0, method="weibull")
    lower = np.maximum(bootstrap.roots - radii, 0) ** 2
    upper = (bootstrap.roots + radii) ** 2
    # Beyond the data the fit is 0, but the truth need not be. A falling density that is f at a distance t has a mass
    # of at least f t there, and all observations miss that mass with a probability below exp(-size f t).
    distances = np.abs(bootstrap.x - bootstrap.inner_x)
    is_beyond = distances > 0
    lower[is_beyond] = 0
    if level < 1:
        upper[is_beyond] = np.minimum(upper[is_beyond], -np.log1p(-level) / bootstrap.size / distances[is_beyond])
    return lower, upper


def _fit(sample: WeightedSample) -> Tent:
    return last_of(active_set.solve(sample)).tent()


def _roots(tent: Tent, x: Floats) -> Floats:
    """Beyond its outer knots, the density keeps its value there. Its drop to 0 says nothing about the truth."""
    return np.exp(np.interp(x, tent.vertices[:, 0], tent.log_heights) / 2)
