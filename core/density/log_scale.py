"""A density that was fitted to the logarithms of some columns. It has no mass below their floors."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from lcviz_core.arrays import Bools, Floats
from lcviz_core.density.closed_form import Density


class LogScale(NamedTuple):
    """With r = (x - floor) / reach, a column becomes log r + r.

    That is a logarithm over most of the data, and linear far beyond, where heavy tails on a purely logarithmic scale
    would have no mean.
    """

    is_logged: Bools  # (d,)
    floors: Floats
    reaches: Floats

    def apply(self, points: Floats) -> tuple[Floats, Floats]:
        """The points on this scale, and the logarithm of the map's Jacobian: -inf at or below a floor."""
        ratios = (points[:, self.is_logged] - self.floors[self.is_logged]) / self.reaches[self.is_logged]
        is_inside = (ratios > 0).all(axis=1)
        ratios = ratios.clip(1e-300, 1e300)
        scaled = points.copy()
        scaled[:, self.is_logged] = np.log(ratios) + ratios
        log_jacobian = np.log1p(1 / ratios).sum(axis=1) - np.log(self.reaches[self.is_logged]).sum()
        return scaled, np.where(is_inside, log_jacobian, -np.inf)

    def undo(self, scaled: Floats) -> Floats:
        points = scaled.copy()
        ratios = np.real(scipy.special.wrightomega(scaled[:, self.is_logged]))
        points[:, self.is_logged] = self.floors[self.is_logged] + self.reaches[self.is_logged] * ratios
        return points

    def marginal(self, axes: tuple[int, ...]) -> "LogScale":
        return LogScale(self.is_logged[list(axes)], self.floors[list(axes)], self.reaches[list(axes)])


@dataclass(frozen=True, eq=False)
class OnLogScale:
    scaled: Density
    scale: LogScale

    @property
    def dimension(self) -> int:
        return self.scaled.dimension

    def log_density(self, points: Floats) -> Floats:
        scaled, log_jacobian = self.scale.apply(points)
        return np.asarray(self.scaled.log_density(scaled) + log_jacobian)

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        return self.scale.undo(self.scaled.sample(count, random))
