"""For each leaf, the few planes that come near the maximum on it (the paper's Appendix A).

Over a box, a plane can exceed the one that wins at the centre by no more than their difference there plus
Σ |difference in slope| × half-width. That test thins the planes from all, to a group's, to a leaf's; the 16 sites of
the leaf decide the rest.
"""

from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Ints, Singles
from lcviz_core.compute.jit import inlined, kernel
from lcviz_core.compute.packing import GROUP, Sites
from lcviz_core.compute.simd import (
    WIDTH,
    Vector,
    absolute,
    bits_above,
    broadcast,
    load,
    load_broadcast,
    maximum,
    store,
    where_above,
)

ROW = 8  # Items in a packed plane: the intercept, up to six slopes, and a spare


class Candidates(NamedTuple):
    pairs: Ints  # (B, capacity): a plane and a leaf in one integer (see `unpack_pair`), in the order of the leaves
    starts: Ints  # (B, 17): where each group's pairs begin. Those past the capacity were counted but not kept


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


@kernel
def screen_block(
    sites: Sites, block: int, planes: Singles, margin: float, candidates: Candidates, axes: tuple[int, ...]
) -> None:
    """Pair each leaf of a block with the packed planes (N, ROW) that come within `margin` of the maximum on it."""
    dimension, count = len(axes), len(planes)
    lists, winners = np.empty((5, count + 1), np.int32), np.empty(dimension * WIDTH, np.float32)
    everything, in_group, in_leaf, group_bits, leaf_bits = lists[0], lists[1], lists[2], lists[3], lists[4]
    for k in range(count):
        everything[k] = k * ROW
    box_size, pairs = 2 * dimension * WIDTH, candidates.pairs[block]
    boxes = block * (WIDTH + 1) * box_size
    _test_boxes(planes, everything, count, sites.boxes, boxes + WIDTH * box_size, margin, winners, group_bits, axes)
    filled = 0
    for group in range(WIDTH):
        candidates.starts[block, group] = filled
        children = min(WIDTH, sites.leaf_counts[block] - group * WIDTH)
        if children <= 0:
            continue
        group_count = _keep(everything, group_bits, count, group, in_group)
        _test_boxes(
            planes, in_group, group_count, sites.boxes, boxes + group * box_size, margin, winners, leaf_bits, axes
        )
        for child in range(children):
            leaf_count = _keep(in_group, leaf_bits, group_count, child, in_leaf)
            offset = (block * GROUP + group * WIDTH + child) * (dimension + 1) * WIDTH
            top, kept = broadcast(-np.inf), np.uint64(0)
            for index in range(leaf_count):  # Most planes already fall short of the maximum so far.
                row = in_leaf[np.uint64(index)]
                value = plane_at(planes, row, sites.leaves, offset, dimension)
                top = maximum(top, value)
                in_leaf[kept] = row
                kept += np.uint64(bits_above(value - top, -margin) != 0)
            for index in range(kept):
                row = in_leaf[index]
                pairs[np.uint64(min(filled, len(pairs) - 1))] = row * WIDTH + child
                filled += bits_above(plane_at(planes, row, sites.leaves, offset, dimension) - top, -margin) != 0
    candidates.starts[block, WIDTH] = filled


@inlined
def _test_boxes(
    planes: Singles,
    rows: Ints,
    count: int,
    boxes: Singles,
    offset: int,
    margin: float,
    winners: Singles,
    bits: Ints,
    axes: tuple[int, ...],
) -> None:
    """Test `count` planes, by their offsets in `rows`, against the 16 boxes at `offset`.

    Bit j of bits[i] is set if plane rows[i] may matter in box j. winners (16 d,) is scratch for the slopes of the
    plane that is highest at each box's centre.
    """
    dimension = len(axes)
    top = broadcast(-np.inf)
    for index in range(count):
        row = rows[np.uint64(index)]
        value = plane_at(planes, row, boxes, offset, dimension)
        if bits_above(value, top):
            for j in range(dimension):
                slope = where_above(value, top, load_broadcast(planes, row + 1 + j), load(winners, j * WIDTH))
                store(winners, j * WIDTH, slope)
            top = maximum(top, value)
    for index in range(count):
        row = rows[np.uint64(index)]
        reach = plane_at(planes, row, boxes, offset, dimension) - top
        for j in range(dimension):
            gap = absolute(load_broadcast(planes, row + 1 + j) - load(winners, j * WIDTH))
            reach = reach + gap * load(boxes, offset + (dimension + j) * WIDTH)
        bits[np.uint64(index)] = bits_above(reach, -margin)


@inlined
def _keep(rows: Ints, bits: Ints, count: int, bit: int, kept: Ints) -> int:
    """Copy the rows that have this bit set to `kept`, and return their number."""
    filled = np.uint64(0)
    for index in range(np.uint64(count)):
        kept[filled] = rows[index]
        filled += np.uint64((bits[index] >> bit) & 1)
    return int(np.int64(filled))
