"""Interpolation over a triangulation, by walking from each point's simplex to the next point's."""

import math

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.jit import inlined, lean_kernel
from lcviz_core.compute.stack import on_stack
from lcviz_core.compute.threads import run_slices

# A point within this whitened distance of the hull counts as on it, so that rounding never puts a fitted point outside.
_ON_HULL = 1e-9
_ON_FACE = 1e-13
_LONGEST_WALK = 20_000
_TASK = 8192


def interpolate(vertices: Floats, heights: Floats, simplices: Ints, neighbours: Ints, points: Floats) -> Floats:
    """The interpolated heights at whitened points (m, d), and -inf outside the hull."""
    count, dimension = points.shape
    side = max(2, round((count / 2) ** (1 / dimension)))
    cells = ((np.clip(points, -3, 3) + 3) * ((side - 0.5) / 6)).astype(np.int64)
    order = np.argsort(np.ravel_multi_index(tuple(cells.T), (side,) * dimension))
    values = np.empty(count)
    axes = (0,) * dimension
    run_slices(
        lambda part: _walk(vertices, heights, simplices, neighbours, points, order[part], values, axes), count, _TASK
    )
    return values


@lean_kernel
def _walk(
    vertices: Floats,
    heights: Floats,
    simplices: Ints,
    neighbours: Ints,
    points: Floats,
    order: Ints,
    values: Floats,
    axes: tuple[int, ...],
) -> None:
    """Fill values (m,) at the rows `order` of points (m, d). Each step crosses the most violated face."""
    dimension = len(axes)
    gradients = on_stack((dimension + 1, dimension + 1))
    work = on_stack((dimension, 2 * dimension))
    coordinates = on_stack((dimension + 1,))
    simplex = 0
    prepared = -1
    for row in order:
        best = 0
        least_violation = np.inf
        outside = False
        for step in range(_LONGEST_WALK + len(simplices) + 1):
            # Rounding can make a walk go in circles among thin simplices. In that case, try every simplex in turn.
            if step >= _LONGEST_WALK:
                simplex = step - _LONGEST_WALK if step < _LONGEST_WALK + len(simplices) else best
            if simplex != prepared:
                _barycentric_gradients(vertices, simplices, simplex, work, gradients, axes)
                prepared = simplex
            violation = 0.0
            beyond_hull = 0.0
            face = 0
            for j in range(dimension + 1):
                coordinate = 1.0 if j == 0 else 0.0
                for axis in range(dimension):
                    coordinate += gradients[j, axis] * (points[row, axis] - vertices[simplices[simplex, 0], axis])
                coordinates[j] = coordinate
                distance = -coordinate * gradients[j, dimension]
                if neighbours[simplex, j] < 0:
                    beyond_hull = max(beyond_hull, distance)
                elif distance > violation:
                    violation = distance
                    face = j
            outside = beyond_hull > _ON_HULL
            if outside or violation <= _ON_FACE:
                break
            if violation < least_violation:
                best = simplex
                least_violation = violation
            simplex = neighbours[simplex, face]
        value = 0.0
        weight = 0.0
        for j in range(dimension + 1):
            share = max(coordinates[j], 0.0)
            value = value + share * heights[simplices[prepared, j]]
            weight = weight + share
        values[row] = value / weight if not outside and weight < np.inf else -np.inf


@inlined
def _barycentric_gradients(
    vertices: Floats, simplices: Ints, simplex: int, work: Floats, gradients: Floats, axes: tuple[int, ...]
) -> None:
    """Fill row j of `gradients` with the gradient of barycentric coordinate j, followed by the height of vertex j over
    its opposite face.
    """
    dimension = len(axes)
    for i in range(dimension):
        for j in range(dimension):
            work[i, j] = vertices[simplices[simplex, j + 1], i] - vertices[simplices[simplex, 0], i]
            work[i, dimension + j] = i == j
    for column in range(dimension):
        pivot = column
        for i in range(column + 1, dimension):
            pivot = i if abs(work[i, column]) > abs(work[pivot, column]) else pivot
        reciprocal = 1 / work[pivot, column] if work[pivot, column] != 0 else 1e30
        for j in range(2 * dimension):
            work[pivot, j], work[column, j] = work[column, j], work[pivot, j] * reciprocal
        for i in range(dimension):
            factor = work[i, column] if i != column else 0.0
            for j in range(2 * dimension):
                work[i, j] -= factor * work[column, j]
    for axis in range(dimension):
        gradients[0, axis] = 0.0
        for j in range(dimension):
            gradients[j + 1, axis] = work[j, dimension + axis]
            gradients[0, axis] -= work[j, dimension + axis]
    for j in range(dimension + 1):
        square = 0.0
        for axis in range(dimension):
            square += gradients[j, axis] ** 2
        gradients[j, dimension] = 1 / math.sqrt(square)
