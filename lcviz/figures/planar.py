"""What a flat panel shows of a density: itself in 2-D, or a slice in 3-D."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from contourpy import contour_generator

from lcviz.data.table import coordinate_names
from lcviz.estimators.geometry import Cell, hull_outline
from lcviz.estimators.inputs import check_axes
from lcviz.text import signed
from lcviz_core.arrays import Floats
from lcviz_core.errors import InputError

_NEAR = 0.06  # Points within this share of the range on either side of a slice are drawn in it.


def names_of(model: Any) -> list[str]:
    dimension = model.n_features_in_
    return list(map(str, getattr(model, "feature_names_in_", coordinate_names(dimension) if dimension > 1 else ["x"])))


def spaced(reach: Floats, count: int) -> list[Floats]:
    """For each column, with a little room beyond its values."""
    room = 0.04 * np.ptp(reach, axis=0)
    return list(np.linspace(reach.min(axis=0) - room, reach.max(axis=0) + room, count).T)


class Plane(NamedTuple):
    """Two of the coordinates. In 3-D, the third is held at `position`."""

    axes: list[int]
    across: int | None = None
    position: float = 0.0
    caption: str = ""

    @classmethod
    def of(cls, names: Sequence[str], middle: Floats, axis: int | str | None, at: float | None) -> "Plane":
        if len(names) > 3:
            raise InputError(
                f"This kind of plot is for up to 3 dimensions, and the fit has {len(names)}. "
                "Use the kind 'density', or fit at most three columns."
            )
        if len(names) < 3:
            return cls(list(range(len(names))))
        (across,) = check_axes([2 if axis is None else axis], 3, names)
        position = float(middle[across] if at is None else at)
        caption = f"{names[across]} = {signed(position, '.3g')}"
        return cls([each for each in range(3) if each != across], across, position, caption)

    def on_grid(self, function: Callable[[Floats], Floats], grids: Sequence[Floats]) -> Floats:
        """With the first coordinate running fastest."""
        grid = np.stack(np.meshgrid(*grids), axis=-1)
        points = grid.reshape(-1, len(grids))
        points = points if self.across is None else np.insert(points, self.across, self.position, axis=1)
        values = function(points)
        return values.reshape(grid.shape[:-1] + values.shape[1:])

    def is_near(self, points: Floats) -> np.ndarray:
        if self.across is None or len(points) == 0:
            return np.ones(len(points), np.bool_)
        return np.asarray(np.abs(points[:, self.across] - self.position) <= _NEAR * np.ptp(points[:, self.across]))

    def section(self, vertices: Floats) -> Floats | None:
        """Of the convex hull of these points, as a closed polygon. None if the slice misses it."""
        if self.across is None:
            return vertices
        offsets = vertices[:, self.across] - self.position
        above, below = vertices[offsets >= 0], vertices[offsets < 0]
        if not len(above) or not len(below):
            return None
        shares = offsets[offsets >= 0, None] / (offsets[offsets >= 0, None] - offsets[offsets < 0])
        return hull_outline(
            (above[:, None] + shares[..., None] * (below - above[:, None])).reshape(-1, 3)[:, self.axes]
        )

    def cells(self, cells: Sequence[Cell]) -> tuple[list[Floats], Floats]:
        """Their polygons, and the log density in the middle of each."""
        found = [(cell, shape) for cell in cells if (shape := self.section(cell.vertices)) is not None]
        middles = [shape.mean(axis=0) for _, shape in found]
        if self.across is not None:
            middles = [np.insert(middle, self.across, self.position) for middle in middles]
        heights = [cell.slope @ middle + cell.intercept for (cell, _), middle in zip(found, middles, strict=True)]
        return [shape for _, shape in found], np.array(heights)


def clipped(shape: Floats, region: Floats) -> Floats:
    """The part of a convex polygon within a closed, anticlockwise one (Sutherland and Hodgman). Closed, or empty."""
    for start, (across, up) in zip(region, np.diff(region, axis=0), strict=False):
        depths = (shape - start) @ [-up, across]
        if (depths >= 0).all():
            continue
        following, is_crossed = np.roll(shape, -1, axis=0), (depths >= 0) != np.roll(depths >= 0, -1)
        shares = depths / np.where(is_crossed, depths - np.roll(depths, -1), 1)
        both = np.stack([shape, shape + shares[:, None] * (following - shape)], axis=1)
        shape = both[np.column_stack([depths >= 0, is_crossed])]
    return np.vstack([shape, shape[:1]])


def traced(grids: Sequence[Floats], values: Floats, levels: Floats) -> list[Floats | None]:
    """For each level of a log-concave density on a grid, its outline."""
    tracer: Any = contour_generator(grids[0], grids[1], np.maximum(values, np.min(levels, initial=0) - 50))
    return [max(tracer.lines(level), key=len, default=None) for level in levels]


def grid_levels(values: Floats, probabilities: Sequence[float]) -> Floats:
    """Of a log density on an even grid that covers it, the levels above which these probabilities lie."""
    falling = -np.sort(-values[np.isfinite(values)])
    masses = np.cumsum(np.exp(falling - falling[0]))
    return np.asarray(np.interp(probabilities, masses / masses[-1], falling))
