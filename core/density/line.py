"""The distribution function of any 1-D density, from its values at many nodes."""

from collections.abc import Callable
from typing import NamedTuple, Self
from weakref import WeakKeyDictionary

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.density.closed_form import Density

_NODES = 3000  # Of each kind


class Line(NamedTuple):
    nodes: Floats
    cumulative: Floats  # From 0 to 1
    log_mass: float  # Of the function that was integrated

    @classmethod
    def of(cls, log_density: Callable[[Floats], Floats], draws: Floats) -> Self:
        """The nodes are dense where the (n,) draws are, even across their range, and ever further apart beyond it."""
        low, high = np.quantile(draws, [0.001, 0.999])
        beyond = (high - low) * np.expm1(np.linspace(0, 3, _NODES // 3) ** 2) / 10
        quantiles = np.quantile(draws, np.linspace(0, 1, _NODES))
        nodes = np.unique(np.concatenate([low - beyond, np.linspace(low, high, _NODES), quantiles, high + beyond]))
        # Gauss's rule with two points never asks for the value at a node, where a tent may jump.
        widths = np.diff(nodes)
        places = nodes[:-1] + widths * (0.5 + np.array([[-1], [1]]) / 12**0.5)
        values = log_density(places.reshape(-1, 1)).reshape(places.shape)
        cumulative = np.append(0, np.cumsum(np.exp(values - values.max()).mean(axis=0) * widths))
        return cls(nodes, cumulative / cumulative[-1], float(np.log(cumulative[-1]) + values.max()))

    def cdf(self, x: Floats) -> Floats:
        return np.asarray(np.interp(x, self.nodes, self.cumulative))

    def ppf(self, q: Floats) -> Floats:
        """For 0 and 1, the ends of the range that has any mass."""
        used = slice(np.flatnonzero(self.cumulative > 0)[0] - 1, np.flatnonzero(self.cumulative < 1)[-1] + 2)
        return np.asarray(np.interp(q, self.cumulative[used], self.nodes[used]))


_lines: WeakKeyDictionary[Density, Line] = WeakKeyDictionary()


def line_of(density: Density) -> Line:
    """It is worked out once for each density."""
    if density not in _lines:
        _lines[density] = Line.of(density.log_density, density.sample(20_000, np.random.default_rng(0))[:, 0])
    return _lines[density]
