"""A fit's cells, contours and boundaries as plain arrays, in the user's coordinates."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import ConvexHull

from lcviz_core.arrays import Floats, Ints
from lcviz_core.density.level_sets import smallest_region
from lcviz_core.density.tent import Tent
from lcviz_core.errors import InputError
from lcviz_core.geometry.cells import Cells, Polytope, plane_cells, simplex_cells

MOST_DIMENSIONS = 3
MOST_BOUNDARY_DIMENSIONS = 2
_GRID = {1: 2000, 2: 120}
_BISECTIONS = 30

Boundaries = dict[tuple[int, int], list[Floats]]


@dataclass(frozen=True, eq=False)
class Cell:
    """A convex piece of the hull, on which log f(x) = slope · x + intercept."""

    vertices: Floats  # (m, d). In 2-D they run anticlockwise.
    slope: Floats
    intercept: float
    mass: float
    faces: tuple[Ints, ...] = field(default=(), repr=False)  # In 3-D, the places of each one's vertices, in order


def check_dimension(dimension: int, what: str, most: int = MOST_DIMENSIONS) -> None:
    if dimension > most:
        raise InputError(
            f"{what} are given in up to {most} dimensions, and this fit has {dimension}. "
            f"Fit at most {most} columns, or as many principal components."
        )


def cells_of(tent: Tent, whitened_planes: Floats | None) -> list[Cell]:
    """Those of the planes, with their density normalised exactly; or without planes, the tent's simplices."""
    check_dimension(tent.dimension, "Cells")
    whitening = tent.whitening
    if whitened_planes is None:
        found = simplex_cells(tent.poles, tent.heights, tent.simplices)
        masses = tent.masses
        sides, rises = (
            each[tent.simplices[:, 1:]] - each[tent.simplices[:, :1]] for each in (tent.poles, tent.heights)
        )
        slopes = (np.linalg.pinv(sides) @ rises[..., None])[..., 0]
        shift = 0.0
    else:
        found = plane_cells(-whitened_planes[:, 1:], -whitened_planes[:, 0], Polytope.hull_of(tent.poles))
        slopes = -whitened_planes[found.pieces, 1:]
        masses = found.masses()
        shift = -np.log(masses.sum())
        masses = masses / masses.sum()
    slopes = slopes @ whitening.matrix.T
    corners = whitening.undo(found.corners)
    firsts = np.searchsorted(found.corner_cells, np.arange(len(slopes)))
    intercepts = found.log_heights[firsts] + shift + whitening.log_jacobian - (slopes * corners[firsts]).sum(axis=1)
    return [
        Cell(vertices, slope, float(intercept), float(mass), faces)
        for (vertices, faces), slope, intercept, mass in zip(
            _shapes(found, corners), slopes, intercepts, masses, strict=True
        )
    ]


def outline(tent: Tent, probability: float) -> Floats:
    """Of the smallest set with this probability: its two ends, a closed polygon, or a polyhedron's vertices."""
    points = smallest_region(tent, probability)
    if tent.dimension == 1:
        return np.array([points.min(axis=0), points.max(axis=0)])
    return hull_outline(points)


def hull_outline(points: Floats) -> Floats:
    """The vertices of the convex hull. In 2-D they run anticlockwise, and the first comes again at the end."""
    spread = np.ptp(points, axis=0)
    if len(points) <= points.shape[1] or not spread.all():
        return points[[0, 0]]
    scaled = (points - points.mean(axis=0)) / spread
    vertices = ConvexHull(
        scaled, qhull_options="QJ" if np.linalg.matrix_rank(scaled, 1e-9) < len(spread) else "Q12"
    ).vertices
    return points[np.r_[vertices, vertices[0]] if points.shape[1] == 2 else vertices]


def boundaries_of(probabilities: Callable[[Floats], Floats], low: Floats, high: Floats) -> Boundaries:
    """For each two groups that meet in this box, where the likeliest changes from one to the other.

    Crossings are found on the edges of a grid, and then bisected, so each vertex lies on the boundary.
    """
    from contourpy import contour_generator

    check_dimension(len(low), "Boundaries", MOST_BOUNDARY_DIMENSIONS)
    side = _GRID[len(low)]
    step = (high - low) / (side - 1)
    grid = np.stack(np.meshgrid(*[np.arange(side)] * len(low)), axis=-1)
    shares = probabilities(low + step * grid.reshape(-1, len(low))).reshape(*grid.shape[:-1], -1)
    found: Boundaries = {}
    for pair in itertools.combinations(np.unique(shares.argmax(axis=-1)).tolist(), 2):
        is_first = shares[..., pair[0]] > shares[..., pair[1]]
        lines: list[Floats] = (
            [np.array([[place + 0.5]]) for place in np.flatnonzero(np.diff(is_first))]
            if len(low) == 1
            else contour_generator(z=is_first.astype(float), line_type="Separate").lines(0.5)  # type: ignore[assignment]
        )
        for line in lines:
            points, is_real = _bisected(
                probabilities, pair, low + step * np.floor(line + 1e-6), low + step * np.ceil(line - 1e-6)
            )
            runs = np.split(np.arange(len(points)), np.flatnonzero(np.diff(is_real)) + 1)
            if parts := [points[run] for run in runs if is_real[run[0]] and len(run) >= len(low)]:
                found.setdefault(pair, []).extend(parts)
    return found


def _bisected(
    probabilities: Callable[[Floats], Floats], pair: tuple[int, int], start: Floats, end: Floats
) -> tuple[Floats, np.ndarray]:
    """Where the two are equally likely on each edge, and whether no third group is likelier there."""
    shares = probabilities(start)
    at_start = shares[:, pair[0]] > shares[:, pair[1]]
    for _ in range(_BISECTIONS):
        shares = probabilities(middle := (start + end) / 2)
        is_same = ((shares[:, pair[0]] > shares[:, pair[1]]) == at_start)[:, None]
        start, end = np.where(is_same, middle, start), np.where(is_same, end, middle)
    return middle, np.isin(shares.argmax(axis=1), pair)


def _shapes(cells: Cells, corners: Floats) -> list[tuple[Floats, tuple[Ints, ...]]]:
    """Each cell's vertices and faces."""
    starts = np.searchsorted(cells.corner_cells, np.arange(len(cells.pieces) + 1))
    shapes: list[tuple[Floats, tuple[Ints, ...]]] = []
    for start, end in itertools.pairwise(starts):
        own = corners[start:end]
        if corners.shape[1] == 3:
            vertices, places = np.unique(own, axis=0, return_inverse=True)
            faces = np.split(places.ravel(), np.flatnonzero(np.diff(cells.corner_faces[start:end])) + 1)
            faces = [face[face != np.roll(face, 1)] for face in faces]  # Rounding can join the ends of a tiny edge.
            shapes.append((vertices, tuple(face for face in faces if len(face) > 2)))
        elif corners.shape[1] == 2:
            x, y = (own - own[0]).T
            shapes.append((own if x[:-1] @ y[1:] >= x[1:] @ y[:-1] else own[::-1], ()))
        else:
            shapes.append((np.sort(own, axis=0), ()))
    return shapes
