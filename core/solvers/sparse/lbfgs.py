"""Limited-memory BFGS with Li and Fukushima's safeguard, (2.13) and (2.15).

The initial Hessian B is the identity in the paper. Preconditioned, it is block diagonal with one block for each plane.
"""

import math
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Bools, Floats, Singles
from lcviz_core.compute.jit import inlined, kernel

# A ridge on each block, so that a nearly empty cell takes no huge step: every plane counts as also holding this many
# points, with this share of the estimate's variance.
_MIN_POINTS, _MIN_VARIANCE = 0.3, 0.15
_JOINT_STEP = 0.3  # The share of a Newton step taken in the moves of all planes together; the blocks take the rest.


class Memory(NamedTuple):
    """The last M steps, in a ring. The planes run along the last axis, so that loops over them are vector loops."""

    steps: Singles  # (M, d + 1, N): the paper's s
    changes: Singles  # (M, d + 1, N): its ỹ
    products: Floats  # (M,): s · ỹ, or 0 for a slot that is empty
    blocks: Singles  # (3, d + 1, d + 1, N): B, its inverse, and the moments of the cell that measure a plane's move
    joint: Floats  # (d + 3,): the inverse curvatures of shifting, tilting and scaling all planes; then the mean of φ


def empty_memory(length: int, count: int, dimension: int) -> Memory:
    """With the identity for B, as in the paper."""
    shape = (length, dimension + 1, count)
    blocks = np.zeros((3, dimension + 1, dimension + 1, count), np.float32)
    blocks[:2] = np.eye(dimension + 1)[:, :, None]
    return Memory(
        np.zeros(shape, np.float32), np.zeros(shape, np.float32), np.zeros(length), blocks, np.zeros(dimension + 3)
    )


def keep_planes(memory: Memory, kept: Bools) -> Memory:
    steps, changes, blocks = (
        np.compress(kept, part, axis=-1) for part in (memory.steps, memory.changes, memory.blocks)
    )
    return Memory(steps, changes, memory.products, blocks, memory.joint)


@kernel
def precondition(memory: Memory, curvatures: Floats, deviations: Floats, points: float, mean_phi: float) -> None:
    """Fill `memory.blocks` and `memory.joint`.

    curvatures (N, d + 1, d + 2) comes from `Objective.moments`. deviations (d,) are those of the estimate, `points`
    is the sample's size, and `mean_phi` is the data term of the objective.
    """
    size, floor = curvatures.shape[1], _MIN_POINTS / points
    memory.joint[0], memory.joint[size], memory.joint[size + 1] = _JOINT_STEP, _JOINT_STEP / (size - 1), mean_phi
    for j in range(1, size):
        memory.joint[j] = _JOINT_STEP / deviations[j - 1] ** 2
    block, inverse = np.empty((size, size)), np.empty((size, size))
    for k in range(len(curvatures)):
        trace, mass = curvatures[k, 0, 0] + 1e-30, curvatures[k, 0, size] + 1e-30
        for i in range(size):
            for j in range(size):
                moment = (curvatures[k, i, j] + curvatures[k, j, i]) / (2 * trace)
                if i == j:  # float32 sums must not leave the block indefinite.
                    moment = moment * (1 + 1e-5) + (
                        _MIN_VARIANCE * deviations[i - 1] ** 2 * (mass + floor) / (trace + floor) if i else 1e-5
                    )
                memory.blocks[2, i, j, k] = moment
                block[i, j] = inverse[i, j] = moment * (trace + floor)
        for pivot in range(size):  # Gauss-Jordan in place
            reciprocal = 1 / inverse[pivot, pivot]
            inverse[pivot, pivot] = 1.0
            for j in range(size):
                inverse[pivot, j] *= reciprocal
            for i in range(size):
                if i != pivot:
                    factor, inverse[i, pivot] = inverse[i, pivot], 0.0
                    for j in range(size):
                        inverse[i, j] -= factor * inverse[pivot, j]
        for i in range(size):
            for j in range(size):
                memory.blocks[0, i, j, k], memory.blocks[1, i, j, k] = block[i, j], inverse[i, j]


@kernel
def find_direction(
    memory: Memory, newest: int, planes: Floats, derivatives: Floats, alive: Bools, longest: float, direction: Floats
) -> float:
    """p = -H ∇L of (2.11), by the two-loop recursion. Fills direction (N, d + 1), and returns p · ∇L.

    `newest` is the slot of the last step. derivatives (N, d + 2) is an `Evaluation`'s, at planes (N, d + 1). Each
    plane's move is cut down to a root mean square of `longest` over its cell, and to 0 unless it is alive (N,).
    """
    length, size, count = memory.steps.shape
    work, other = np.empty((size, count), np.float32), np.empty((size, count), np.float32)
    factors = np.empty(length)
    for k in range(count):
        for j in range(size):
            work[j, k] = -derivatives[k, j]
    for age in range(length):
        slot = (newest - age) % length
        if memory.products[slot] > 0:
            factors[slot] = _dot(memory.steps[slot], work) / memory.products[slot]
            _add(work, -factors[slot], memory.changes[slot])
    scale = 1.0
    if memory.products[newest] > 0:
        _multiply(memory.blocks[1], memory.changes[newest], other)
        scale = memory.products[newest] / (_dot(other, memory.changes[newest]) + 1e-300)
    _multiply(memory.blocks[1], work, other)
    _add(other, scale - 1, other)
    _add_joint_moves(planes, alive, memory.joint, work, np.empty((size, count), np.float32), other)
    for age in range(length - 1, -1, -1):
        slot = (newest - age) % length
        if memory.products[slot] > 0:
            _add(other, factors[slot] - _dot(memory.changes[slot], other) / memory.products[slot], memory.steps[slot])
    _multiply(memory.blocks[2], other, work)
    shrinks = np.zeros(count, np.float32)
    for j in range(size):
        for k in range(count):
            shrinks[k] += work[j, k] * other[j, k]
    for k in range(count):
        shrinks[k] = alive[k] * min(1.0, longest / math.sqrt(max(shrinks[k], 1e-30)))
    slope = 0.0
    for k in range(count):
        for j in range(size):
            direction[k, j] = shrinks[k] * other[j, k]
            slope += direction[k, j] * derivatives[k, j]
    return slope


@kernel
def remember(
    memory: Memory, slot: int, direction: Floats, length: float, before: Floats, after: Floats, damping: float
) -> None:
    """Store s = length × direction (N, d + 1) in a slot, and ỹ = y + t B s of (2.15), which makes s · ỹ > 0.

    y is the change of the gradient from `before` to `after`, both (N, d + 2).
    """
    _, size, count = memory.steps.shape
    step, change = memory.steps[slot], memory.changes[slot]
    gradient, work = np.empty((size, count), np.float32), np.empty((size, count), np.float32)
    for k in range(count):
        for j in range(size):
            step[j, k], change[j, k], gradient[j, k] = (
                length * direction[k, j],
                after[k, j] - before[k, j],
                before[k, j],
            )
    _multiply(memory.blocks[1], gradient, work)
    gradient_norm = math.sqrt(max(_dot(work, gradient), 0.0))
    _multiply(memory.blocks[0], step, work)
    negative_curvature = max(-_dot(step, change) / (_dot(step, work) + 1e-300), 0.0)
    _add(change, gradient_norm + damping * negative_curvature, work)
    memory.products[slot] = _dot(step, change)


@kernel
def forget_planes(memory: Memory, removed: Bools) -> None:
    """Strike the planes marked in removed (N,) from the remembered steps."""
    for k in range(len(removed)):
        if removed[k]:
            for slot in range(len(memory.products)):
                for j in range(memory.steps.shape[1]):
                    memory.products[slot] -= memory.steps[slot, j, k] * memory.changes[slot, j, k]
                    memory.steps[slot, j, k] = memory.changes[slot, j, k] = 0.0


@inlined
def _add_joint_moves(
    planes: Floats, alive: Bools, joint: Floats, residual: Singles, centred: Singles, move: Singles
) -> None:
    """Shifting, tilting or scaling all planes alike breaks no tie, so has far less curvature than B says."""
    size, count = residual.shape
    for k in range(count):
        for j in range(size):
            centred[j, k] = planes[k, j] if alive[k] else 0.0
        centred[0, k] -= joint[-1] * alive[k]
    _add(move, float(joint[size]) * _dot(residual, centred), centred)
    for j in range(size):
        shift = np.float32(0)
        for k in range(count):
            shift += residual[j, k]
        shift *= np.float32(joint[j])
        for k in range(count):
            move[j, k] += shift


@inlined
def _dot(left: Singles, right: Singles) -> float:
    total, left_items, right_items = np.float32(0), left.flat, right.flat
    for index in range(left.size):
        total += left_items[index] * right_items[index]
    return float(total)


@inlined
def _add(target: Singles, factor: float, source: Singles) -> None:
    single, target_items, source_items = np.float32(factor), target.flat, source.flat
    for index in range(target.size):
        target_items[index] += single * source_items[index]


@inlined
def _multiply(blocks: Singles, vector: Singles, product: Singles) -> None:
    size, count = vector.shape
    for i in range(size):
        for k in range(count):
            product[i, k] = 0.0
        for j in range(size):
            for k in range(count):
                product[i, k] += blocks[i, j, k] * vector[j, k]
