"""Exact marginals of a tent on one or two coordinates."""

from dataclasses import dataclass

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.jit import inlined, kernel
from lcviz_core.compute.lazy import lazy
from lcviz_core.compute.threads import run_slices
from lcviz_core.density.tent import Tent
from lcviz_core.geometry.simplex import divided_difference

_INWARDS = 1 - 1e-11  # So that rounding puts no point of the hull's boundary outside


@dataclass(frozen=True, eq=False)
class Marginal:
    """One evaluation costs a pass over the simplices."""

    tent: Tent
    axes: tuple[int, ...]

    @property
    def dimension(self) -> int:
        return len(self.axes)

    @property
    def mean(self) -> Floats:
        return self.tent.mean[list(self.axes)]

    @property
    def covariance(self) -> Floats:
        return self.tent.covariance[np.ix_(self.axes, self.axes)]

    def marginal(self, axes: tuple[int, ...]) -> "Marginal":
        return Marginal(self.tent, tuple(self.axes[axis] for axis in axes))

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        return self.tent.sample(count, random)[:, self.axes]

    def log_density(self, points: Floats) -> Floats:
        if self.dimension == self.tent.dimension:
            return self.tent.log_density(points[:, np.argsort(self.axes)])
        offsets = np.ascontiguousarray((points - self.tent.whitening.centre[list(self.axes)]) * _INWARDS)
        densities, arguments = np.empty(len(points)), self._prepared
        run_slices(lambda part: _slice_integrals(*arguments, offsets[part], densities[part]), len(points), 16)
        with np.errstate(divide="ignore"):
            return np.log(densities)

    @lazy
    def _prepared(self) -> tuple[Floats, Ints, Floats, Floats]:
        tent = self.tent
        kept = np.einsum("ij,jk->ik", tent.poles, tent.whitening.inverse[:, self.axes])
        corners = kept[tent.simplices]
        boxes = np.stack([corners.min(axis=1), corners.max(axis=1)], axis=1)
        return np.column_stack([kept, tent.heights]), tent.simplices.copy(), tent.determinants.copy(), boxes


@kernel
def _slice_integrals(
    poles: Floats, simplices: Ints, determinants: Floats, boxes: Floats, points: Floats, densities: Floats
) -> None:
    """Fill densities (m,) at points (m, k). poles (V, k + 1) holds the k kept coordinates and the height, and
    boxes (S, 2, k) the least and greatest of them on each simplex.

    Cut a simplex where an edge crosses the slice: the two parts share its volume as the cut shares the edge. Go on
    until a part has a whole face in the slice. That face is a simplex of the slice, with one dimension less.
    """
    size, kept = simplices.shape[1], points.shape[1]
    stack, weights, levels = np.empty((4 * size, size, kept + 1)), np.empty(4 * size), np.empty(4 * size, np.int64)
    nodes, table = np.empty(size), np.empty((2, size))
    for row in range(len(points)):
        density = 0.0
        for simplex in range(len(simplices)):
            crosses = True
            for axis in range(kept):
                crosses &= (boxes[simplex, 0, axis] <= points[row, axis]) & (
                    points[row, axis] < boxes[simplex, 1, axis]
                )
            if not crosses:
                continue
            for j in range(size):
                for axis in range(kept + 1):
                    stack[0, j, axis] = poles[simplices[simplex, j], axis] - (points[row, axis] if axis < kept else 0.0)
            top, weights[0], levels[0] = 0, determinants[simplex], 0
            while top >= 0:
                if levels[top] < kept:
                    top = _cut(stack, weights, levels, top)
                    continue
                for j in range(size - kept):
                    nodes[j] = stack[top, j, kept]
                density += weights[top] * divided_difference(nodes, size - kept, table)
                top -= 1
        densities[row] = density


@inlined
def _cut(stack: Floats, weights: Floats, levels: Ints, top: int) -> int:
    """Work on the simplex at the top of the stack, along the coordinate `levels[top]`. Returns the new top."""
    axis, width = levels[top], stack.shape[2]
    size = stack.shape[1] - axis
    below, above, above_count = -1, -1, 0
    for j in range(size):
        if stack[top, j, axis] < 0:
            below = j
        elif stack[top, j, axis] > 0:
            above, above_count = j, above_count + 1
    if above_count == 0 or (below < 0 and above_count > 1):  # Each face is counted once, from above.
        return top - 1
    if below < 0:
        weights[top] /= stack[top, above, axis]
        levels[top] += 1
        for column in range(width):
            stack[top, above, column] = stack[top, size - 1, column]
        return top
    # Each share is found by itself: where an edge all but lies in the slice, 1 - share would lose a whole face.
    length = stack[top, above, axis] - stack[top, below, axis]
    share, rest = -stack[top, below, axis] / length, stack[top, above, axis] / length
    for column in range(width):
        for j in range(size):
            stack[top + 1, j, column] = stack[top, j, column]
        low, high = stack[top, below, column], stack[top, above, column]
        stack[top, below, column] = stack[top + 1, above, column] = 0.0 if column == axis else rest * low + share * high
    weights[top + 1], levels[top + 1] = weights[top] * share, axis
    weights[top] *= rest
    return top + 1
