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

_ARMIJO = 1e-2
_MAX_TRIALS = 8
_NOISE = 1e-9  # A smaller fall in the objective is lost in float32 rounding.
# The first rows of that array: the planes at which the model was made, the move from there, the gradient, the gradient
# at the trial step, the search direction, a work vector, and a mask that is 0 for pruned planes.
_ORIGIN, _MOVE, _GRADIENT, _NEXT_GRADIENT, _DIRECTION, _WORK, _IS_ALIVE = range(7)
# From this row on come d + 1 rows for the model's matrices, one for each plane; d + 1 rows for the preconditioner's
# matrices; and the d + 2 joint moves, which shift, tilt or scale all planes together.
_BLOCKS = 7


class Memory(NamedTuple):
    """The state of L-BFGS: its last M steps s and changes y of the gradient, in a ring buffer."""

    vectors: Singles  # (rows, d + 1, N). The last 2 M rows are s and y of each slot in turn.
    products: Floats  # (2, M): row 0 is s · y, or 0 for an empty slot. Row 1 is scratch for the two-loop recursion.
    state: Floats  # (2,): the newest slot, and the factor on the preconditioner


class IntegralModel(NamedTuple):
    """A quadratic model of the integral near the present planes, with each node held in its cell."""

    cells: Singles  # (N, d + 1, ROW): the moments of the density on each cell
    deviations: Floats  # (d,): the standard deviations of the estimate
    ridge_mass: float  # Added to each cell's mass, so that a nearly empty cell takes no huge step


def empty_memory(count: int, dimension: int, scale: float = constants.FIRST_SCALE) -> Memory:
    size = dimension + 1
    vectors = aligned((_BLOCKS + 3 * size + 1 + 2 * constants.PAIRS, size, count))
    return Memory(vectors, np.zeros((2, constants.PAIRS)), np.array([0.0, scale]))


def keep_planes(memory: Memory, kept: Ints, count: int) -> Memory:
    """The memory of only the planes at the positions `kept`, padded with zeros to `count` planes."""
    vectors = aligned((*memory.vectors.shape[:2], count))
    vectors[..., : len(kept)] = memory.vectors.take(kept, axis=2)
    return memory._replace(vectors=vectors)


def improve(
    objective: PlaneObjective,
    planes: Singles,
    data_term: float,
    model: IntegralModel,
    memory: Memory,
    steps: int,
    integral: float = 0.0,
) -> tuple[float, float]:
    """Take up to `steps` L-BFGS steps, which move the packed planes in place.

    `objective` must last have been evaluated at these planes, with its moments, and have given `data_term` and
    `integral`. Returns its value at the end, computed with the same candidate planes, and the change in the model of
    the integral. Both are NaN if the directional derivative is NaN.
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
    will visit. cells, deviations and ridge_mass are the fields of `IntegralModel`.

    The preconditioner has a block for each plane. Shifting, tilting or scaling all planes alike breaks no tie, and so
    has far less curvature than the blocks say: those joint moves are added to their inverse.
    """
    _, size, count = vectors.shape
    inverse = _BLOCKS + size
    joint = _BLOCKS + 2 * size
    for k in range(count):
        is_alive = 1.0 if planes[k, 0] > PRUNED / 2 else 0.0
        weight = cells[k, 0, 0] + ties[k, 0, 0] + 1e-30
        mass = cells[k, 0, 0] + ridge_mass
        for i in range(size):
            vectors[_ORIGIN, i, k] = planes[k, i]
            vectors[_MOVE, i, k] = 0.0
            vectors[_IS_ALIVE, i, k] = is_alive
            vectors[_GRADIENT, i, k] = (gradient[k, i] - cells[k, i, 0]) * is_alive
            for j in range(i + 1):
                vectors[_BLOCKS + i, j, k] = vectors[_BLOCKS + j, i, k] = cells[k, i, j] * is_alive
                moment = (cells[k, i, j] + ties[k, i, j]) * (1 + ridge_mass / weight)
                vectors[inverse + i, j, k] = vectors[inverse + j, i, k] = moment
            spread = deviations[i - 1] if i else 1.0
            # Raise the diagonal, since rounding in the float32 sums could leave the block indefinite.
            vectors[inverse + i, i, k] *= 1 + 1e-4
            vectors[inverse + i, i, k] += (constants.RIDGE_VARIANCE if i else 1e-4) * spread * spread * mass
            vectors[joint + i, i, k] = is_alive * math.sqrt(constants.JOINT_STEP) / spread
            centred = planes[k, i] - (0.0 if i else mean_phi)
            vectors[joint + size, i, k] = is_alive * math.sqrt(constants.JOINT_STEP / (size - 1)) * centred
    for start in range(inverse * size * count, (inverse * size + 1) * count, WIDTH):
        for pivot in range(size):  # Invert by Gauss-Jordan elimination in place, 16 blocks at once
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

    Returns that sum at the end, computed with the same candidate planes, and the model's change. With cell moments M, a
    plane's move δ changes the integral by -M₀ · δ + δᵀ M δ / 2.
    """
    vectors = memory.vectors
    products = memory.products
    size = len(axes) + 1
    count = len(planes)
    length = products.shape[1]
    blocks = len(sites.leaves)
    change = 0.0
    first = len(vectors) - 2 * length
    # Zero the pruned planes in each correction pair, and drop a pair that thereby loses most of its curvature s · y.
    for slot in range(length):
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
        step = 1.0
        is_accepted = False
        next_value = value
        next_change = change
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
            # Backtrack to the minimum of the interpolating parabola.
            factor = -slope * step / (2 * (rise - slope * step))
            if factor > 0.5:
                step *= 0.5
            elif factor > 0.1:
                step *= factor
            else:
                step *= 0.1
        if not is_accepted:
            for slot in range(length):
                products[0, slot] = 0.0
            memory.state[1] = constants.FIRST_SCALE
            break
        value = next_value
        change = next_change
        slot = (as_index(memory.state[0]) + 1) % length
        row = first + 2 * slot
        for j in range(size):
            for k in range(count):
                gradient = vectors[_NEXT_GRADIENT, j, k] - vectors[_BLOCKS, j, k] + sums.gradient[k, j]
                vectors[row, j, k] = vectors[_WORK, j, k] - vectors[_MOVE, j, k]
                vectors[row + 1, j, k] = gradient - vectors[_GRADIENT, j, k]
                vectors[_MOVE, j, k] = vectors[_WORK, j, k]
                vectors[_GRADIENT, j, k] = gradient
        memory.state[0] = slot
        products[0, slot] = _dot(vectors, row, row + 1)
    for j in range(size):
        for k in range(count):
            planes[k, j] = vectors[_ORIGIN, j, k] + vectors[_MOVE, j, k]
    return value, change


@inlined
def _find_direction(memory: Memory, size: int) -> float:
    """p = -H ∇L of (2.11), by the two-loop recursion. Returns p · ∇L."""
    vectors = memory.vectors
    products = memory.products
    newest = as_index(memory.state[0])
    length = products.shape[1]
    inverse = _BLOCKS + size
    first = len(vectors) - 2 * length
    gradient = as_index(_GRADIENT)
    work = as_index(_WORK)
    direction = as_index(_DIRECTION)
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
    items = vectors.shape[1] * vectors.shape[2]
    sums = broadcast(0.0)
    for offset in range(0, items, WIDTH):
        sums = sums + load(vectors, left * items + offset) * load(vectors, right * items + offset)
    return np.float64(total(sums))


@inlined
def _combine(vectors: Singles, target: int, own_factor: float, factor: float, source: int) -> None:
    """Set the row `target` to own_factor × itself + factor × the row `source`."""
    items = vectors.shape[1] * vectors.shape[2]
    for offset in range(0, items, WIDTH):
        own = load(vectors, target * items + offset)
        other = load(vectors, source * items + offset)
        store(vectors, target * items + offset, own * own_factor + other * factor)


@inlined
def _multiply(vectors: Singles, blocks: int, source: int, target: int) -> None:
    """Set the row `target` to the row `source` times each plane's matrix. The matrices start at the row `blocks`."""
    _, size, count = vectors.shape
    for i in range(size):
        for k in range(0, count, WIDTH):
            sums = broadcast(0.0)
            for j in range(size):
                entry = load(vectors, ((blocks + i) * size + j) * count + k)
                sums = sums + entry * load(vectors, (source * size + j) * count + k)
            store(vectors, (target * size + i) * count + k, sums)
