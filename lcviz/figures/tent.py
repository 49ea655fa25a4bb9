"""Tents over 2-D data, seen from above and one side. Bokeh has no third axis, so they are projected here."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lcviz.estimators.geometry import Cell, hull_outline
from lcviz.figures.marks import INK, MUTED, Axes, Look
from lcviz_core.arrays import Floats

# Where a unit of x, of y and of height goes on the page
_OBLIQUE = np.array([[0.92, -0.2], [0.4, 0.42], [0.0, 0.62]])
_MOST_POLES = 80


def plot_tents(tents: Sequence[Sequence[Cell]], points: Floats, names: Sequence[str], look: Look) -> Any:
    cells = [cell for own in tents for cell in own]
    corners = [np.column_stack([cell.vertices, cell.vertices @ cell.slope + cell.intercept]) for cell in cells]
    every = np.vstack(corners)
    low, extent = every.min(axis=0), np.maximum(np.ptp(every, axis=0), [0, 0, 1])
    low[2], extent[2] = low[2] - 0.25 * extent[2], 1.25 * extent[2]

    def on_page(places: Floats) -> Floats:
        return np.asarray((places - low) / extent @ _OBLIQUE)

    def on_floor(places: Floats) -> Floats:
        return on_page(np.column_stack([places, np.full(len(places), low[2])]))

    axes = Axes("across", "up", look, 0.75)
    floor = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) @ _OBLIQUE[:2]
    axes.lines([floor, on_floor(hull_outline(every[:, :2]))], MUTED, width=1)
    if look.points and len(points):
        axes.dots(on_floor(points), INK, "data", size=3.5)
        poles = points[:: -(-len(points) // _MOST_POLES)]
        heights = np.max([_heights(own, poles) for own in tents], axis=0) if len(tents) == 1 else None
        if heights is not None:
            axes.lines(
                list(np.stack([on_floor(poles), on_page(np.column_stack([poles, heights]))], axis=1)),
                "#b8c0c9",
                width=0.6,
            )
    # From the far side to the near one. Of a concave surface, that order hides what should be hidden.
    towards = np.cross(*_OBLIQUE.T)[:2]
    order = np.argsort([((shape.mean(axis=0) - low) / extent)[:2] @ towards for shape in corners])
    shades = np.array([corners[place][:, 2].mean() for place in order])
    axes.polygons([on_page(corners[place]) for place in order], shades, "log density")
    axes.words([np.array([0.36, -0.22]), np.array([1.17, -0.16])], names)
    return axes.overlay(has_axes=False)


def _heights(cells: Sequence[Cell], points: Floats) -> Floats:
    slopes, intercepts = np.array([cell.slope for cell in cells]), np.array([cell.intercept for cell in cells])
    return np.asarray((points @ slopes.T + intercepts).min(axis=1))
