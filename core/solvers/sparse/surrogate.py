"""A few steps of L-BFGS on the data term plus a quadratic model of the integral, all in one kernel.

Every vector is a row of one array (rows, d + 1, N), with the planes along the last axis, so that each loop over them
is a vector loop.
"""

import math
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints, Singles, as_index
from lcviz_core.compute.jit import inlined, lean_kernel
from lcviz_core.compute.packing import Sites, aligned
from lcviz_core.compute.simd import WIDTH, broadcast, load, store, total
from lcviz_core.density.max_affine.kernel import PRUNED, SoftMaximum, Sums, accumulate
from lcviz_core.density.max_affine.objective import PlaneObjective
from lcviz_core.density.max_affine.screening import Candidates
from lcviz_core.solvers.sparse import constants

_ARMIJO, _MAX_TRIALS = 1e-2, 8
_NOISE = 1e-9  # float32 hides a smaller fall in the objective.
# The rows: the planes at which the model was made, the move from there, and so on.
_ORIGIN, _MOVE, _GRADIENT, _NEXT_GRADIENT, _DIRECTION, _WORK, _IS_ALIVE = range(7)
# Then d + 1 rows each of the model's blocks and of the preconditioner's, and the d + 2 joint moves.
_BLOCKS = 7


class Memory(NamedTuple):
    """The last M steps s, in a ring, and the changes y of the gradient."""

    vectors: Singles  # (rows, d + 1, N). The last 2 M rows are s and y of each slot in turn.
    products: Floats  # (2, M): s · y, or 0 for a slot that is empty; and scratch
    state: Floats  # (2,): the newest slot, and the factor on the preconditioner


class Model(NamedTuple):
    """The integral near the present planes, with each node held in its cell."""

    cells: Singles  # (N, d + 1, ROW): the moments of the density on each cell
    deviations: Floats  # (d,) of the estimate
    ridge_mass: float  # Added to each cell's mass, so that a nearly empty cell takes no huge step


def empty_memory(count: int, dimension: int, scale: float = constants.FIRST_SCALE) -> Memory:
    size = dimension + 1
    vectors = aligned((_BLOCKS + 3 * size + 1 + 2 * constants.PAIRS, size, count))
    return Memory(vectors, np.zeros((2, constants.PAIRS)), np.array([0.0, scale]))


def keep_planes(memory: Memory, kept: Ints, count: int) -> Memory:
    """For the planes at these positions, padded to `count`."""
    vectors = aligned((*memory.vectors.shape[:2], count))
    vectors[..., : len(kept)] = memory.vectors.take(kept, axis=2)
    return memory._replace(vectors=vectors)


def improve(
    objective: PlaneObjective,
    planes: Singles,
    data_term: float,
    model: Model,
    memory: Memory,
    steps: int,
    integral: float = 0.0,
) -> tuple[float, float]:
    """Move the packed planes in place. The objective was last evaluated there, with its moments, and had these terms.

    Returns the objective at the end, by the same candidates, and the change in the model. Both are NaN if the slope is.
    """
    sums = objective.sums
    _set_model(memory.vectors, planes, sums.gradient, sums.moments, *model, data_term)
    arguments = (objective.sites, planes, objective.smoothing, objective.candidates, sums)
    return _minimise(*arguments, memory, data_term + integral, steps, objective.axes)


@lean_kernel
def _set_model(
    vectors: Singles,
    planes: Singles,
    gradient: Singles,
    ties: Singles,
    cells: Singles,
    deviations: Floats,
    ridge_mass: float,
    mean_phi: float,
) -> None:
    """Fill the rows that stay the same through a call of `_minimise`.

    planes (N, ROW) are packed. gradient (N, ROW) and ties (N, d + 1, ROW) are the sums over the sites that `_minimise`
    will visit. The next three are the fields of `Model`.

    The preconditioner has a block for each plane. Shifting, tilting or scaling all planes alike breaks no tie, and so
    has far less curvature than the blocks say: those joint moves are added to their inverse.
    """
    _, size, count = vectors.shape
    inverse, joint = _BLOCKS + size, _BLOCKS + 2 * size
    for k in range(count):
        is_alive = 1.0 if planes[k, 0] > PRUNED / 2 else 0.0
        weight, mass = cells[k, 0, 0] + ties[k, 0, 0] + 1e-30, cells[k, 0, 0] + ridge_mass
        for i in range(size):
            vectors[_ORIGIN, i, k], vectors[_MOVE, i, k], vectors[_IS_ALIVE, i, k] = planes[k, i], 0.0, is_alive
            vectors[_GRADIENT, i, k] = (gradient[k, i] - cells[k, i, 0]) * is_alive
            for j in range(i + 1):
                vectors[_BLOCKS + i, j, k] = vectors[_BLOCKS + j, i, k] = cells[k, i, j] * is_alive
                moment = (cells[k, i, j] + ties[k, i, j]) * (1 + ridge_mass / weight)
                vectors[inverse + i, j, k] = vectors[inverse + j, i, k] = moment
            spread = deviations[i - 1] if i else 1.0
            # float32 sums must not leave the block indefinite.
            vectors[inverse + i, i, k] *= 1 + 1e-4
            vectors[inverse + i, i, k] += (constants.RIDGE_VARIANCE if i else 1e-4) * spread * spread * mass
            vectors[joint + i, i, k] = is_alive * math.sqrt(constants.JOINT_STEP) / spread
            centred = planes[k, i] - (0.0 if i else mean_phi)
            vectors[joint + size, i, k] = is_alive * math.sqrt(constants.JOINT_STEP / (size - 1)) * centred
    for start in range(inverse * size * count, (inverse * size + 1) * count, WIDTH):
        for pivot in range(size):  # Gauss-Jordan in place, on 16 blocks at once
            row = start + pivot * size * count
            reciprocal = 1.0 / load(vectors, row + pivot * count)
            store(vectors, row + pivot * count, broadcast(1.0))
            for j in range(size):
                store(vectors, row + j * count, load(vectors, row + j * count) * reciprocal)
            for i in range(size):
                if i != pivot:
                    other = start + i * size * count
                    factor = load(vectors, other + pivot * count)
                    store(vectors, other + pivot * count, broadcast(0.0))
                    for j in range(size):
                        rest = load(vectors, other + j * count) - factor * load(vectors, row + j * count)
                        store(vectors, other + j * count, rest)


@lean_kernel
def _minimise(
    sites: Sites,
    planes: Singles,
    smoothing: SoftMaximum,
    candidates: Candidates,
    sums: Sums,
    memory: Memory,
    value: float,
    steps: int,
    axes: tuple[int, ...],
) -> tuple[float, float]:
    """Move the packed planes (N, ROW) in place, after `_set_model`. `value` is the sum over the sites at the start.

    Returns that sum at the end, by the same candidates, and the model's change. With cell moments M, a plane's move δ
    changes the integral by -M₀ · δ + δᵀ M δ / 2.
    """
    vectors, products, size, count = memory.vectors, memory.products, len(axes) + 1, len(planes)
    length, blocks, change = products.shape[1], len(sites.leaves), 0.0
    first = len(vectors) - 2 * length
    for slot in range(length):  # Drop the pruned planes from each pair, and the pairs that mostly moved them.
        row = first + 2 * slot
        for offset in range(0, size * count, WIDTH):
            is_alive = load(vectors, _IS_ALIVE * size * count + offset)
            for place in range(row * size * count + offset, (row + 2) * size * count, size * count):
                store(vectors, place, load(vectors, place) * is_alive)
        product = _dot(vectors, row, row + 1)
        products[0, slot] = product if product > 0.3 * products[0, slot] > 0 else 0.0
    for _ in range(steps):
        slope = _find_direction(memory, size)
        if np.isnan(slope):
            value = change = slope
        step, is_accepted, next_value, next_change = 1.0, False, value, change
        for _ in range(_MAX_TRIALS):
            if not -slope * step > _NOISE:
                break
            for j in range(size):
                for k in range(count):
                    move = vectors[_MOVE, j, k] + np.float32(step) * vectors[_DIRECTION, j, k]
                    planes[k, j] = vectors[_ORIGIN, j, k] + move
            for j in range(size):  # Use the move after rounding to float32.
                for k in range(count):
                    vectors[_WORK, j, k] = planes[k, j] - vectors[_ORIGIN, j, k]
            data_term, integral = accumulate(
                sites, as_index(0), blocks, planes, smoothing, candidates, -1.0, sums, axes
            )
            _multiply(vectors, as_index(_BLOCKS), as_index(_WORK), as_index(_NEXT_GRADIENT))
            next_value = data_term + integral
            next_change = _dot(vectors, as_index(_WORK), as_index(_NEXT_GRADIENT)) / 2
            next_change -= _dot(vectors, as_index(_WORK), as_index(_BLOCKS))
            rise = (next_value - value) + (next_change - change)
            is_accepted = rise <= _ARMIJO * step * slope
            if is_accepted:
                break
            factor = -slope * step / (2 * (rise - slope * step))  # To the minimum of a parabola
            step *= 0.5 if factor > 0.5 else factor if factor > 0.1 else 0.1
        if not is_accepted:
            for slot in range(length):
                products[0, slot] = 0.0
            memory.state[1] = constants.FIRST_SCALE
            break
        value, change, slot = next_value, next_change, (as_index(memory.state[0]) + 1) % length
        row = first + 2 * slot
        for j in range(size):
            for k in range(count):
                gradient = vectors[_NEXT_GRADIENT, j, k] - vectors[_BLOCKS, j, k] + sums.gradient[k, j]
                vectors[row, j, k] = vectors[_WORK, j, k] - vectors[_MOVE, j, k]
                vectors[row + 1, j, k] = gradient - vectors[_GRADIENT, j, k]
                vectors[_MOVE, j, k], vectors[_GRADIENT, j, k] = vectors[_WORK, j, k], gradient
        memory.state[0], products[0, slot] = slot, _dot(vectors, row, row + 1)
    for j in range(size):
        for k in range(count):
            planes[k, j] = vectors[_ORIGIN, j, k] + vectors[_MOVE, j, k]
    return value, change


@inlined
def _find_direction(memory: Memory, size: int) -> float:
    """p = -H ∇L of (2.11), by the two-loop recursion. Returns p · ∇L."""
    vectors, products, newest = memory.vectors, memory.products, as_index(memory.state[0])
    length, inverse = products.shape[1], _BLOCKS + size
    first = len(vectors) - 2 * length
    gradient, work, direction = as_index(_GRADIENT), as_index(_WORK), as_index(_DIRECTION)
    _combine(vectors, work, 0.0, -1.0, gradient)
    for age in range(length):
        slot = newest - age + (length if age > newest else 0)
        if products[0, slot] > 0:
            products[1, slot] = _dot(vectors, first + 2 * slot, work) / products[0, slot]
            _combine(vectors, work, 1.0, -products[1, slot], first + 2 * slot + 1)
    if products[0, newest] > 0:
        _multiply(vectors, inverse, first + 2 * newest + 1, direction)
        memory.state[1] = products[0, newest] / (_dot(vectors, direction, first + 2 * newest + 1) + 1e-300)
    _multiply(vectors, inverse, work, direction)
    for row in range(inverse + size, first):
        scale = memory.state[1] if row == inverse + size else 1.0
        _combine(vectors, direction, scale, _dot(vectors, row, work), row)
    for age in range(length - 1, -1, -1):
        slot = newest - age + (length if age > newest else 0)
        if products[0, slot] > 0:
            factor = products[1, slot] - _dot(vectors, first + 2 * slot + 1, direction) / products[0, slot]
            _combine(vectors, direction, 1.0, factor, first + 2 * slot)
    return _dot(vectors, direction, gradient)


@inlined
def _dot(vectors: Singles, left: int, right: int) -> float:
    items, sums = vectors.shape[1] * vectors.shape[2], broadcast(0.0)
    for offset in range(0, items, WIDTH):
        sums = sums + load(vectors, left * items + offset) * load(vectors, right * items + offset)
    return np.float64(total(sums))


@inlined
def _combine(vectors: Singles, target: int, own_factor: float, factor: float, source: int) -> None:
    items = vectors.shape[1] * vectors.shape[2]
    for offset in range(0, items, WIDTH):
        own, other = load(vectors, target * items + offset), load(vectors, source * items + offset)
        store(vectors, target * items + offset, own * own_factor + other * factor)


@inlined
def _multiply(vectors: Singles, blocks: int, source: int, target: int) -> None:
    _, size, count = vectors.shape
    for i in range(size):
        for k in range(0, count, WIDTH):
            sums = broadcast(0.0)
            for j in range(size):
                entry = load(vectors, ((blocks + i) * size + j) * count + k)
                sums = sums + entry * load(vectors, (source * size + j) * count + k)
            store(vectors, (target * size + i) * count + k, sums)
