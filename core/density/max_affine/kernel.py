"""The smoothed objective (2.7) with the quadrature (2.17), and its gradient (Appendix A). A fit spends its time here.

With φ = γ log Σ_k exp(plane_k / γ), the objective is Σ_data w φ + Σ_nodes w exp(-φ). Planes arrive packed, as rows of
eight float32.
"""

import math
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Ints, Singles
from lcviz_core.compute.jit import inlined, lean_kernel
from lcviz_core.compute.packing import GROUP, Sites
from lcviz_core.compute.simd import (
    WIDTH,
    Vector,
    add_sums,
    bits_above,
    broadcast,
    exp2,
    if_equal,
    load,
    log2,
    maximum,
    store,
    total,
)
from lcviz_core.density.max_affine.screening import ROW, Candidates, plane_at, softness, unpack_pair

PRUNED = -1e30  # The packed intercept of a pruned plane, so low that the plane is never the maximum
LN2 = math.log(2)
# Offsets into the scratch array. The first four parts hold a vector for each leaf of a group: the maximum, the sum of
# exponentials, the gradient weight and 1 / (γ log 2). From TERMS on there is a vector for each (plane, leaf) pair.
_TOPS, _PARTITIONS, _WEIGHTS, _SHARPNESS, TERMS = range(0, 5 * GROUP, GROUP)


class SoftMaximum(NamedTuple):
    gamma: float
    growth: Singles  # (d,): γ is multiplied by Σ growth × |x| where that exceeds 1, which is far from the centre.
    # A plane whose term is below 2^-cut_off times the largest at every site of a leaf is skipped on that leaf.
    cut_off: float


class Sums(NamedTuple):
    """The outputs and scratch arrays of `accumulate`. P is the largest number of (plane, leaf) pairs in a group."""

    gradient: Singles  # (N, ROW): the gradient, and then the plane's share of the nodes
    moments: Singles  # (N, d + 1, ROW): Σ curvature × (1, x)(1, x)ᵀ, valid only on and below the diagonal
    phi: Singles  # (B, 256, 16): φ at each site
    scratch: Singles  # (TERMS + 16 P,)
    active: Ints  # (P,)


@lean_kernel
def accumulate(
    sites: Sites,
    first: int,
    last: int,
    planes: Singles,
    smoothing: SoftMaximum,
    candidates: Candidates,
    data_curvature: float,
    sums: Sums,
    axes: tuple[int, ...],
) -> tuple[float, float]:
    """The data term and the integral over the blocks from `first` to `last`, by their candidate planes (N, ROW).

    The gradient in plane k is Σ gradient_weight × share_k × (1, x) over the sites. The gradient weight is w at a data
    point and -w exp(-φ) at a node, and the shares are the soft maximum's. The moments count the density's mass at the
    nodes, and the curvature of the soft maximum at the data times `data_curvature`. If `data_curvature` is negative,
    the moments are left as they are.

    A group of 16 leaves goes through each stage at once. That makes every loop flat, with no branch to mispredict
    and no wait for the last leaf's logarithm.
    """
    dimension = len(axes)
    leaves = sites.leaves
    scratch = sums.scratch
    stride = (dimension + 1) * WIDTH
    data_term = 0.0
    integral = 0.0
    _clear(sums.gradient, sums.gradient.size)
    _clear(sums.moments, sums.moments.size if data_curvature >= 0 else 0)
    for block in range(first, last):
        is_data = block < sites.data_blocks
        pairs = candidates.pairs[block]
        for group in range((sites.leaf_counts[block] + WIDTH - 1) // WIDTH):
            first_leaf = block * GROUP + group * WIDTH
            children = sites.leaf_counts[block] - group * WIDTH
            offset = first_leaf * stride
            children = children if children < WIDTH else WIDTH
            for child in range(children):
                factor = maximum(softness(smoothing.growth, leaves, offset + child * stride, dimension), 1.0)
                store(scratch, _SHARPNESS + child * WIDTH, (1 / (smoothing.gamma * LN2)) / factor)
            start, end = candidates.starts[block, group], candidates.starts[block, group + 1]
            count = _exponentiate(planes, pairs, start, end, leaves, offset, smoothing.cut_off, sums, axes)

            running = broadcast(0.0)
            for child in range(children):
                place = child * WIDTH
                partition = load(scratch, _PARTITIONS + place)
                phi = load(scratch, _TOPS + place) + log2(partition) / load(scratch, _SHARPNESS + place)
                store(sums.phi, first_leaf * WIDTH + place, phi)
                weight = load(leaves, offset + child * stride + dimension * WIDTH)
                if is_data:
                    running = running + weight * phi
                else:
                    weight = 0.0 - maximum(weight * exp2(phi * (-1 / LN2)), 1e-18)
                    running = running - weight
                store(scratch, _WEIGHTS + place, weight)
                store(scratch, _PARTITIONS + place, 1.0 / partition)
            if is_data:
                data_term += total(running)
            else:
                integral += total(running)

            is_node = broadcast(0.0 if is_data else 1.0)
            for index in range(count):
                row, child = unpack_pair(sums.active[np.uintp(index)])
                share = load(scratch, TERMS + index * WIDTH) * load(scratch, _PARTITIONS + child * WIDTH)
                weight = share * load(scratch, _WEIGHTS + child * WIDTH)
                leaf = offset + child * stride
                _add_moments(sums.gradient, row, weight, share * is_node, leaves, leaf, dimension > 2, axes)
                if data_curvature >= 0:
                    tie = (1.0 - share) * load(scratch, _SHARPNESS + child * WIDTH) * (data_curvature * LN2)
                    weight = weight * (tie if is_data else broadcast(-1.0))
                    for j in range(dimension + 1):
                        factor = weight * load(leaves, leaf + (j - 1) * WIDTH) if j else weight
                        place = row * (dimension + 1) + j * ROW
                        _add_moments(sums.moments, place, factor, factor, leaves, leaf, j > 3, axes)
    return data_term, integral


@inlined
def _exponentiate(
    planes: Singles,
    pairs: Ints,
    start: int,
    end: int,
    leaves: Singles,
    offset: int,
    cut_off: float,
    sums: Sums,
    axes: tuple[int, ...],
) -> int:
    """For one group, whose first leaf is at `offset`: find the maximum at each site, list the pairs within the
    cut-off as active, and store their terms of the soft maximum and each site's sum. Returns how many are active.
    """
    scratch = sums.scratch
    top = broadcast(0.0)
    previous = -1
    for index in range(end - start):
        row, child = unpack_pair(pairs[np.uintp(start + index)])
        value = plane_at(planes, row, leaves, offset + child * (len(axes) + 1) * WIDTH, len(axes))
        top = maximum(value, if_equal(child, previous, top, value))
        previous = child
        store(scratch, TERMS + index * WIDTH, value)
        store(scratch, _TOPS + child * WIDTH, top)
    count = 0
    for index in range(end - start):
        pair = pairs[np.uintp(start + index)]
        place = unpack_pair(pair)[1] * WIDTH
        distance = load(scratch, TERMS + index * WIDTH) - load(scratch, _TOPS + place)
        distance = distance * load(scratch, _SHARPNESS + place)
        store(scratch, TERMS + count * WIDTH, distance)
        sums.active[np.uintp(count)] = pair
        count += bits_above(distance, -cut_off) != 0
    partition = broadcast(0.0)
    previous = -1
    for index in range(count):
        child = unpack_pair(sums.active[np.uintp(index)])[1]
        term = load(scratch, TERMS + index * WIDTH)
        term = exp2(maximum(term, -40.0))  # Products of tinier terms would be subnormal, which is slow.
        partition = term + if_equal(child, previous, partition, 0.0)
        previous = child
        store(scratch, TERMS + index * WIDTH, term)
        store(scratch, _PARTITIONS + child * WIDTH, partition)
    return count


@inlined
def _clear(array: Singles, size: int) -> None:
    """Zero the first `size` items, which must be a whole number of vectors."""
    for offset in range(0, size, WIDTH):
        store(array, offset, broadcast(0.0))


@inlined
def _add_moments(
    sums: Singles,
    row: int,
    factor: Vector,
    extra: Vector,
    leaves: Singles,
    offset: int,
    is_full_row: bool,
    axes: tuple[int, ...],
) -> None:
    """Add Σ factor × (1, x), and after them Σ extra, to a row of sums.

    Unless `is_full_row`, only the first four items of the row are updated.
    """
    dimension = len(axes)
    first = factor * load(leaves, offset)
    second = factor * load(leaves, offset + WIDTH) if dimension > 1 else extra
    third = factor * load(leaves, offset + 2 * WIDTH) if dimension > 2 else extra
    add_sums(sums, row, factor, first, second, third)
    if is_full_row:
        first = factor * load(leaves, offset + 3 * WIDTH) if dimension > 3 else extra
        second = factor * load(leaves, offset + 4 * WIDTH) if dimension > 4 else extra
        third = factor * load(leaves, offset + 5 * WIDTH) if dimension > 5 else extra
        add_sums(sums, row + 4, first, second, third, extra)
