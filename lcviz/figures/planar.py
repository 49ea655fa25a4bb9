"""What a flat panel shows of a density: itself in 2-D, or a slice in 3-D."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from contourpy import contour_generator

from lcviz.geometry import Cell, hull_outline
from lcviz.text import signed
from lcviz_core.arrays import Floats
from lcviz_core.errors import InputError

_NEAR = 0.06  # Points within this share of the range on either side of a slice are drawn in it.


def spaced(reach: Floats, count: int) -> list[Floats]:
    """Evenly spaced values for each column, with a little room beyond its ends."""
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
        known: dict[int | str | None, int] = {None: 2, 0: 0, 1: 1, 2: 2}
        known |= {name: place for place, name in enumerate(names)}
        if axis not in known:
            raise InputError(f"There is no axis {axis!r}. Give 0, 1 or 2, or one of {list(names)}.")
        across = known[axis]
        position = float(middle[across] if at is None else at)
        caption = f"{names[across]} = {signed(position, '.3g')}"
        return cls([each for each in range(3) if each != across], across, position, caption)

    def miss(self) -> InputError:
        return InputError(f"The slice at {self.caption} misses the fit. Move it to a value within the data.")

    def in_space(self, places: Floats) -> Floats:
        """Points of the plane, with all their coordinates."""
        return places if self.across is None else np.insert(places, self.across, self.position, axis=-1)

    def on_grid(self, function: Callable[[Floats], Floats], grids: Sequence[Floats]) -> Floats:
        """With the first coordinate running fastest."""
        grid = np.stack(np.meshgrid(*grids), axis=-1)
        values = function(self.in_space(grid.reshape(-1, len(grids))))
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
        above = vertices[offsets >= 0]
        below = vertices[offsets < 0]
        if not len(above) or not len(below):
            return None
        shares = offsets[offsets >= 0, None] / (offsets[offsets >= 0, None] - offsets[offsets < 0])
        crossings = above[:, None] + shares[..., None] * (below - above[:, None])
        return hull_outline(crossings.reshape(-1, 3)[:, self.axes])

    def cells(self, cells: Sequence[Cell]) -> tuple[list[Floats], Floats]:
        """Their polygons, and the log density in the middle of each."""
        found = [(cell, shape) for cell in cells if (shape := self.section(cell.vertices)) is not None]
        heights = [cell.slope @ self.in_space(shape.mean(axis=0)) + cell.intercept for cell, shape in found]
        return [shape for _, shape in found], np.array(heights)


def clipped(shape: Floats, region: Floats) -> Floats:
    """The part of a convex polygon within a closed, anticlockwise one (Sutherland and Hodgman). Closed, or empty."""
    for start, (across, up) in zip(region, np.diff(region, axis=0), strict=False):
        depths = (shape - start) @ [-up, across]
        if (depths >= 0).all():
            continue
        following = np.roll(shape, -1, axis=0)
        is_crossed = (depths >= 0) != np.roll(depths >= 0, -1)
        shares = depths / np.where(is_crossed, depths - np.roll(depths, -1), 1)
        both = np.stack([shape, shape + shares[:, None] * (following - shape)], axis=1)
        shape = both[np.column_stack([depths >= 0, is_crossed])]
    return np.vstack([shape, shape[:1]])


def traced(grids: Sequence[Floats], values: Floats, levels: Floats) -> list[Floats | None]:
    """For each level of a log density on a grid, its outlines, with a row of NaN between two."""
    floored = np.maximum(values, np.min(levels, initial=0) - 50)
    tracer: Any = contour_generator(grids[0], grids[1], floored, line_type="ChunkCombinedNan")
    return [tracer.lines(level)[0][0] for level in levels]


def grid_levels(values: Floats, probabilities: Sequence[float]) -> Floats:
    """Of a log density on an even grid that covers it, the levels above which these probabilities lie."""
    falling = -np.sort(-values[np.isfinite(values)])
    masses = np.cumsum(np.exp(falling - falling[0]))
    return np.asarray(np.interp(probabilities, masses / masses[-1], falling))
