"""Tents over 2-D data, seen from above and one side. Bokeh has no third axis, so they are projected here."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lcviz.figures.marks import Axes
from lcviz.figures.options import PlotOptions
from lcviz.geometry import Cell, hull_outline
from lcviz.palette import INK, MUTED
from lcviz_core.arrays import Floats

MOST_POLES = 80
# Where a unit of x, of y and of height goes on the page
_OBLIQUE = np.array([[0.92, -0.2], [0.4, 0.42], [0.0, 0.62]])
_TOWARDS_THE_EYE = np.cross(*_OBLIQUE.T)
_FLOOR_GAP = 0.25  # Between the floor and the lowest corner, as a share of the tent's height


def plot_tents(tents: Sequence[Sequence[Cell]], points: Floats, names: Sequence[str], options: PlotOptions) -> Any:
    cells = [cell for own in tents for cell in own]
    faces = [np.column_stack([cell.vertices, cell.vertices @ cell.slope + cell.intercept]) for cell in cells]
    corners = np.vstack(faces)
    low = corners.min(axis=0)
    extent = np.maximum(np.ptp(corners, axis=0), [0, 0, 1])
    low[2] -= _FLOOR_GAP * extent[2]
    extent[2] *= 1 + _FLOOR_GAP

    def on_page(places: Floats) -> Floats:
        return np.asarray((places - low) / extent @ _OBLIQUE)

    def on_floor(places: Floats) -> Floats:
        return on_page(np.column_stack([places, np.full(len(places), low[2])]))

    axes = Axes("across", "up", options, 0.75)
    floor = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) @ _OBLIQUE[:2]
    axes.lines([floor, on_floor(hull_outline(corners[:, :2]))], MUTED, width=0.8)
    if len(points):
        axes.dots(on_floor(points), INK, "data", size=3.5)
    if len(points) and len(tents) == 1:
        feet = points[:: -(-len(points) // MOST_POLES)]
        tops = np.column_stack([feet, _heights(cells, feet)])
        axes.lines(list(np.stack([on_floor(feet), on_page(tops)], axis=1)), MUTED, width=0.25)
    # The faces that are turned towards the eye hide the others. Among them, higher faces are nearer to an eye above.
    normals = np.array([[*-cell.slope, 1] for cell in cells]) * extent
    is_in_front = normals @ _TOWARDS_THE_EYE > 0
    heights = np.array([face[:, 2].mean() for face in faces])
    axes.polygons([on_page(face) for face in faces], heights, "log density", is_in_front.astype(np.int64))
    axes.words([np.array([0.36, -0.22]), np.array([1.17, -0.16])], names)
    return axes.overlay(has_axes=False)


def _heights(cells: Sequence[Cell], points: Floats) -> Floats:
    slopes = np.array([cell.slope for cell in cells])
    intercepts = np.array([cell.intercept for cell in cells])
    return np.asarray((points @ slopes.T + intercepts).min(axis=1))
