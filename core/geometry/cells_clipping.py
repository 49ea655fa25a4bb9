"""Kernels that cut each plane's cell from the box [-1, 1]^d, one half-space at a time.

A row (a, b, c, e) stands for a x + b y + c z + e; in 2-D c is zero. The first `n_planes` rows are planes, and plane k's
cell is where it is the lowest. The other rows are walls, and every cell is where they are all positive. Each cut is
decided by the signs at the corners alone, so planes that meet in one point, the usual case, cannot break a cell.
"""

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.jit import kernel

BUFFER_FULL = -1
_NO_MORE_CUTS = -1
_NOTHING_LEFT = -2
# A cut shallower than this, relative to the box, is rounding noise and would only add slivers.
_SHALLOW = 1e-10

_SQUARE = np.array([[-1.0, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
_CUBE = np.array([[x, y, z] for z in (-1.0, 1.0) for x, y, _ in _SQUARE])
# Each corner's three neighbours, in the same sense of rotation seen from outside.
_CUBE_NEIGHBOURS = np.array([[1, 3, 4], [2, 0, 5], [3, 1, 6], [0, 2, 7], [7, 5, 0], [4, 6, 1], [5, 7, 2], [6, 4, 3]])


@kernel
def _next_cut(rows: Floats, n_planes: int, plane: int, start: int, corners: Floats, count: int, sides: Floats) -> int:
    """The first row from `start` on that cuts the cell, with its values at the corners left in `sides`."""
    x_low = y_low = z_low = 1.0
    x_high = y_high = z_high = -1.0
    for i in range(count):
        x_low, x_high = min(x_low, corners[i, 0]), max(x_high, corners[i, 0])
        y_low, y_high = min(y_low, corners[i, 1]), max(y_high, corners[i, 1])
        z_low, z_high = min(z_low, corners[i, 2]), max(z_high, corners[i, 2])
    for row in range(start, len(rows)):
        a = rows[row, 0]
        b = rows[row, 1]
        c = rows[row, 2]
        e = rows[row, 3]
        if row < n_planes:
            a = a - rows[plane, 0]
            b = b - rows[plane, 1]
            c = c - rows[plane, 2]
            e = e - rows[plane, 3]
        # Nearly every row misses the cell's bounding box.
        if e + min(a * x_low, a * x_high) + min(b * y_low, b * y_high) + min(c * z_low, c * z_high) > 0.0:
            continue
        noise = _SHALLOW * (abs(a) + abs(b) + abs(c) + abs(e))
        if noise == 0.0 and row < plane:
            return _NOTHING_LEFT  # Of two equal planes, the first gets the cell.
        lowest = highest = 0.0
        for i in range(count):
            sides[i] = a * corners[i, 0] + b * corners[i, 1] + c * corners[i, 2] + e
            lowest, highest = min(lowest, sides[i]), max(highest, sides[i])
        if lowest < -noise:
            return row if highest > noise else _NOTHING_LEFT
    return _NO_MORE_CUTS


@kernel
def _place_crossing(corners: Floats, sides: Floats, first: int, second: int, target: Floats, slot: int) -> None:
    """target[slot] = the point between two corners at which `sides` is zero."""
    share = sides[first] / (sides[first] - sides[second])
    for axis in range(3):
        target[slot, axis] = corners[first, axis] + share * (corners[second, axis] - corners[first, axis])


@kernel
def clip_polygons(rows: Floats, n_planes: int, wanted: Ints, out_corners: Floats, out_faces: Ints) -> int:
    """Clip the cells of the planes `wanted`, among rows (N + H, 4). Returns how many there are, or BUFFER_FULL.

    Their corners go to out_corners (M, 3). A row of out_faces (M, 2) says where a cell's corners end, and its plane.
    """
    capacity = 4 * len(rows) + 16
    corners = np.empty((capacity, 3))
    spare = np.empty((capacity, 3))
    sides = np.empty(capacity)
    n_corners = n_faces = 0
    for plane in wanted:
        count = len(_SQUARE)
        for i in range(count):
            for axis in range(3):
                corners[i, axis] = _SQUARE[i, axis]
        row = _next_cut(rows, n_planes, plane, 0, corners, count, sides)
        while row >= 0 and 2 * count <= capacity:
            kept = 0
            for i in range(count):
                following = (i + 1) % count
                if sides[i] >= 0.0:
                    for axis in range(3):
                        spare[kept, axis] = corners[i, axis]
                    kept += 1
                if (sides[i] >= 0.0) != (sides[following] >= 0.0):
                    _place_crossing(corners, sides, i, following, spare, kept)
                    kept += 1
            corners, spare = spare, corners
            count = kept
            row = _next_cut(rows, n_planes, plane, row + 1, corners, count, sides)
        if row == _NO_MORE_CUTS:
            if n_corners + count > len(out_corners):
                return BUFFER_FULL
            for i in range(count):
                for axis in range(3):
                    out_corners[n_corners + i, axis] = corners[i, axis]
            n_corners += count
            out_faces[n_faces, 0] = n_corners
            out_faces[n_faces, 1] = plane
            n_faces += 1
    return n_faces


@kernel
def _turn(neighbours: Ints, came_from: int, corner: int) -> int:
    """The slot of the edge on which a walk round a face leaves this corner."""
    if neighbours[corner, 0] == came_from:
        return 1
    return 2 if neighbours[corner, 1] == came_from else 0


@kernel
def _cut_polyhedron(corners: Floats, neighbours: Ints, count: int, sides: Floats, new_places: Ints) -> int:
    """Cut a graph whose corners all have three edges (Powell and Abel, 2015). Returns the new number of corners."""
    total = count
    for corner in range(count):
        for slot in range(3):
            if sides[corner] >= 0.0 and sides[neighbours[corner, slot]] < 0.0:
                _place_crossing(corners, sides, corner, neighbours[corner, slot], corners, total)
                neighbours[total, 0] = corner
                neighbours[corner, slot] = total
                total += 1
    # Walking round what is left of a face leads from one new corner to the next.
    for new in range(count, total):
        previous = new
        corner = neighbours[new, 0]
        while corner < count:
            previous, corner = corner, neighbours[corner, _turn(neighbours, previous, corner)]
        neighbours[new, 2] = corner
        neighbours[corner, 1] = new
    kept = 0
    for corner in range(total):
        if corner >= count or sides[corner] >= 0.0:
            new_places[corner] = kept
            for slot in range(3):
                corners[kept, slot] = corners[corner, slot]
                neighbours[kept, slot] = neighbours[corner, slot]
            kept += 1
    for corner in range(kept):
        for slot in range(3):
            neighbours[corner, slot] = new_places[neighbours[corner, slot]]
    return kept


@kernel
def clip_polyhedra(rows: Floats, n_planes: int, wanted: Ints, out_corners: Floats, out_faces: Ints) -> int:
    """As `clip_polygons`, but with a row of `out_faces` for each face of a cell. Returns the number of faces."""
    capacity = 8 * len(rows) + 64
    corners = np.empty((capacity, 3))
    sides = np.empty(capacity)
    walked = np.empty((capacity, 3), np.int64)
    neighbours = np.empty((capacity, 3), np.int64)
    new_places = np.empty(capacity, np.int64)
    n_corners = n_faces = 0
    for plane in wanted:
        count = len(_CUBE)
        for i in range(count):
            for slot in range(3):
                corners[i, slot] = _CUBE[i, slot]
                neighbours[i, slot] = _CUBE_NEIGHBOURS[i, slot]
        row = _next_cut(rows, n_planes, plane, 0, corners, count, sides)
        while row >= 0 and 3 * count <= capacity:
            count = _cut_polyhedron(corners, neighbours, count, sides, new_places)
            row = _next_cut(rows, n_planes, plane, row + 1, corners, count, sides)
        if row != _NO_MORE_CUTS:
            continue
        if n_corners + 3 * count > len(out_corners):
            return BUFFER_FULL
        for edge in range(3 * count):
            walked[edge // 3, edge % 3] = 0
        for edge in range(3 * count):
            corner = edge // 3
            slot = edge % 3
            if walked[corner, slot]:
                continue
            while not walked[corner, slot]:
                walked[corner, slot] = 1
                for axis in range(3):
                    out_corners[n_corners, axis] = corners[corner, axis]
                n_corners += 1
                corner, slot = neighbours[corner, slot], _turn(neighbours, corner, neighbours[corner, slot])
            out_faces[n_faces, 0] = n_corners
            out_faces[n_faces, 1] = plane
            n_faces += 1
    return n_faces
