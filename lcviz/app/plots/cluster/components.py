"""The two kinds of component. Each gives its contours, and its density on a line."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from lcviz.app.plots.levels import Shape, hull
from lcviz.app.plots.moment import Moment
from lcviz.style import SHARES
from lcviz_core.arrays import Floats
from lcviz_core.compute.lazy import lazy


@dataclass(frozen=True, eq=False)
class LogConcave:
    """One component at one step of EM."""

    moment: Moment

    @lazy
    def shapes(self) -> dict[float, Shape]:
        """The smallest sets that hold each of SHARES. A uniform density has only its support."""
        relief = self.moment.relief
        regions = {share: shape for share, shape in relief.regions.items() if share in SHARES}
        return regions or {SHARES[-1]: relief.above(-np.inf)}

    def density(self, values: Floats) -> Floats:
        """Of a 1-D component."""
        return self.moment.relief.marginal(0, values)


@dataclass(frozen=True, eq=False)
class Gaussian:
    """One component of a Gaussian mixture."""

    mean: Floats
    covariance: Floats

    @lazy
    def shapes(self) -> dict[float, Shape]:
        """The ellipses or ellipsoids that hold each of SHARES."""
        dimension = len(self.mean)
        unit = _sphere(dimension) @ np.linalg.cholesky(self.covariance).T
        return {share: hull(self.mean + np.sqrt(stats.chi2.ppf(share, dimension)) * unit) for share in SHARES}

    def density(self, values: Floats) -> Floats:
        """Of a 1-D component."""
        return stats.norm.pdf(values, self.mean[0], np.sqrt(self.covariance[0, 0]))


def _sphere(dimension: int) -> Floats:
    """Points on the unit circle or sphere."""
    turns = np.linspace(0, 2 * np.pi, 96 if dimension == 2 else 32, endpoint=False)
    circle = np.column_stack([np.cos(turns), np.sin(turns)])
    if dimension == 2:
        return circle
    tilts = np.linspace(0.05, np.pi - 0.05, 17)
    return np.concatenate([np.insert(np.sin(tilt) * circle, 2, np.cos(tilt), axis=1) for tilt in tilts])
