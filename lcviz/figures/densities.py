"""The figures of one density."""

import itertools
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lcviz.figures.marks import INK, MUTED, Axes, Look, grid_of, in_grid, kind_of
from lcviz.figures.planar import Plane, grid_levels, names_of, spaced, traced
from lcviz.figures.tent import plot_tents
from lcviz.style import MOST_POINTS, PROBABILITIES, subsample
from lcviz_core.arrays import Floats
from lcviz_core.errors import InputError

KINDS = ("density", "cells", "log density", "tent", "slice")
_DRAWS_FOR_THE_RANGE = 5000
_MOST_POLES = 80
_LABEL_SIZE = np.array([0.12, 0.07])  # As shares of the panel's width and height
_LOG_RANGE = 9.0  # Below the peak. A smoothed density's tails would take the whole scale.


def plot_density(density: Any, points: Floats, kind: str, axis: Any, at: float | None, options: dict[str, Any]) -> Any:
    look, names, has_cells = Look.of(options), names_of(density), hasattr(density, "cells")
    kind = kind_of(kind, [each for each in KINDS if has_cells or each not in ("cells", "tent")])
    reach = points if has_cells else np.vstack([points, density.sample(_DRAWS_FOR_THE_RANGE, random_state=0)])
    points = points[subsample(len(points), MOST_POINTS if look.points else 0)]
    check_kind(kind, len(names))
    if len(names) == 1:
        return _on_a_line(density, points, spaced(reach, 1000)[0], kind, look).overlay()
    if kind == "density" and len(names) > 2:
        return _marginals(density, points, reach, look)
    if kind == "tent":
        return plot_tents([density.cells()], points, names, look)
    plane = Plane.of(names, density.mean_, axis, at)
    grids = spaced(reach[:, plane.axes], 240 if has_cells else 120)
    return _on_a_plane(density, points, plane, grids, kind, replace(look, title=look.title or plane.caption)).overlay()


def check_kind(kind: str, dimension: int) -> None:
    if kind == "slice" and dimension < 3:
        raise InputError(f"A slice is for a 3-D fit, and this one is {dimension}-D. Use the kind 'density'.")
    if kind == "tent" and dimension > 2:
        raise InputError(f"The tent is drawn over 1-D and 2-D fits, and this one is {dimension}-D. Use 'slice' in 3-D.")


def _on_a_line(density: Any, points: Floats, x: Floats, kind: str, look: Look, y: str = "density") -> Axes:
    knots = np.unique([cell.vertices for cell in density.cells()]) if hasattr(density, "cells") else np.empty(0)
    if len(knots):  # The density jumps at both ends, and bends at each knot.
        inwards = 1e-9 * np.ptp(knots) * np.array([1, -1])
        knots[[0, -1]] += inwards
        x = np.union1d(x, np.r_[knots, knots[[0, -1]] - 1000 * inwards])
    values, colour, is_log = density.score_samples(x), look.colour(), kind in ("log density", "tent")
    axes = Axes(names_of(density)[0], "log density" if is_log else y, look, 0.6)
    heights = np.where(np.isfinite(values), values, np.nan) if is_log else np.exp(values)
    floor = np.nanmin(heights) - 0.1 * max(np.nanmax(heights) - np.nanmin(heights), 1) if is_log else 0.0
    if not is_log:
        axes.area(x, heights, colour)
    if kind in ("cells", "tent"):
        feet = knots if kind == "cells" else points[subsample(len(points), _MOST_POLES), 0]
        poles = [
            np.array([[foot, floor], [foot, top]])
            for foot, top in zip(feet, np.interp(feet.clip(*knots[[0, -1]]), x, heights), strict=True)
        ]
        axes.lines(poles, MUTED, "knots" if kind == "cells" else "poles", 0.8)
    axes.lines([np.column_stack([x, heights])], colour, look.label or "estimate", 2)
    if len(points):
        axes.rug(points[:, 0], look.colour() if look.color else INK, floor)
    return axes


def _on_a_plane(density: Any, points: Floats, plane: Plane, grids: list[Floats], kind: str, look: Look) -> Axes:
    names, colour, probabilities = (
        names_of(density),
        look.colour() if look.color else INK,
        look.probabilities(PROBABILITIES),
    )
    axes = Axes(names[plane.axes[0]], names[plane.axes[1]], look)
    values = plane.on_grid(density.score_samples, grids)
    if not np.isfinite(values).any():
        raise InputError(f"The slice at {plane.caption} misses the fit. Give `at` a value within the data.")
    if kind == "cells":
        shapes, heights = plane.cells(density.cells())
        axes.polygons(shapes, np.exp(heights), "density")
    elif kind == "log density":
        axes.image(grids[0], grids[1], np.where(values > values.max() - _LOG_RANGE, values, np.nan), kind)
    elif look.color is None:  # With a colour of its own it is to be laid over another.
        axes.image(grids[0], grids[1], np.where(np.isfinite(values), np.exp(values), np.nan), "density")
    if len(points := points[plane.is_near(points)]):
        axes.dots(points[:, plane.axes], colour, size=3.5 if look.legend else 2.5)
        if look.label is None:
            axes.key_dot(colour, "data" if plane.across is None else "data near the slice")
    if kind == "cells" and look.contours is True:
        return axes
    if hasattr(density, "contours"):
        outlines = [plane.section(outline) for outline in density.contours(probabilities)]
    else:
        levels_of = partial(grid_levels, values) if plane.across is None else density.hdr_levels
        outlines = traced(grids, values, levels_of(probabilities)) if probabilities else []
    drawn = {share: line for share, line in zip(probabilities, outlines, strict=True) if line is not None}
    axes.lines(list(drawn.values()), colour, look.label or "probability inside", 1.3)
    if look.legend:
        axes.words(_label_places(list(drawn.values()), grids), [f"{share:.0%}" for share in drawn], "holds")
    return axes


def _label_places(lines: list[Floats], grids: list[Floats]) -> list[Floats]:
    """On each outline, the highest corner that is clear of the frame and of the labels before it."""
    low, extent, places = np.array(grids)[:, 0], np.ptp(grids, axis=1), list[Floats]()
    for line in lines:
        shares = (line - low) / extent
        is_clear = (np.abs(shares - 0.5) < 0.5 - _LABEL_SIZE / [2, 1]).all(axis=1)
        for place in places:
            is_clear &= (np.abs(line - place) / extent > _LABEL_SIZE).any(axis=1)
        places.append(line[(shares[:, 1] + is_clear).argmax()])
    return places


def _marginals(density: Any, points: Floats, reach: Floats, look: Look) -> Any:
    """The lower triangle of a grid."""
    dimension, names = reach.shape[1], names_of(density)
    panels: list[Any] = [None] * dimension**2
    for column, row in itertools.combinations_with_replacement(range(dimension), 2):
        chosen, own = (
            [row] if row == column else [column, row],
            in_grid(look, dimension, row == dimension - 1, column == 0),
        )
        marginal, grids = density.marginal(chosen), spaced(reach[:, chosen], 100 // len(chosen))
        marginal.feature_names_in_ = np.array(names, object)[chosen]
        if row == column:  # HoloViews would put the panels on one scale if theirs had the same name.
            axes = _on_a_line(
                marginal,
                points[:, chosen],
                grids[0],
                "density",
                replace(own, ylabel="density" if row == 0 else ""),
                f"density of {names[row]}",
            )
        else:
            axes = _on_a_plane(marginal, points[:, chosen], Plane([0, 1]), grids, "density", own)
        panels[row * dimension + column] = axes.overlay(is_in_grid=True)
    return grid_of(panels, dimension, look)
