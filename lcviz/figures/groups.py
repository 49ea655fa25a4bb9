"""The figures of several densities with their points: a mixture's clusters, or a classifier's classes."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from lcviz import palette
from lcviz.figures.layouts import grid_of, in_grid
from lcviz.figures.marks import Axes
from lcviz.figures.options import PlotOptions, check_kind, colour_map
from lcviz.figures.planar import Plane, clipped, spaced, traced
from lcviz.figures.tent import plot_tents
from lcviz.geometry import MOST_DIMENSIONS, Cell, boundaries_of, hull_outline
from lcviz.style import MOST_POINTS, SHARES, subsample
from lcviz_core.arrays import Bools, Floats, Ints

_SHADOW_DRAWS = 20_000
_SMOOTH_SHADOW_DRAWS = 4000  # A smoothed density is slower to evaluate than a tent.
_CELLS_SHARE = 0.99
_LOG_RANGE = 12  # A 1-D log density is drawn down to so far below the peak.
_ARROW_REACH = 0.35  # Of the longest arrow, as a share of the data's extent


class DrawnGroup(NamedTuple):
    name: str
    weight: float
    log_density: Callable[[Floats], Floats]
    sample: Callable[[int, np.random.Generator], Floats]
    contours: Callable[[Sequence[float]], Sequence[Floats]] | None = None  # If they are known exactly
    cells: Callable[[], Sequence[Cell]] | None = None  # If it is a tent

    def draws_within(self, probabilities: Sequence[float], count: int) -> list[tuple[float, Floats]]:
        """For each probability, the level of the smallest region that holds it, and the draws that fell in there."""
        draws = self.sample(count, np.random.default_rng(0))
        values = self.log_density(draws)
        return [(level, draws[values >= level]) for level in np.quantile(values, 1 - np.array(probabilities))]


class Colouring(NamedTuple):
    """A column that colours the points in place of their groups."""

    title: str
    values: Floats  # For each point, its number or its place among `categories`; NaN if it has none
    categories: Sequence[str] = ()


@dataclass(frozen=True)
class Grouping:
    names: Sequence[str]  # Of the coordinates
    groups: Sequence[DrawnGroup]
    probabilities: Callable[[Floats], Floats]  # Of each group, at any points
    points: Floats
    codes: Ints  # Each point's group; -1 for a point that was set aside
    misclassified: Bools | None = None
    colouring: Colouring | None = None
    loadings: Mapping[str, Floats] = field(default_factory=dict)  # An arrow for each of the table's columns

    def at_rows(self, rows: Ints) -> Self:
        return replace(
            self,
            points=self.points[rows],
            codes=self.codes[rows],
            misclassified=None if self.misclassified is None else self.misclassified[rows],
            colouring=self.colouring and self.colouring._replace(values=self.colouring.values[rows]),
        )


def plot_groups(
    grouping: Grouping,
    kind: str,
    options: PlotOptions,
    axis: int | str | None = None,
    at: float | None = None,
    fitted: Floats | None = None,
) -> Any:
    """In 3-D, a slice holds the coordinate `axis` fixed `at` a value. The picture also spans any `fitted` points."""
    names = grouping.names
    has_cells = all(group.cells for group in grouping.groups)
    kind = check_kind(kind, len(names), has_cells)
    reach = grouping.points[grouping.codes >= 0]
    if fitted is not None:
        reach = np.vstack([reach, fitted])
    if not has_cells:
        reach = np.vstack([reach, *(group.draws_within([0.97], 1000)[0][1] for group in grouping.groups)])
    grouping = grouping.at_rows(subsample(len(grouping.points), MOST_POINTS if options.points else 0))
    if len(names) == 1:
        return _on_a_line(grouping, spaced(reach, 1000)[0], kind, options).overlay()
    if kind == "density" and len(names) > 2:
        return plot_shadows(grouping, range(len(names)), options)
    if kind == "tent":
        return plot_tents([_inner_cells(group) for group in grouping.groups], grouping.points, names, options)
    plane = Plane.of(names, reach.mean(axis=0), axis, at)
    options = replace(options, title=options.title or plane.caption)
    return _on_a_plane(grouping, plane, spaced(reach[:, plane.axes], 120), kind, options).overlay()


def plot_shadows(grouping: Grouping, coordinates: Sequence[int], options: PlotOptions) -> Any:
    """On each two of these coordinates: the points, and the projections of each group's contours."""
    regions = [_regions(group, len(grouping.names), options.probabilities(SHARES)) for group in grouping.groups]

    def panel(x: int, y: int, own: PlotOptions) -> Axes:
        pair = [coordinates[x], coordinates[y]]
        axes = _scatter(grouping, grouping.points[:, pair], [grouping.names[axis] for axis in pair], own)
        for code, nested in enumerate(regions):
            axes.lines([hull_outline(region[:, pair]) for region in nested], own.colour(code), width=1.2)
        _add_loadings(axes, grouping, pair)
        return axes

    return _pairs(panel, len(coordinates), options)


def plot_scatter(grouping: Grouping, places: Floats, names: Sequence[str], options: PlotOptions) -> Any:
    """The points alone, on each two columns of `places`. Those need not be the coordinates of the densities."""
    return _pairs(
        lambda x, y, own: _scatter(grouping, places[:, [x, y]], [names[x], names[y]], own), len(names), options
    )


def _pairs(panel: Callable[[int, int, PlotOptions], Axes], count: int, options: PlotOptions) -> Any:
    """One panel for two coordinates. For more, the lower triangle of a grid, with the legend under its corner."""
    if count == 2:
        return panel(0, 1, options).overlay()
    side = count - 1
    panels: list[Any] = [None] * side**2
    for column, row in itertools.combinations(range(count), 2):
        own = in_grid(options, side, row == side, column == 0)
        if options.legend and (column, row) == (0, side):
            own = replace(own, legend=True, height=None)
        if (column, row) == (side - 1, side):
            own = replace(own, colorbar=options.colorbar)
        panels[(row - 1) * side + column] = panel(column, row, own).overlay(is_in_grid=True)
    return grid_of(panels, side, options)


def _regions(group: DrawnGroup, dimension: int, probabilities: Sequence[float]) -> Sequence[Floats]:
    """For each probability, points whose hull is the smallest region that holds it. From draws, it is a little less."""
    if group.contours and dimension <= MOST_DIMENSIONS:
        return group.contours(probabilities)
    count = _SHADOW_DRAWS if group.contours else _SMOOTH_SHADOW_DRAWS
    return [draws for _, draws in group.draws_within(probabilities, count)]


def _scatter(grouping: Grouping, places: Floats, names: Sequence[str], options: PlotOptions) -> Axes:
    axes = Axes(names[0], names[1], options, 1 if options.height == options.width or not options.colorbar else 0.85)
    _add_points(axes, grouping, places)
    return axes


def _add_points(axes: Axes, grouping: Grouping, places: Floats) -> None:
    is_stray = grouping.codes < 0
    if grouping.colouring is None:
        for code, group in enumerate(grouping.groups):
            if len(own := places[grouping.codes == code]):
                axes.dots(own, axes.options.colour(code), group.name, code)
    else:
        _add_coloured_points(axes, grouping.colouring, places, ~is_stray)
    if grouping.misclassified is not None and len(wrong := places[grouping.misclassified & ~is_stray]):
        axes.crosses(wrong, "misclassified")
    if is_stray.any() and not is_stray.all():
        # A far row, such as the code -999, would flatten the clusters to lines.
        low = np.nanmin(places[~is_stray], axis=0)
        high = np.nanmax(places[~is_stray], axis=0)
        is_far = (np.abs(places[is_stray] - (low + high) / 2) > 1.5 * (high - low)).any(axis=1)
        label = f"set aside ({is_far.sum()} off the picture)" if is_far.any() else "set aside"
        axes.dots(np.where(is_far[:, None], np.nan, places[is_stray]), palette.RED, label, 3, 6)


def _add_coloured_points(axes: Axes, colouring: Colouring, places: Floats, is_drawn: Bools) -> None:
    title, values, categories = colouring
    has_value = is_drawn & ~np.isnan(values)
    for code, category in enumerate(categories):
        if len(own := places[is_drawn & (values == code)]):
            axes.dots(own, axes.options.colour(code), category, code)
    if not categories and has_value.any():
        axes.shaded_dots(places[has_value], values[has_value], title, colour_map(palette.VALUE_SCALE))
    if len(rest := places[is_drawn & ~has_value]):
        axes.dots(rest, palette.MUTED, "other or none" if categories else "no value", size=3)


def _add_loadings(axes: Axes, grouping: Grouping, pair: Sequence[int]) -> None:
    """Lines from the mean, as in a biplot."""
    points = grouping.points[grouping.codes >= 0]
    if not grouping.loadings or not len(points):
        return
    arrows = np.array(list(grouping.loadings.values()))
    arrows *= _ARROW_REACH / np.abs(arrows / np.ptp(points, axis=0)).max()
    middle = points.mean(axis=0)[pair]
    tips = middle + arrows[:, pair]
    axes.lines([np.array([middle, tip]) for tip in tips], palette.MUTED, "loadings", 1)
    axes.words(list(tips), list(grouping.loadings))


def _on_a_line(grouping: Grouping, x: Floats, kind: str, options: PlotOptions) -> Axes:
    is_log = kind in ("log density", "tent")
    axes = Axes(grouping.names[0], "log density" if is_log else "density", options, 0.6)
    with np.errstate(divide="ignore"):  # A prior may be zero.
        curves = np.array([np.log(group.weight) + group.log_density(x[:, None]) for group in grouping.groups])
    curves = np.where(curves > curves.max() - _LOG_RANGE, curves, np.nan) if is_log else np.exp(curves)
    floor = np.nanmin(curves) if is_log else 0.0
    for code, (group, curve) in enumerate(zip(grouping.groups, curves, strict=True)):
        colour = options.colour(code)
        if not is_log:
            axes.area(x, curve, colour)
        axes.lines([np.column_stack([x, curve])], colour, group.name, 2, code)
        if kind in ("cells", "tent") and group.cells:
            knots = np.unique([cell.vertices for cell in group.cells()])
            tops = np.interp(knots, x, np.nan_to_num(curve, nan=floor))
            poles = [np.array([[knot, floor], [knot, top]]) for knot, top in zip(knots, tops, strict=True)]
            axes.lines(poles, colour, width=0.7)
        if grouping.colouring is None and len(own := grouping.points[grouping.codes == code, 0]):
            axes.rug(own, colour, floor)
    # Marks that a rug cannot show go in a strip under it, spread evenly by the golden ratio.
    depths = 0.04 + 0.1 * (np.arange(len(grouping.points)) * 0.618034 % 1)
    strip = np.column_stack([grouping.points[:, 0], floor - depths * (np.nanmax(curves) - floor)])
    if grouping.colouring is not None:
        _add_points(axes, grouping, strip)
    elif grouping.misclassified is not None and len(wrong := strip[grouping.misclassified & (grouping.codes >= 0)]):
        axes.crosses(wrong, "misclassified")
    if options.boundary:
        ends = [line[0, 0] for own in boundaries_of(grouping.probabilities, x[:1], x[-1:]).values() for line in own]
        axes.lines([np.array([[end, floor], [end, np.nanmax(curves)]]) for end in ends], palette.INK, "boundary", 1, 3)
    return axes


def _on_a_plane(grouping: Grouping, plane: Plane, grids: list[Floats], kind: str, options: PlotOptions) -> Axes:
    axes = Axes(grouping.names[plane.axes[0]], grouping.names[plane.axes[1]], options)
    if kind in ("log density", "slice"):
        values = sum(group.weight * np.exp(plane.on_grid(group.log_density, grids)) for group in grouping.groups)
        if not np.any(values):
            raise plane.miss()
        values = np.where(values > 1e-4 * np.max(values), values, np.nan)
        if kind == "slice":
            axes.image(grids[0], grids[1], values, "density")
        else:
            axes.image(grids[0], grids[1], np.log(values), "log density")
    near = grouping.at_rows(np.flatnonzero(plane.is_near(grouping.points)))
    for code, group in enumerate(grouping.groups):
        # The legend shows a group by its points if they have its colour, and otherwise by its lines.
        label = "" if (near.codes == code).any() and near.colouring is None else group.name
        if kind == "cells":
            axes.lines(_cell_outlines(group, plane), options.colour(code), label, 0.8)
        elif probabilities := options.probabilities(SHARES):
            axes.lines(_contour_lines(group, plane, grids, probabilities), options.colour(code), label, 1.3)
    _add_points(axes, near, near.points[:, plane.axes])
    _add_loadings(axes, grouping, plane.axes)
    if options.boundary:
        low, high = (np.array([grid[end] for grid in grids]) for end in (0, -1))
        boundaries = boundaries_of(lambda places: grouping.probabilities(plane.in_space(places)), low, high)
        axes.lines([line for own in boundaries.values() for line in own], palette.INK, "boundary", 1, 1)
    return axes


def _inner_cells(group: DrawnGroup) -> list[Cell]:
    """Of a 2-D tent, cut as in `_cell_outlines`. Its far tails would flatten the rest of the picture."""
    assert group.contours and group.cells
    region = group.contours([_CELLS_SHARE])[0]
    cells = (replace(cell, vertices=clipped(cell.vertices, region)) for cell in group.cells())
    return [cell for cell in cells if len(cell.vertices)]


def _cell_outlines(group: DrawnGroup, plane: Plane) -> list[Floats]:
    """A cluster's tent reaches over all the rows, so its cells are cut to the region with most of its mass."""
    assert group.contours and group.cells
    region = plane.section(group.contours([_CELLS_SHARE])[0])
    if region is None:
        return []
    shapes = (clipped(shape, region) for shape in plane.cells(group.cells())[0])
    return [shape for shape in shapes if len(shape)]


def _contour_lines(
    group: DrawnGroup, plane: Plane, grids: list[Floats], probabilities: Sequence[float]
) -> list[Floats]:
    if group.contours:
        lines = [plane.section(outline) for outline in group.contours(probabilities)]
    else:
        levels = np.array([level for level, _ in group.draws_within(probabilities, 2000)])
        lines = traced(grids, plane.on_grid(group.log_density, grids), levels)
    return [line for line in lines if line is not None]
