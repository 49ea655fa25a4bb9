"""Exact integrals of exp(affine) over simplices.

Over a simplex with heights y_0..y_d the integral is |det| times the divided difference exp[y_0, ..., y_d].
Repeating y_j weights the integrand by the barycentric coordinate j, which gives gradients and moments.
"""

import math

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.jit import inlined, lean_kernel
from lcviz_core.compute.stack import on_stack
from lcviz_core.compute.threads import run_slices

_BLOCK = 32  # This many simplices are summed side by side, in vector registers
_STEEP = 24.0  # If a simplex's heights span more than this, the series would be long, so the recurrence is used.
_CLOSE = 8.0  # If heights span less than this, the recurrence suffers cancellation, so the series is used.
_TASK = 16_384


def signed_determinants(points: Floats, simplices: Ints) -> Floats:
    determinants = np.empty(len(simplices))
    axes = (0,) * points.shape[1]
    run_slices(lambda part: _determinants(points, simplices[part], determinants[part], axes), len(simplices), _TASK)
    return determinants


def simplex_integrals(points: Floats, log_heights: Floats, simplices: Ints) -> Floats:
    """The integral of exp of the interpolated heights (n,) over each simplex (S, d + 1) of the points (n, d)."""
    simplices = np.array(simplices, np.int32, order="C")
    determinants = np.abs(signed_determinants(np.array(points, float, order="C"), simplices))
    return integrate(np.array(log_heights, float), simplices, determinants)[0]


def integrate(log_heights: Floats, simplices: Ints, determinants: Floats) -> tuple[Floats, Floats]:
    """The mass (S,) of each simplex, and the gradient (n,) of the total in the heights."""
    step = max(_TASK, len(simplices) // 16 + 1)
    masses = np.empty(len(simplices))
    gradients = np.zeros((len(simplices) // step + 1, len(log_heights)))
    unused = np.empty((0, 0))

    def task(part: slice) -> None:
        _integrate(
            log_heights, simplices[part], determinants[part], masses[part], gradients[part.start // step], unused
        )

    run_slices(task, len(simplices), step)
    return masses, gradients.sum(axis=0)


def first_moments(log_heights: Floats, simplices: Ints, determinants: Floats) -> Floats:
    """(S, k): the integral of each barycentric coordinate against the density."""
    moments = np.empty(simplices.shape)
    _integrate(log_heights, simplices, determinants, np.empty(len(simplices)), np.zeros(len(log_heights)), moments)
    return moments


def second_moments(log_heights: Floats, simplices: Ints, determinants: Floats) -> Floats:
    """(S, d + 1, d + 1): the integral of each product of two barycentric coordinates, which is the Hessian."""
    size = simplices.shape[1]
    moments = np.empty((len(simplices), size, size))
    for j in range(size):
        moments[:, j] = first_moments(log_heights, np.column_stack([simplices, simplices[:, j]]), determinants)[
            :, :size
        ]
        moments[:, j, j] *= 2
    return moments


@lean_kernel
def _determinants(points: Floats, simplices: Ints, determinants: Floats, axes: tuple[int, ...]) -> None:
    """Gaussian elimination on a block of simplices at once; rows are swapped by selection, without branches."""
    dimension = len(axes)
    edges = on_stack((dimension, dimension, _BLOCK))
    product = on_stack((_BLOCK,))
    for start in range(0, len(simplices), _BLOCK):
        count = min(_BLOCK, len(simplices) - start)
        for lane in range(_BLOCK):
            simplex = start + (lane if lane < count else 0)
            for i in range(dimension):
                for j in range(dimension):
                    edges[i, j, lane] = points[simplices[simplex, i + 1], j] - points[simplices[simplex, 0], j]
            product[lane] = 1.0
        for j in range(dimension):
            for i in range(j + 1, dimension):
                for k in range(dimension - 1, j - 1, -1):
                    for lane in range(_BLOCK):
                        upper, lower = edges[j, j, lane], edges[i, j, lane]
                        swap = abs(lower) > abs(upper)
                        top, bottom = edges[j, k, lane], edges[i, k, lane]
                        edges[j, k, lane] = bottom if swap else top
                        edges[i, k, lane] = -top if swap else bottom
            for i in range(j + 1, dimension):
                for lane in range(_BLOCK):
                    edges[i, j, lane] = edges[i, j, lane] / edges[j, j, lane] if edges[j, j, lane] != 0.0 else 0.0
                for k in range(j + 1, dimension):
                    for lane in range(_BLOCK):
                        edges[i, k, lane] -= edges[i, j, lane] * edges[j, k, lane]
            for lane in range(_BLOCK):
                product[lane] *= edges[j, j, lane]
        for lane in range(count):
            determinants[start + lane] = product[lane]


@lean_kernel
def _integrate(
    log_heights: Floats, simplices: Ints, determinants: Floats, masses: Floats, gradient: Floats, moments: Floats
) -> None:
    """Sums the series exp[y] = e^min Σ_k h_k(y - min) / (d + k)!, whose terms are all positive.

    h_k is the complete homogeneous polynomial. Fills `masses`, adds to `gradient`, and fills `moments` if it has rows.
    """
    size = simplices.shape[1]
    rises = on_stack((size, _BLOCK))
    partial = on_stack((size, _BLOCK))
    repeated = on_stack((size, _BLOCK))
    sums = on_stack((size, _BLOCK))
    running = on_stack((_BLOCK,))
    floors = on_stack((_BLOCK,))
    ranges = on_stack((_BLOCK,))
    nodes = on_stack((size + 1,))
    table = on_stack((2, size + 1))
    for start in range(0, len(simplices), _BLOCK):
        count = min(_BLOCK, len(simplices) - start)
        widest = 0.0
        for lane in range(_BLOCK):
            low, high = np.inf, -np.inf
            for j in range(size):
                height = log_heights[simplices[start + (lane if lane < count else 0), j]]
                rises[j, lane] = height
                low = min(low, height)
                high = max(high, height)
            floors[lane] = low
            ranges[lane] = high - low
            for j in range(size):
                rises[j, lane] = rises[j, lane] - low if high - low <= _STEEP else 0.0
            widest = max(widest, high - low if high - low <= _STEEP else 0.0)

        factor = 1.0
        for j in range(size):
            factor /= j + 1
        for j in range(size):
            for lane in range(_BLOCK):
                partial[j, lane] = 1.0
                repeated[j, lane] = 1.0
                sums[j, lane] = factor
        for order in range(1, _series_length(widest)):
            factor /= size + order
            for lane in range(_BLOCK):
                running[lane] = 0.0
            for j in range(size):
                for lane in range(_BLOCK):
                    running[lane] += rises[j, lane] * partial[j, lane]
                    partial[j, lane] = running[lane]
            for j in range(size):
                for lane in range(_BLOCK):
                    repeated[j, lane] = running[lane] + rises[j, lane] * repeated[j, lane]
                    sums[j, lane] += factor * repeated[j, lane]

        for lane in range(count):
            simplex = start + lane
            scale = math.exp(floors[lane])
            total = 0.0
            for j in range(size):
                if ranges[lane] <= _STEEP:
                    moment = determinants[simplex] * scale * sums[j, lane]
                else:
                    for k in range(size + 1):
                        nodes[k] = log_heights[simplices[simplex, k if k < size else j]]
                    moment = determinants[simplex] * divided_difference(nodes, size + 1, table)
                total += moment  # The barycentric coordinates sum to 1.
                gradient[simplices[simplex, j]] += moment
                if len(moments):
                    moments[simplex, j] = moment
            masses[simplex] = total


@inlined
def _series_length(width: float) -> int:
    """The number of terms after which a Poisson(width) tail, which bounds the relative error, is below 1e-15."""
    return int(6.0 + width + 8.5 * math.sqrt(width) + 3.0 * min(1.0, 30.0 * width))


@lean_kernel
def divided_difference(nodes: Floats, count: int, table: Floats) -> float:
    """exp[nodes[:count]] for any range of heights. Sorts the nodes; table (2, count) is scratch."""
    for i in range(1, count):
        for j in range(i, 0, -1):
            if nodes[j] < nodes[j - 1]:
                nodes[j], nodes[j - 1] = nodes[j - 1], nodes[j]
    for i in range(count):
        table[0, i] = math.exp(nodes[i])
    for order in range(1, count):
        for i in range(count - order):
            width = nodes[i + order] - nodes[i]
            if width > _CLOSE:
                table[0, i] = (table[0, i + 1] - table[0, i]) / width
                continue
            factor = 1.0
            for j in range(order):
                factor /= j + 1
                table[1, j] = 1.0
            total = factor
            for term in range(1, _series_length(width)):
                factor /= order + term
                running = 0.0
                for j in range(order):
                    running += (nodes[i + j + 1] - nodes[i]) * table[1, j]
                    table[1, j] = running
                total += factor * running
            table[0, i] = math.exp(nodes[i]) * total
    return float(table[0, 0])
