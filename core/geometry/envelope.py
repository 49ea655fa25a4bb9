"""The triangulation under the least concave function above given heights: the shape of the tent."""

import math
from dataclasses import dataclass

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.errors import InputError
from lcviz_core.geometry import quickhull
from lcviz_core.geometry.simplex import signed_determinants

MAX_SIMPLICES = 36_000_000  # About 6 GB while the hull is built
_SIMPLICES_PER_POINT = (0, 3, 3, 10, 50, 300, 1800)
# Ties in height are normal at the optimum, and are broken by noise far below every tolerance. If rounding still spoils
# the hull, it is built again with other noise, and then with the points themselves nudged (moved slightly). Each
# attempt is the size of the noise in the heights, and the size of the nudge.
_ATTEMPTS = ((1e-9, 0.0), (1e-8, 0.0), (1e-8, 1e-8), (1e-7, 1e-7), (1e-6, 1e-6), (1e-5, 1e-5))
_ON_WALL = 1e-12  # A point this close to a vertical wall of the hull counts as lying in it.


@dataclass(frozen=True)
class Triangulation:
    points: Floats  # (n, d) the given points, unless they had to be nudged
    simplices: Ints  # (S, d + 1) indices of points
    neighbours: Ints  # (S, d + 1) the simplex opposite each vertex, or -1; empty unless asked for
    determinants: Floats  # (S,) d! times the volumes


def expected_simplices(size: int, dimension: int) -> float:
    """Roughly how many simplices a tent has if all points of a normal sample are poles."""
    return (0, 100, 190, 560, 1900, 6500, 24_000)[dimension] * (size / 100) ** (1 + 0.06 * max(dimension - 2, 0))


class Envelope:
    """Triangulates one set of whitened points (n, d), for any heights."""

    def __init__(self, points: Floats) -> None:
        self._given = points
        count, self._dimension = points.shape
        self._random = np.random.default_rng(0)
        self._keys = self._random.integers(1 << 59, size=count + 1)
        self._noise = self._random.random((count,))
        self._following = np.empty(count, np.int32)
        self._nudge = 0.0
        self._place(points)
        self._facets = quickhull.allocate(
            min(_SIMPLICES_PER_POINT[self._dimension] * count + 64, MAX_SIMPLICES), self._dimension
        )
        self._used = 0

    def triangulate(self, log_heights: Floats, with_neighbours: bool = False) -> Triangulation:
        """The simplices of the tent over these heights. A point that lies under the tent is a vertex of none."""
        phi = log_heights.max() - log_heights
        noise = self._noise
        for level, nudge in _ATTEMPTS:
            if nudge > self._nudge:
                # Inflating the hull by more than the nudge keeps every given point inside.
                self._nudge = nudge
                inflation = 10 * (self._given - self._given.mean(axis=0))
                self._place(self._given + nudge * (inflation + self._random.uniform(-0.5, 0.5, self._given.shape)))
            self._lifted[:, -2] = phi + level * (1 + phi) * noise
            triangulation = self._attempt(with_neighbours)
            if triangulation is not None:
                self._top = float(log_heights.max())
                return triangulation
            noise = self._random.random(noise.shape)
        raise InputError(
            "The points are so nearly degenerate that they cannot be triangulated. "
            "Round them to fewer digits, or drop a column that nearly follows from the others."
        )

    def planes(self, chosen: Ints) -> Floats:
        """Rows (intercept, slopes) of minus the log tent, on some simplices of the last triangulation."""
        rows = quickhull.simplex_rows(self._facets, self._used, chosen)
        rows /= -rows[:, -2:-1]
        return np.column_stack([rows[:, -1] - self._top, rows[:, :-2]])

    def _place(self, points: Floats) -> None:
        self.points = points
        self._lifted = np.column_stack([points, np.zeros(len(points)), np.ones(len(points))])
        self._first = _first_simplex(points)
        self._first_inverse = np.linalg.inv(np.column_stack([points[self._first], np.ones(self._dimension + 1)]))
        self._first_facets = self._make_first_facets()

    def _attempt(self, with_neighbours: bool) -> Triangulation | None:
        size = self._dimension + 1
        used = self._grow()
        while used == quickhull.FULL:
            if len(self._facets.rows) >= MAX_SIMPLICES:
                raise InputError(
                    f"{len(self.points):,} points in {self._dimension}-D need more than {MAX_SIMPLICES:,} simplices. "
                    "Fit a random subset of the rows, or fewer columns."
                )
            self._facets = quickhull.allocate(min(3 * len(self._facets.rows), MAX_SIMPLICES), self._dimension)
            used = self._grow()
        if used == quickhull.INCONSISTENT:
            return None
        self._used = used
        count = quickhull.number_simplices(self._facets, used, len(self.points))
        simplices = np.empty((count, size), np.int32)
        neighbours = np.empty((count if with_neighbours else 0, size), np.int32)
        quickhull.copy_simplices(self._facets, used, simplices, neighbours)
        determinants = signed_determinants(self.points, simplices)
        # The facets close up and are oriented alike, so they tile the hull unless one is folded over.
        if count == 0 or determinants.min() < -1e-12 * determinants.sum():
            return None
        return Triangulation(self.points, simplices, neighbours, np.abs(determinants, out=determinants))

    def _grow(self) -> int:
        facets = self._facets
        size = self._dimension + 1
        facets.vertices[: size + 1], facets.neighbours[: size + 1], facets.rows[: size + 1] = self._first_facets
        plane = self._first_inverse @ self._lifted[self._first, -2]
        row = facets.rows[0]
        row[:-2] = plane[:-1]
        row[-2] = -1.0
        row[-1] = plane[-1]
        row /= math.sqrt(row[:-1] @ row[:-1])
        on_wall = 0.0 if self._nudge else _ON_WALL
        return quickhull.grow_hull(self._lifted, self._keys, self._following, facets, on_wall, (0,) * size)

    def _make_first_facets(self) -> tuple[Ints, Ints, Floats]:
        """Facet 0 is the first simplex, and facet j + 1 the wall opposite its vertex j."""
        size = self._dimension + 1
        vertices = np.tile(self._first, (size + 1, 1))
        neighbours = np.tile(np.arange(1, size + 1), (size + 1, 1))
        np.fill_diagonal(vertices[1:], len(self.points))
        np.fill_diagonal(neighbours[1:], 0)
        # Swap two vertices of each wall, so that it faces away from the vertex that it replaces.
        for table in (vertices, neighbours):
            table[1:, :2] = table[1:, 1::-1].copy()
        walls = -self._first_inverse.T / np.linalg.norm(self._first_inverse[:-1], axis=0)[:, None]
        rows = np.zeros((size + 1, size + 1))
        rows[1:, :-2] = walls[:, :-1]
        rows[1:, -1] = walls[:, -1]
        return vertices, neighbours, rows


def _first_simplex(points: Floats) -> Ints:
    """d + 1 points far from each other's span, positively oriented."""
    chosen = [int(np.argmax(np.einsum("ij,ij->i", points, points)))]
    residuals = points - points[chosen[0]]
    for _ in range(points.shape[1]):
        squares = np.einsum("ij,ij->i", residuals, residuals)
        chosen.append(int(np.argmax(squares)))
        direction = residuals[chosen[-1]] / math.sqrt(squares[chosen[-1]])
        residuals -= np.einsum("ij,j->i", residuals, direction)[:, None] * direction
    if np.linalg.det(points[chosen[1:]] - points[chosen[0]]) < 0:
        chosen[:2] = chosen[1::-1]
    return np.array(chosen)
