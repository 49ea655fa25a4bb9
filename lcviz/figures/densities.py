"""The figures of one density."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from lcviz.figures.layouts import grid_of, in_grid
from lcviz.figures.marks import Axes
from lcviz.figures.options import PlotOptions, check_kind
from lcviz.figures.planar import Plane, grid_levels, spaced, traced
from lcviz.figures.tent import MOST_POLES, plot_tents
from lcviz.geometry import Cell
from lcviz.palette import INK, MUTED
from lcviz.style import MOST_POINTS, PROBABILITIES, subsample
from lcviz_core.arrays import Floats

_DRAWS_FOR_THE_RANGE = 5000
_LABEL_SIZE = np.array([0.12, 0.07])  # As shares of the panel's width and height
_LOG_RANGE = 9.0  # The shading ends so far below the peak, or a smoothed density's tails would take the whole scale.
_MARGINAL_HEIGHT = 0.14  # As a share of the data's extent


class Band(NamedTuple):
    """A pointwise confidence band round a 1-D density."""

    x: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class DrawnDensity:
    """What the figures need to know of a density. The functions take and give points in the user's coordinates."""

    names: Sequence[str]  # Of the coordinates
    points: Floats  # Those that it was fitted to
    mean: Floats
    log_density: Callable[[Floats], Floats]
    sample: Callable[[int], Floats]
    hdr_levels: Callable[[Sequence[float]], Floats]
    marginal: Callable[[list[int]], "DrawnDensity"]
    # Only a tent has exact cells and contours.
    cells: Callable[[], Sequence[Cell]] | None = None
    contours: Callable[[Sequence[float]], Sequence[Floats]] | None = None
    band: Band | None = None

    def reach(self) -> Floats:
        """Points that span the region to be drawn. Any density but a tent has mass beyond the data."""
        if self.contours:
            return self.points
        # Without the furthest draws, or heavy tails would squeeze the data into a corner.
        return np.vstack([self.points, np.quantile(self.sample(_DRAWS_FOR_THE_RANGE), [0.001, 0.999], axis=0)])


def plot_density(
    density: DrawnDensity, kind: str, options: PlotOptions, axis: int | str | None = None, at: float | None = None
) -> Any:
    """In 3-D, a slice holds the coordinate `axis` fixed `at` a value."""
    names = density.names
    kind = check_kind(kind, len(names), density.cells is not None)
    reach = density.reach()
    if len(names) == 1:
        return _on_a_line(density, spaced(reach, 1000)[0], kind, options).overlay()
    if kind == "density" and len(names) > 2:
        return _grid_of_marginals(density, reach, options)
    if kind == "tent" and density.cells:
        return plot_tents([density.cells()], _drawn_points(density, options), names, options)
    plane = Plane.of(names, density.mean, axis, at)
    grids = spaced(reach[:, plane.axes], 240 if density.contours else 120)
    return on_a_plane(density, plane, grids, kind, replace(options, title=options.title or plane.caption)).overlay()


def knots_of(density: DrawnDensity) -> Floats:
    """Where a 1-D log density bends. The outermost knots are moved just inside the support."""
    if density.cells is None:
        return np.empty(0)
    knots = np.unique([cell.vertices for cell in density.cells()])
    knots[[0, -1]] += 1e-9 * np.ptp(knots) * np.array([1, -1])
    return knots


def with_knots(x: Floats, knots: Floats) -> Floats:
    """With a point just beyond each end too, where the density jumps to zero."""
    if not len(knots):
        return x
    beyond = knots[[0, -1]] + 1e-6 * np.ptp(knots) * np.array([-1, 1])
    return np.union1d(x, np.r_[knots, beyond])


def _drawn_points(density: DrawnDensity, options: PlotOptions) -> Floats:
    return density.points[subsample(len(density.points), MOST_POINTS if options.points else 0)]


def _on_a_line(density: DrawnDensity, x: Floats, kind: str, options: PlotOptions, y: str = "density") -> Axes:
    points = _drawn_points(density, options)
    knots = knots_of(density)
    x = with_knots(x, knots)
    values = density.log_density(x[:, None])
    colour = options.colour()
    if kind in ("log density", "tent"):
        axes = Axes(density.names[0], "log density", options, 0.6)
        heights = np.where(np.isfinite(values), values, np.nan)
        floor = np.nanmin(heights) - 0.1 * max(np.nanmax(heights) - np.nanmin(heights), 1)
    else:
        axes = Axes(density.names[0], y, options, 0.6)
        heights = np.exp(values)
        floor = 0.0
        if density.band is None:
            axes.area(x, heights, colour)
        else:
            axes.area(density.band.x, density.band.upper, colour, density.band.lower, "95% pointwise band")
    if kind in ("cells", "tent"):
        feet = knots if kind == "cells" else points[subsample(len(points), MOST_POLES), 0]
        tops = np.interp(feet.clip(knots[0], knots[-1]), x, heights)
        poles = [np.array([[foot, floor], [foot, top]]) for foot, top in zip(feet, tops, strict=True)]
        axes.lines(poles, MUTED, "knots" if kind == "cells" else "poles", 0.6)
    axes.lines([np.column_stack([x, heights])], colour, options.label or "estimate", 2)
    if probabilities := options.probabilities(()):
        _add_intervals(axes, density, probabilities, x, values, heights)
    if len(points):
        axes.rug(points[:, 0], colour if options.color else INK, floor)
    return axes


def _add_intervals(
    axes: Axes, density: DrawnDensity, probabilities: Sequence[float], x: Floats, values: Floats, heights: Floats
) -> None:
    """The smallest set that holds each probability, as chords under the curve. `values` are log densities."""
    if density.contours:
        sets = [ends.reshape(1, 2) for ends in density.contours(probabilities)]
    else:
        sets = [_runs(x, values >= min(level, values.max())) for level in density.hdr_levels(probabilities)]
    inside = np.isfinite(values)
    chords = []
    shares = []
    for share, intervals in zip(probabilities, sets, strict=True):
        height = np.interp(intervals, x[inside], heights[inside]).min()
        chords += [np.column_stack([ends, np.full(2, height)]) for ends in intervals]
        shares += [f"{share:.0%}"] * len(intervals)
    axes.lines(chords, INK, "probability inside", 1.1)
    axes.words([chord.mean(axis=0) for chord in chords], shares, "holds")


def _runs(x: Floats, is_inside: np.ndarray) -> Floats:
    """(k, 2): the first and the last x of each run."""
    changes = np.flatnonzero(np.diff(is_inside, prepend=False, append=False)).reshape(-1, 2)
    return np.asarray(x[changes - np.array([0, 1])])


def on_a_plane(
    density: DrawnDensity, plane: Plane, grids: list[Floats], kind: str, options: PlotOptions, peak: float | None = None
) -> Axes:
    """Panels that are to be compared have the same `peak` at the top of their colour scales."""
    colour = options.colour() if options.color else INK
    axes = Axes(density.names[plane.axes[0]], density.names[plane.axes[1]], options)
    if peak is not None:
        axes.shade_limits = (0, peak)
    values = plane.on_grid(density.log_density, grids)
    if not np.isfinite(values).any():
        raise plane.miss()
    if kind == "cells" and density.cells:
        shapes, heights = plane.cells(density.cells())
        if not shapes:
            raise plane.miss()
        axes.polygons(shapes, np.exp(heights), "density")
    elif kind == "log density":
        axes.image(grids[0], grids[1], np.where(values > values.max() - _LOG_RANGE, values, np.nan), kind)
    elif options.color is None:  # A density with a colour of its own is to be laid over another, so it has no shading.
        axes.image(grids[0], grids[1], np.where(np.isfinite(values), np.exp(values), np.nan), "density")
    points = _drawn_points(density, options)
    points = points[plane.is_near(points)]
    if len(points):
        axes.dots(points[:, plane.axes], colour, size=3.5 if options.legend else 2.5)
        if options.label is None:
            axes.legend_dot(colour, "data" if plane.across is None else "data near the slice")
    if probabilities := options.probabilities(() if kind == "cells" else PROBABILITIES):
        outlines = _outlines(density, plane, grids, values, probabilities)
        drawn = {share: line for share, line in zip(probabilities, outlines, strict=True) if line is not None}
        axes.lines(list(drawn.values()), colour, options.label or "probability inside", 1.3)
        if options.legend or peak is not None:
            axes.words(_label_places(list(drawn.values()), grids), [f"{share:.0%}" for share in drawn], "holds")
    if options.marginals and plane.across is None:
        axes.lines([_marginal_curve(density, axis, grids) for axis in (0, 1)], options.colour(), "marginal", 1.3)
    return axes


def _outlines(
    density: DrawnDensity, plane: Plane, grids: list[Floats], values: Floats, probabilities: Sequence[float]
) -> list[Floats | None]:
    if density.contours:
        return [plane.section(outline) for outline in density.contours(probabilities)]
    levels = grid_levels(values, probabilities) if plane.across is None else density.hdr_levels(probabilities)
    return traced(grids, values, levels)


def _marginal_curve(density: DrawnDensity, axis: int, grids: list[Floats]) -> Floats:
    """It lies between the data and that axis, and has no scale."""
    along = grids[axis]
    across = grids[1 - axis]
    heights = np.exp(density.marginal([axis]).log_density(along[:, None]))
    offsets = _MARGINAL_HEIGHT * np.ptp(across) * (heights / heights.max() - 1)
    curve = np.column_stack([along, across[0] + offsets])
    return curve[:, ::-1] if axis else curve


def _label_places(lines: list[Floats], grids: list[Floats]) -> list[Floats]:
    """On each outline, the highest corner that is clear of the frame and of the labels before it."""
    low = np.array(grids)[:, 0]
    extent = np.ptp(grids, axis=1)
    places: list[Floats] = []
    for line in lines:
        shares = (line - low) / extent
        is_clear = (np.abs(shares - 0.5) < 0.5 - _LABEL_SIZE / [2, 1]).all(axis=1)
        for place in places:
            is_clear &= (np.abs(line - place) / extent > _LABEL_SIZE).any(axis=1)
        places.append(line[np.nanargmax(shares[:, 1] + is_clear)])
    return places


def _grid_of_marginals(density: DrawnDensity, reach: Floats, options: PlotOptions) -> Any:
    """The lower triangle of a grid."""
    dimension = len(density.names)
    panels: list[Any] = [None] * dimension**2
    for column, row in itertools.combinations_with_replacement(range(dimension), 2):
        own = in_grid(options, dimension, row == dimension - 1, column == 0)
        if row == column:
            own = replace(own, ylabel="density" if row == 0 else "", contours=False)
            # HoloViews would put these panels on one scale if their y axes had the same name.
            y = f"density of {density.names[row]}"
            axes = _on_a_line(density.marginal([row]), spaced(reach[:, [row]], 100)[0], "density", own, y)
        else:
            pair = [column, row]
            axes = on_a_plane(density.marginal(pair), Plane([0, 1]), spaced(reach[:, pair], 50), "density", own)
        panels[row * dimension + column] = axes.overlay(is_in_grid=True)
    return grid_of(panels, dimension, options)
