"""The simplex of the tent that holds a point, found without a hull.

The tent at z is a linear programme: the highest Σ λ_i y_i over λ ≥ 0 with Σ λ_i x_i = z and Σ λ_i = 1. Its optimal
basis is the simplex that holds z. The simplex method finds it from any simplex around z: the point that stands highest
above the present plane comes in, and the vertex whose λ then reaches 0 first goes out.
"""

from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints, Singles
from lcviz_core.compute.jit import inlined, lean_kernel
from lcviz_core.compute.packing import aligned, kd_order
from lcviz_core.compute.simd import (
    WIDTH,
    Vector,
    absolute,
    bits_above,
    broadcast,
    if_equal,
    largest,
    load,
    load_broadcast,
    maximum,
    store,
    trailing_zeros,
    where_above,
)
from lcviz_core.compute.threads import run_slices

_ON_PLANE = 1e-4  # float32 cannot tell whether a point within this much log density of the plane is above it.
_MAX_PIVOTS = 100  # About ten pivots are usual. The limit is needed because rounding could make the method cycle.
# A leaf is a set of 16 neighbouring points. Each pivot looks for a point above the current simplex's plane in about
# this many leaves near that plane. The other leaves are searched only if these have none.
_NEAR_LEAVES = 16
_TASK = 512
# The tableau has a row for each term of an affine function: d slopes, then the constant. Lane j ≤ d holds the
# barycentric coordinate j, and the last lane the plane. After those rows come one with the lane numbers, and two of
# scratch.
_PLANE = WIDTH - 1
_LANES, _ENTERING, _SPARE, _ROWS = range(7, 11)


class _Leaves(NamedTuple):
    """The points in k-d order, 16 to a leaf. In each leaf y ≤ top + slopes · (x - centre)."""

    points: Singles  # (L, d + 1, 16): the coordinates, then the heights
    bounds: Singles  # (L / 16, 3 d + 1, 16): the centres, half-widths, slopes and tops of 16 leaves


class Pivoting:
    """Finds simplices among one set of whitened points (n, d). It is quickest for heights that are near those given."""

    def __init__(self, points: Floats, log_heights: Floats) -> None:
        order = kd_order(points).astype(np.int32)
        dimension = points.shape[1]
        self._places = np.argsort(order).astype(np.int32)
        self._rows = np.pad(order, (0, -len(order) % WIDTH**2), "edge").reshape(-1, WIDTH)
        leaves = points[self._rows]
        heights = log_heights[self._rows]
        centres = (leaves.max(axis=1) + leaves.min(axis=1)) / 2
        offsets = leaves - centres[:, None]
        spreads = leaves - leaves.mean(axis=1, keepdims=True)
        slopes = np.einsum("lji,li->lj", np.linalg.pinv(spreads, 1e-3), heights - heights[:, :1])
        self._trend = np.einsum("lij,lj->li", offsets, slopes)
        self._leaves = _Leaves(
            aligned((len(leaves), dimension + 1, WIDTH))[: -(-len(order) // WIDTH)],
            aligned((len(leaves) // WIDTH, 3 * dimension + 1, WIDTH)),
        )
        self._leaves.points[:, :-1] = leaves[: len(self._leaves.points)].transpose(0, 2, 1)
        boxes = np.hstack([centres, offsets.max(axis=1), slopes])
        self._leaves.bounds[:, :-1] = boxes.reshape(-1, WIDTH, 3 * dimension).transpose(0, 2, 1)

    def locate(self, log_heights: Floats, simplices: Ints, coordinates: Floats) -> tuple[Ints, Singles]:
        """Each row of `simplices` and `coordinates` (m, d + 1) gives a point by its barycentric coordinates.

        Returns the same points in the tent's own simplices. It is quickest if nearby points are consecutive.
        """
        leaves = self._leaves
        heights = (log_heights - log_heights.max())[self._rows]
        count = len(leaves.points)
        tops = (heights - self._trend).max(axis=1)
        tops[count:] = -np.inf
        leaves.points[:, -1] = heights[:count]
        leaves.bounds[:, -1] = tops.reshape(-1, WIDTH)
        bases = self._places[simplices]
        shares = coordinates.astype(np.float32)
        axes = (0,) * (simplices.shape[1] - 1)

        def task(part: slice) -> None:
            _maximise(leaves, bases[part], shares[part], aligned((_ROWS, WIDTH)), np.empty(count + 1, np.int32), axes)

        run_slices(task, len(bases), _TASK)
        return self._rows.ravel()[bases], shares


@lean_kernel
def _maximise(
    leaves: _Leaves, bases: Ints, coordinates: Singles, tableau: Singles, near: Ints, axes: tuple[int, ...]
) -> None:
    """Pivot each row of bases and coordinates (m, d + 1) to its optimum, in place. tableau and near are scratch."""
    dimension = len(axes)
    for lane in range(WIDTH):
        tableau[_LANES, lane] = lane
    lanes = load(tableau, _LANES * WIDTH)
    near_count = 0
    margin = 0.05
    for row in range(len(bases)):
        # From the identity, d + 1 pivots invert the first simplex. Each vertex takes the lane of its largest entry.
        for k in range(dimension + 1):
            store(tableau, k * WIDTH, if_equal(lanes, k, 1.0, 0.0))
        is_free = where_above(lanes, dimension, 0.0, 1.0)
        shares = broadcast(0.0)
        basis = broadcast(0.0)
        for j in range(dimension + 1):
            entering = _enter(leaves.points, bases[row, j], tableau, lanes, dimension)
            lane = _lane_of_largest((absolute(entering) + 1e-30) * is_free)
            _pivot(tableau, entering, lanes, lane, dimension)
            is_free = if_equal(lanes, lane, 0.0, is_free)
            shares = if_equal(lanes, lane, coordinates[row, j], shares)
            basis = if_equal(lanes, lane, bases[row, j], basis)
        for _ in range(_MAX_PIVOTS):
            point = _highest(leaves.points, near, near_count, tableau, dimension)
            if point < 0:
                near_count = _list_near(leaves, tableau, margin, near, dimension)
                margin = min(max(margin * (1.05 if near_count < _NEAR_LEAVES else 0.95), 1e-3), 10.0)
                point = _highest(leaves.points, near, near_count, tableau, dimension)
                if point < 0:
                    break
            entering = _enter(leaves.points, point, tableau, lanes, dimension)
            # The ratio test. A rate is 1 / (the step at which that λ reaches 0). The plane's lane is negative.
            rates = where_above(entering, 1e-5, entering / (shares + 1e-20), -1.0)
            lane = _lane_of_largest(rates)
            rate = largest(rates)
            if not (rate > 0 and lane <= dimension):
                break
            step = 1 / rate
            _pivot(tableau, entering, lanes, lane, dimension)
            shares = if_equal(lanes, lane, step, maximum(shares - entering * step, 0.0))
            basis = if_equal(lanes, lane, point, basis)
        store(tableau, _ENTERING * WIDTH, shares)
        store(tableau, _SPARE * WIDTH, basis)
        for j in range(dimension + 1):
            coordinates[row, j] = tableau[_ENTERING, j]
            bases[row, j] = tableau[_SPARE, j]


@inlined
def _lane_of_largest(value: Vector) -> int:
    return trailing_zeros(~bits_above(largest(value), value))


@inlined
def _enter(points: Singles, point: int, tableau: Singles, lanes: Vector, dimension: int) -> Vector:
    """The point's barycentric coordinates, and in the last lane how far the plane is above it."""
    offset = (point >> 4) * (dimension + 1) * WIDTH + (point & 15)
    height = load_broadcast(points, offset + dimension * WIDTH)
    entering = load(tableau, dimension * WIDTH) - if_equal(lanes, _PLANE, height, 0.0)
    for axis in range(dimension):
        entering = entering + load(tableau, axis * WIDTH) * load_broadcast(points, offset + axis * WIDTH)
    return entering


@inlined
def _pivot(tableau: Singles, entering: Vector, lanes: Vector, lane: int, dimension: int) -> None:
    """The entering point takes this lane, and the plane passes through it."""
    store(tableau, _ENTERING * WIDTH, entering)
    column = if_equal(lanes, lane, entering - 1.0, entering) / load_broadcast(tableau, _ENTERING * WIDTH + lane)
    for k in range(dimension + 1):
        store(tableau, k * WIDTH, load(tableau, k * WIDTH) - column * load_broadcast(tableau, k * WIDTH + lane))


@inlined
def _excess(points: Singles, leaf: int, tableau: Singles, dimension: int) -> Vector:
    """How far a leaf's 16 points are above the plane, leaving out the plane's constant term."""
    offset = leaf * (dimension + 1) * WIDTH
    excess = load(points, offset + dimension * WIDTH)
    for axis in range(dimension):
        excess = excess - load(points, offset + axis * WIDTH) * load_broadcast(tableau, axis * WIDTH + _PLANE)
    return excess


@inlined
def _list_near(leaves: _Leaves, tableau: Singles, margin: float, near: Ints, dimension: int) -> int:
    """List the leaves with a point that is above the plane, or less than `margin` under it. Returns their number."""
    count = 0
    threshold = tableau[dimension, _PLANE] - np.float32(margin)
    for group in range(len(leaves.bounds)):
        offset = group * (3 * dimension + 1) * WIDTH
        bound = load(leaves.bounds, offset + 3 * dimension * WIDTH)
        for axis in range(dimension):
            slope = load_broadcast(tableau, axis * WIDTH + _PLANE)
            place = offset + axis * WIDTH
            tilt = absolute(load(leaves.bounds, place + 2 * dimension * WIDTH) - slope)
            bound = bound + (tilt * load(leaves.bounds, place + dimension * WIDTH) - slope * load(leaves.bounds, place))
        bits = bits_above(bound, threshold)
        while bits:
            leaf = group * WIDTH + trailing_zeros(bits)
            bits &= bits - 1
            near[count] = leaf
            count += bits_above(_excess(leaves.points, leaf, tableau, dimension), threshold) != 0
    return count


@inlined
def _highest(points: Singles, near: Ints, count: int, tableau: Singles, dimension: int) -> int:
    """Of the listed leaves, the place of the point that is highest above the plane; or -1 if none is above it."""
    threshold = tableau[dimension, _PLANE] + np.float32(_ON_PLANE)
    best = broadcast(threshold)
    best_leaf = broadcast(0.0)
    for index in range(count):
        excess = _excess(points, near[index], tableau, dimension)
        best_leaf = where_above(excess, best, near[index], best_leaf)
        best = maximum(excess, best)
    if not bits_above(best, threshold):
        return -1
    store(tableau, _SPARE * WIDTH, best_leaf)
    lane = _lane_of_largest(best)
    return int(tableau[_SPARE, lane]) * WIDTH + lane
