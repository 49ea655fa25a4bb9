"""The exact cells of a piecewise affine log density, as intervals, polygons or polyhedra."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.spatial import ConvexHull

from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.lazy import lazy
from lcviz_core.geometry.cells_clipping import BUFFER_FULL, clip_polygons, clip_polyhedra
from lcviz_core.geometry.simplex import simplex_integrals

_TETRAHEDRON_FACES = np.array([[0, 1, 2], [0, 3, 1], [1, 3, 2], [0, 2, 3]])


class Polytope(NamedTuple):
    """The points of the box from `low` to `high` at which `normals @ x + offsets` is nowhere negative."""

    normals: Floats  # (H, d)
    offsets: Floats  # (H,)
    low: Floats  # (d,)
    high: Floats  # (d,)

    @classmethod
    def hull_of(cls, points: Floats) -> Self:
        """The convex hull of (n, d) points."""
        low, high = points.min(axis=0), points.max(axis=0)
        if points.shape[1] == 1:
            return cls(np.empty((0, 1)), np.empty(0), low, high)
        centre = (low + high) / 2
        size = high - low
        walls = -ConvexHull((points - centre) / size, qhull_options="Q12").equations
        normals = walls[:, :-1] / size
        return cls(normals, walls[:, -1] - normals @ centre, low, high)

    def below(self, axis: int, position: float) -> Self:
        """The part in which one coordinate is at most `position`."""
        return self._replace(high=np.where(np.arange(len(self.high)) == axis, position, self.high))

    def section(self, axis: int, position: float) -> "Polytope":
        """The slice at which one coordinate equals `position`, in the other coordinates."""
        normals, offsets = restrict(self.normals, self.offsets, axis, position)
        return Polytope(normals, offsets, np.delete(self.low, axis), np.delete(self.high, axis))


def restrict(slopes: Floats, intercepts: Floats, axis: int, position: float) -> tuple[Floats, Floats]:
    """Affine functions with one coordinate held fixed."""
    return np.delete(slopes, axis, axis=1), intercepts + slopes[:, axis] * position


@dataclass(frozen=True, eq=False)
class Cells:
    """Convex cells, stored face by face. An interval or a polygon is a single face; a polyhedron has several."""

    pieces: Ints  # (C,), the plane or simplex that each cell belongs to
    corners: Floats  # (M, d), in order round each face
    log_heights: Floats  # (M,)
    face_ends: Ints  # (F,), where each face's corners end
    face_cells: Ints  # (F,), ascending

    @lazy
    def corner_faces(self) -> Ints:
        """(M,), the face of each corner."""
        return np.repeat(np.arange(len(self.face_ends)), np.diff(self.face_ends, prepend=0))

    @lazy
    def corner_cells(self) -> Ints:
        """(M,), the cell of each corner."""
        return self.face_cells[self.corner_faces]

    @lazy
    def triangles(self) -> Ints:
        """(T, 3) corners: a fan over each face."""
        firsts = np.concatenate([[0], self.face_ends[:-1]])[self.corner_faces]
        lasts = np.flatnonzero(np.arange(len(self.corners)) >= firsts + 2)
        return np.column_stack([firsts[lasts], lasts - 1, lasts])

    def centres(self) -> Floats:
        """(C, d), a point inside each cell: the mean of its corners."""
        sums = np.column_stack([np.bincount(self.corner_cells, coordinate) for coordinate in self.corners.T])
        return sums / np.bincount(self.corner_cells)[:, None]

    def masses(self) -> Floats:
        """(C,), the exact integral of the density over each cell."""
        dimension = self.corners.shape[1]
        simplices = np.arange(len(self.corners)).reshape(-1, 2) if dimension == 1 else self.triangles
        cells = self.corner_cells[simplices[:, 0]]
        if dimension == 3:
            simplices = np.column_stack([simplices, np.searchsorted(self.corner_cells, cells)])
        integrals = simplex_integrals(self.corners, self.log_heights, simplices)
        return np.bincount(cells, integrals, minlength=len(self.pieces)).astype(float)


def plane_cells(slopes: Floats, intercepts: Floats, region: Polytope, wanted: Ints | None = None) -> Cells:
    """Where in the region each of N planes is the lowest, for d up to 3. Planes that are lowest nowhere have no cell.

    `wanted` picks some of the planes, whose cells are the same as among all. The time grows as N times their number.
    """
    n_planes, dimension = slopes.shape
    centre = (region.low + region.high) / 2
    half = (region.high - region.low) / 2
    # With the planes in random order, a cell soon shrinks to nearly its final size, and then almost every later cut
    # misses its bounding box.
    order = np.random.default_rng(0).permutation(n_planes)
    gradients = np.concatenate([slopes[order], region.normals])
    rows = np.zeros((len(gradients), 4))
    rows[:, :dimension] = gradients * half
    rows[:, 3] = np.concatenate([intercepts[order], region.offsets]) + gradients @ centre
    places = np.argsort(order)[slice(None) if wanted is None else wanted]

    clip = clip_polyhedra if dimension == 3 else clip_polygons
    capacity = (96 if dimension == 3 else 8) * len(places)
    n_faces = BUFFER_FULL
    while n_faces == BUFFER_FULL:
        capacity = 2 * capacity + 64
        corners = np.empty((capacity, 3))
        faces = np.empty((capacity, 2), np.int64)
        n_faces = clip(rows, n_planes, places, corners, faces)
    face_ends, face_places = faces[:n_faces].T.copy()
    corners = corners[: face_ends.max(initial=0)]
    if dimension == 1:
        corners, face_ends = _intervals_of_strips(corners, face_ends)

    planes = rows[np.repeat(face_places, np.diff(face_ends, prepend=0))]
    log_heights = np.einsum("ij,ij->i", planes[:, :3], corners) + planes[:, 3]
    begins_cell = np.diff(face_places, prepend=-1) != 0
    pieces = order[face_places[begins_cell]]
    return Cells(pieces, centre + half * corners[:, :dimension], log_heights, face_ends, np.cumsum(begins_cell) - 1)


def _intervals_of_strips(corners: Floats, face_ends: Ints) -> tuple[Floats, Ints]:
    """In 1-D the cells are clipped as strips across a square. This keeps only the two ends of each strip."""
    firsts = np.concatenate([[0], face_ends])[:-1].astype(int)
    ends = np.stack([np.minimum.reduceat(corners, firsts), np.maximum.reduceat(corners, firsts)], axis=1)
    return ends.reshape(-1, 3), 2 * np.arange(1, len(face_ends) + 1)


def simplex_cells(vertices: Floats, log_heights: Floats, simplices: Ints, wanted: Ints | None = None) -> Cells:
    """The simplices of a triangulation, or some of them, as cells."""
    pieces = np.arange(len(simplices)) if wanted is None else wanted
    chosen = simplices[pieces]
    if vertices.shape[1] == 3:
        # Orient all tetrahedra alike, since a renderer lights the side from which a face's corners run anticlockwise.
        mirrored = np.linalg.det(vertices[chosen[:, 1:]] - vertices[chosen[:, :1]]) > 0
        chosen = np.where(mirrored[:, None], chosen[:, [1, 0, 2, 3]], chosen)
        faces = chosen[:, _TETRAHEDRON_FACES]
    else:
        faces = chosen[:, None, :]
    _, faces_per_cell, corners_per_face = faces.shape
    face_cells = np.repeat(np.arange(len(pieces)), faces_per_cell)
    face_ends = corners_per_face * np.arange(1, len(face_cells) + 1)
    return Cells(pieces, vertices[faces.ravel()], log_heights[faces.ravel()], face_ends, face_cells)
