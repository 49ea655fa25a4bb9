"""Samples on a line, their estimates, and how far an estimate is from the truth."""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from lcviz.analysis.density import estimate
from lcviz.data.generators import generate
from lcviz.data.table import LogDensity
from lcviz_core.arrays import Floats
from lcviz_core.density.tent import Tent

# The lessons' light-tailed densities have next to no mass beyond this.
_EVERYWHERE = np.linspace(-8, 22, 7501)


class Fitted(NamedTuple):
    """(n,) points, the log density they came from, and their exact maximum-likelihood estimate."""

    points: Floats
    log_truth: LogDensity
    tent: Tent

    def truth(self, x: Floats) -> Floats:
        """The true density."""
        return np.exp(self.log_truth(x))

    def estimate(self, x: Floats) -> Floats:
        """The estimated density."""
        return np.exp(self.tent.log_density(x[:, None]))

    def error(self, density: Callable[[Floats], Floats]) -> float:
        """The squared Hellinger distance ½ ∫ (√f - √g)² of any density from the truth."""
        gaps = np.sqrt(density(_EVERYWHERE)) - np.sqrt(self.truth(_EVERYWHERE))
        return float(np.trapezoid(gaps**2, _EVERYWHERE) / 2)


def fitted(generator: str, size: int, seed: int) -> Fitted:
    """The very sample that the sidebar gives for these settings."""
    points, log_truth, _ = generate(generator, size, 1, seed)
    return Fitted(points[:, 0], cast(LogDensity, log_truth), estimate(points).tent())
