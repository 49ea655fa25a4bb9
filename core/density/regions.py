"""Highest-density regions of any density: their levels, their outlines, and the chance of lying outside one."""

from weakref import WeakKeyDictionary

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.density.closed_form import Density
from lcviz_core.density.functionals import level_table
from lcviz_core.density.marginal import Marginal
from lcviz_core.density.smoothing import Smoothed
from lcviz_core.density.tent import Tent

_DRAWS = 20_000
_GRID = {1: 4000, 2: 240, 3: 40}  # Nodes along each axis


class Regions:
    """The distribution of the log density at a row that is drawn from the density."""

    def __init__(self, density: Density) -> None:
        if isinstance(density, Tent | Marginal | Smoothed):
            values, masses = level_table(density)
        else:
            values = density.log_density(density.sample(_DRAWS, np.random.default_rng(0)))
            masses = np.full(_DRAWS, 1 / _DRAWS)
        order = np.argsort(-values)[: np.isfinite(values).sum()]
        self._levels = values[order]
        self._shares = np.cumsum(masses[order]) - masses[order] / 2

    def levels(self, probabilities: Floats) -> Floats:
        return np.asarray(np.interp(probabilities, self._shares, self._levels))

    def tail_probabilities(self, log_densities: Floats) -> Floats:
        """Below the lowest level that was met, the chance is taken to fall as the density does."""
        shares = np.interp(-log_densities, -self._levels, self._shares, left=0.0)
        return np.asarray((1 - shares).clip(0) * np.exp(np.minimum(log_densities - self._levels[-1], 0)))


_regions: WeakKeyDictionary[Density, Regions] = WeakKeyDictionary()


def regions_of(density: Density) -> Regions:
    """They are worked out once for each density."""
    if density not in _regions:
        _regions[density] = Regions(density)
    return _regions[density]


def outlines(density: Density, levels: Floats) -> list[Floats]:
    """For each level: the ends of intervals, closed lines with a row of NaN between two, or points on a surface."""
    draws = density.sample(_DRAWS, np.random.default_rng(0))
    axes = [_nodes(column, _GRID[density.dimension]) for column in draws.T]
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    values = density.log_density(grid.reshape(-1, len(axes))).reshape(grid.shape[:-1])
    # The outermost nodes are below every level, so that each outline closes.
    inner = (slice(1, -1),) * len(axes)
    values = np.pad(values[inner].clip(levels.min() - 30), 1, constant_values=levels.min() - 30)
    if len(axes) == 2:
        from contourpy import contour_generator

        tracer = contour_generator(axes[0], axes[1], values.T, line_type="ChunkCombinedNan")
        lines = (tracer.lines(level)[0][0] for level in levels)
        return [np.empty((0, 2)) if line is None else np.asarray(line) for line in lines]
    return [_crossings(grid, values - level) for level in levels]


def pieces(outline: Floats) -> list[Floats]:
    """The intervals or the closed lines of one contour."""
    if outline.shape[1] == 1:
        return list(outline.reshape(-1, 2, 1))
    return [piece[~np.isnan(piece[:, 0])] for piece in np.split(outline, np.flatnonzero(np.isnan(outline[:, 0])))]


def _nodes(draws: Floats, count: int) -> Floats:
    """Half of them are even across the draws' range, and half follow the draws, for a column that is very skewed."""
    low, high = np.quantile(draws, [0.0001, 0.9999])
    margin = (high - low) / 20
    even = np.linspace(low - margin, high + margin, count // 2)
    return np.unique(np.concatenate([even, np.quantile(draws, np.linspace(0.0001, 0.9999, count // 2))]))


def _crossings(grid: Floats, heights: Floats) -> Floats:
    """The points on the grid's edges at which the heights pass through zero."""
    found = []
    for axis in range(heights.ndim):
        own = np.moveaxis(heights, axis, 0)
        places = np.moveaxis(grid, axis, 0)
        crosses = (own[:-1] >= 0) != (own[1:] >= 0)
        shares = own[:-1][crosses] / (own[:-1][crosses] - own[1:][crosses])
        found.append(places[:-1][crosses] + shares[:, None] * (places[1:][crosses] - places[:-1][crosses]))
    return np.concatenate(found)
