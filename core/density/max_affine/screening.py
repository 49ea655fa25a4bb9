"""For each leaf, the few planes that come near the maximum on it (the paper's Appendix A).

Over a box, a plane can exceed the one that wins at the centre by no more than their difference there plus
Σ |difference in slope| × half-width. That test is applied to the bounding box of each group, and then to the box of
each leaf in the group. The planes that pass both are evaluated at the leaf's 16 sites, which decides whether they are
kept.
"""

import math
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Ints, Singles, as_index
from lcviz_core.compute.jit import inlined, lean_kernel
from lcviz_core.compute.packing import GROUP, Sites
from lcviz_core.compute.simd import (
    WIDTH,
    Vector,
    absolute,
    bits_above,
    broadcast,
    items_with_bit,
    load,
    load_broadcast,
    maximum,
    store,
    trailing_zeros,
    where_above,
)

ROW = 8  # Items in a packed plane: the intercept, up to six slopes, and a spare
WORD = 64  # The results of the box test are read for this many planes at once, as the bits of one integer.


class Candidates(NamedTuple):
    pairs: Ints  # (B, capacity): a plane and a leaf in one integer (see `unpack_pair`), in the order of the leaves
    starts: Ints  # (B, 17): where each group's pairs begin. Pairs beyond the capacity are counted but not stored.


@inlined
def unpack_pair(pair: int) -> tuple[int, int]:
    """The low four bits are a leaf's place among the 16 of its group. The rest is a plane's offset, ROW × its index."""
    return pair >> 4, pair & (WIDTH - 1)


@inlined
def plane_at(planes: Singles, row: int, coordinates: Singles, offset: int, dimension: int) -> Vector:
    """The packed plane at offset `row`, at the 16 sites whose d vectors of coordinates start at `offset`."""
    value = load_broadcast(planes, row)
    for j in range(dimension):
        value = value + load_broadcast(planes, row + 1 + j) * load(coordinates, offset + j * WIDTH)
    return value


@inlined
def softness(growth: Singles, coordinates: Singles, offset: int, dimension: int) -> Vector:
    """The factor Σ growth × |x| at 16 sites. Where that exceeds 1, it multiplies γ."""
    value = broadcast(0.0)
    for j in range(dimension):
        value = value + load_broadcast(growth, j) * absolute(load(coordinates, offset + j * WIDTH))
    return value


@lean_kernel
def screen(
    sites: Sites,
    first: int,
    last: int,
    planes: Singles,
    margin: float,
    growth: Singles,
    candidates: Candidates,
    lists: Ints,
    winners: Singles,
    axes: tuple[int, ...],
) -> int:
    """Pair each leaf of the blocks from `first` to `last` with the planes (N, ROW) that come near the maximum on it.

    A plane is near if it is within `margin` of the maximum, times `softness` where that exceeds 1. lists (5, N + WORD)
    and winners (16 d,) are scratch. Returns the most pairs in a block, which may be more than there was room for.
    """
    dimension = len(axes)
    count = len(planes)
    most = 0
    everything = lists[0]
    in_group = lists[1]
    in_leaf = lists[2]
    group_bits = lists[3]
    leaf_bits = lists[4]
    for k in range(count):
        everything[k] = k * ROW
    box_size = 2 * dimension * WIDTH
    capacity = candidates.pairs.shape[1]
    for block in range(first, last):
        pairs = candidates.pairs[block]
        boxes = block * (WIDTH + 1) * box_size
        filled = as_index(0)
        offset = boxes + WIDTH * box_size
        _test_boxes(planes, everything, count, sites.boxes, offset, margin, growth, winners, group_bits, axes)
        for group in range(WIDTH):
            candidates.starts[block, group] = filled
            children = sites.leaf_counts[block] - group * WIDTH
            if children <= 0:
                continue
            group_count = _keep(everything, group_bits, count, group, in_group)
            offset = boxes + group * box_size
            _test_boxes(planes, in_group, group_count, sites.boxes, offset, margin, growth, winners, leaf_bits, axes)
            for child in range(children if children < WIDTH else WIDTH):
                offset = (block * GROUP + group * WIDTH + child) * (dimension + 1) * WIDTH
                floor = maximum(softness(growth, sites.leaves, offset, dimension), 1.0) * -margin
                top = broadcast(-math.inf)
                kept = as_index(0)
                for index in range(_keep(in_group, leaf_bits, group_count, child, in_leaf)):
                    row = as_index(in_leaf[np.uintp(index)])
                    value = plane_at(planes, row, sites.leaves, offset, dimension)
                    top = maximum(top, value)
                    in_leaf[np.uintp(kept)] = row
                    # Drop a plane that is already far below the maximum so far, as most are.
                    kept += bits_above(value - top, floor) != 0
                for index in range(kept):
                    row = as_index(in_leaf[np.uintp(index)])
                    pairs[np.uintp(filled if filled < capacity else capacity - 1)] = row * WIDTH + child
                    filled += bits_above(plane_at(planes, row, sites.leaves, offset, dimension) - top, floor) != 0
        candidates.starts[block, WIDTH] = filled
        most = filled if filled > most else most
    return most


@inlined
def _test_boxes(
    planes: Singles,
    rows: Ints,
    count: int,
    boxes: Singles,
    offset: int,
    margin: float,
    growth: Singles,
    winners: Singles,
    bits: Ints,
    axes: tuple[int, ...],
) -> None:
    """Test `count` planes, by their offsets in `rows`, against the 16 boxes at `offset`.

    Bit j of bits[i] is set if plane rows[i] may matter in box j. winners (16 d,) is scratch for the slopes of the
    plane that is highest at each box's centre.
    """
    dimension = len(axes)
    top = broadcast(-math.inf)
    for index in range(count):
        row = as_index(rows[np.uintp(index)])
        value = plane_at(planes, row, boxes, offset, dimension)
        for j in range(dimension):
            slope = where_above(value, top, load_broadcast(planes, row + 1 + j), load(winners, j * WIDTH))
            store(winners, j * WIDTH, slope)
        top = maximum(top, value)
    softest = softness(growth, boxes, offset, dimension) + softness(
        growth, boxes, offset + dimension * WIDTH, dimension
    )
    floor = maximum(softest, 1.0) * -margin
    for index in range(count):
        row = as_index(rows[np.uintp(index)])
        reach = plane_at(planes, row, boxes, offset, dimension) - top
        for j in range(dimension):
            gap = absolute(load_broadcast(planes, row + 1 + j) - load(winners, j * WIDTH))
            reach = reach + gap * load(boxes, offset + (dimension + j) * WIDTH)
        bits[np.uintp(index)] = bits_above(reach, floor)
    for index in range(WORD):
        bits[np.uintp(count + index)] = 0


@inlined
def _keep(rows: Ints, bits: Ints, count: int, bit: int, kept: Ints) -> int:
    """Copy the rows that have this bit set to `kept`, and return their number."""
    filled = 0
    for start in range(0, count, WORD):
        word = items_with_bit(bits, start, bit)
        while word:
            kept[np.uintp(filled)] = rows[np.uintp(start + trailing_zeros(word))]
            filled = filled + 1
            word = word & (word - 1)
    return filled
