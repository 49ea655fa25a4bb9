"""The figures of several densities with their points: a mixture's clusters, or a classifier's classes."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lcviz.estimators.geometry import boundaries_of, hull_outline
from lcviz.figures.densities import KINDS, check_kind
from lcviz.figures.marks import INK, Axes, Look, grid_of, in_grid, kind_of
from lcviz.figures.planar import Plane, clipped, spaced, traced
from lcviz.figures.tent import plot_tents
from lcviz.style import MOST_POINTS, SHARES, subsample
from lcviz_core.arrays import Floats, Ints
from lcviz_core.errors import InputError

_DRAWS = 20_000
_CELLS_SHARE = 0.99
_STRAY_COLOUR = "#d7301f"


class Group(NamedTuple):
    name: str
    weight: float
    log_density: Callable[[Floats], Floats]
    sample: Callable[[int, np.random.Generator], Floats]
    fit: Any = None  # Its LogConcaveDensity, if it is one

    def draws_within(self, probabilities: Sequence[float], count: int) -> list[tuple[float, Floats]]:
        """For each probability, the level of the smallest region that holds it, and the draws that fell in there."""
        values = self.log_density(draws := self.sample(count, np.random.default_rng(0)))
        return [(level, draws[values >= level]) for level in np.quantile(values, 1 - np.array(probabilities))]


class Grouping(NamedTuple):
    names: Sequence[str]  # Of the coordinates
    groups: Sequence[Group]
    probabilities: Callable[[Floats], Floats]
    points: Floats
    codes: Ints  # Each point's group; -1 for one that was set aside

    def some(self, most: int) -> "Grouping":
        rows = subsample(len(self.points), most)
        return self._replace(points=self.points[rows], codes=self.codes[rows])


def plot_groups(grouping: Grouping, kind: str, axis: Any, at: float | None, look: Look) -> Any:
    names, has_cells = grouping.names, all(group.fit is not None for group in grouping.groups)
    kind = kind_of(kind, [each for each in KINDS if has_cells or each not in ("cells", "tent")])
    check_kind(kind, len(names))
    reach = grouping.points[grouping.codes >= 0]
    if not has_cells:
        reach = np.vstack([reach, *(group.draws_within([0.97], 1000)[0][1] for group in grouping.groups)])
    grouping = grouping.some(MOST_POINTS if look.points else 0)
    if len(names) == 1:
        return _on_a_line(grouping, spaced(reach, 1000)[0], kind, look).overlay()
    if kind == "density" and len(names) > 2:
        return _pairs(grouping, look)
    if kind == "tent":
        return plot_tents([group.fit.cells() for group in grouping.groups], grouping.points, names, look)
    plane = Plane.of(names, reach.mean(axis=0), axis, at)
    look = replace(look, title=look.title or plane.caption)
    return _on_a_plane(grouping, plane, spaced(reach[:, plane.axes], 120), kind, look).overlay()


def scatter(grouping: Grouping, places: Floats, names: Sequence[str], look: Look) -> Axes:
    """The points by group, at any two coordinates."""
    axes = Axes(names[0], names[1], look, 0.85 if look.colorbar else 1)
    _add_points(axes, grouping, places)
    return axes


def shadows(grouping: Grouping, look: Look) -> list[list[Floats]]:
    """For each group and probability, points whose hull is its smallest region; above 3-D, a little less."""
    shares = look.probabilities(SHARES)
    return [
        group.fit.contours(shares)
        if group.fit is not None and len(grouping.names) <= 3
        else [draws for _, draws in group.draws_within(shares, _DRAWS // (1 if group.fit else 5))]
        for group in grouping.groups
    ]


def with_shadows(grouping: Grouping, regions: list[list[Floats]], pair: Sequence[int], look: Look) -> Axes:
    axes = scatter(grouping, grouping.points[:, pair], [grouping.names[axis] for axis in pair], look)
    for code, own in enumerate(regions):
        axes.lines([hull_outline(region[:, pair]) for region in own], look.colour(code), width=1.2)
    return axes


def _add_points(axes: Axes, grouping: Grouping, places: Floats) -> None:
    for code, group in enumerate(grouping.groups):
        if len(own := places[grouping.codes == code]):
            axes.dots(own, axes.look.colour(code), group.name, code)
    strays, others = places[grouping.codes < 0], places[grouping.codes >= 0]
    if len(strays) and len(others):
        # A code such as -999 would flatten the clusters to lines.
        low, high = np.nanmin(others, axis=0), np.nanmax(others, axis=0)
        is_far = (np.abs(strays - (low + high) / 2) > 1.5 * (high - low)).any(axis=1)
        label = f"set aside ({is_far.sum()} off the picture)" if is_far.any() else "set aside"
        axes.dots(np.where(is_far[:, None], np.nan, strays), _STRAY_COLOUR, label, 3, 6)


def _on_a_line(grouping: Grouping, x: Floats, kind: str, look: Look) -> Axes:
    is_log = kind in ("log density", "tent")
    axes = Axes(grouping.names[0], "log density" if is_log else "density", look, 0.6)
    with np.errstate(divide="ignore"):  # A prior may be zero.
        curves = np.array([np.log(group.weight) + group.log_density(x[:, None]) for group in grouping.groups])
    curves = np.where(curves > curves.max() - 12, curves, np.nan) if is_log else np.exp(curves)
    floor = np.nanmin(curves) if is_log else 0.0
    for code, (group, curve) in enumerate(zip(grouping.groups, curves, strict=True)):
        if not is_log:
            axes.area(x, curve, look.colour(code))
        axes.lines([np.column_stack([x, curve])], look.colour(code), group.name, 2, code)
        if kind in ("cells", "tent"):
            knots = np.unique([cell.vertices for cell in group.fit.cells()])
            tops = np.interp(knots, x, np.nan_to_num(curve, nan=floor))
            axes.lines(
                [np.array([[knot, floor], [knot, top]]) for knot, top in zip(knots, tops, strict=True)],
                look.colour(code),
                width=0.7,
            )
        if len(own := grouping.points[grouping.codes == code, 0]):
            axes.rug(own, look.colour(code), floor)
    ends = [line[0, 0] for own in boundaries_of(grouping.probabilities, x[:1], x[-1:]).values() for line in own]
    axes.lines([np.array([[end, floor], [end, np.nanmax(curves)]]) for end in ends], INK, "boundary", 1, 3)
    return axes


def _on_a_plane(grouping: Grouping, plane: Plane, grids: list[Floats], kind: str, look: Look) -> Axes:
    axes, shares = Axes(grouping.names[plane.axes[0]], grouping.names[plane.axes[1]], look), look.probabilities(SHARES)
    if kind in ("log density", "slice"):
        values = sum(group.weight * np.exp(plane.on_grid(group.log_density, grids)) for group in grouping.groups)
        if not np.any(values):
            raise InputError(f"The slice at {plane.caption} misses the fit. Give `at` a value within the data.")
        values = np.where(values > 1e-4 * np.max(values), values, np.nan)
        axes.image(grids[0], grids[1], *((values, "density") if kind == "slice" else (np.log(values), kind)))
    near = plane.is_near(grouping.points)
    for code, group in enumerate(grouping.groups):
        colour, label = look.colour(code), "" if (grouping.codes[near] == code).any() else group.name
        if kind == "cells":
            # A cluster's tent reaches over all the rows, so only the cells within most of its mass are drawn.
            if (region := plane.section(group.fit.contours([_CELLS_SHARE])[0])) is not None:
                shapes = (clipped(shape, region) for shape in plane.cells(group.fit.cells())[0])
                axes.lines([shape for shape in shapes if len(shape)], colour, label, 0.8)
        elif group.fit is not None:
            outlines = map(plane.section, group.fit.contours(shares))
            axes.lines([line for line in outlines if line is not None], colour, label, 1.3)
        elif shares:
            levels = np.array([level for level, _ in group.draws_within(shares, 2000)])
            lines = traced(grids, plane.on_grid(group.log_density, grids), levels)
            axes.lines([line for line in lines if line is not None], colour, label, 1.3)
    _add_points(axes, grouping._replace(codes=grouping.codes[near]), grouping.points[near][:, plane.axes])

    def probabilities(places: Floats) -> Floats:
        return grouping.probabilities(
            places if plane.across is None else np.insert(places, plane.across, plane.position, 1)
        )

    low, high = (np.array([grid[end] for grid in grids]) for end in (0, -1))
    axes.lines(
        [line for own in boundaries_of(probabilities, low, high).values() for line in own], INK, "boundary", 1, 1
    )
    return axes


def _pairs(grouping: Grouping, look: Look) -> Any:
    """The lower triangle of a grid, with the legend under its last panel."""
    side, regions = len(grouping.names) - 1, shadows(grouping, look)
    panels: list[Any] = [None] * side**2
    for column, row in itertools.combinations(range(side + 1), 2):
        own = in_grid(look, side, row == side, column == 0)
        own = replace(own, legend=True, height=None) if look.legend and (column, row) == (0, side) else own
        panels[(row - 1) * side + column] = with_shadows(grouping, regions, [column, row], own).overlay(is_in_grid=True)
    return grid_of(panels, side, look)
