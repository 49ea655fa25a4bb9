"""Sites, which are data points or integration nodes, laid out for the kernels.

A k-d ordering cuts them into leaves of 16 neighbours, one vector each. 16 leaves are a group and 16 groups a block,
so the bounding boxes of a group's leaves, or of a block's groups, also fill one vector for each coordinate.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from lcviz_core.arrays import Floats, Ints, Singles
from lcviz_core.compute.jit import inlined, lean_kernel
from lcviz_core.compute.simd import WIDTH
from lcviz_core.compute.threads import run_tasks

GROUP = WIDTH * WIDTH
BLOCK = WIDTH * GROUP
_INDEX_BITS = 32


class Sites(NamedTuple):
    """Blocks of data first, then blocks of nodes. Only the last block of each kind is partly empty.

    In the shapes below, B is the number of blocks and d the dimension. The last axis is one vector of 16 values.
    """

    # (B, 256, d + 1, 16): each leaf's d coordinates, and then its weights. A place without a site has weight 0.
    leaves: Singles
    # (B, 17, 2, d, 16): bounding boxes, as centres and half-widths. The first 16 entries have the boxes of each
    # group's leaves, and the 17th those of the groups themselves.
    boxes: Singles
    leaf_counts: Ints  # (B,) the number of leaves in use in each block
    data_blocks: int


class Packed(NamedTuple):
    """One kind of site, before it is joined with the other."""

    leaves: Singles
    boxes: Singles
    leaf_counts: Ints
    order: Ints  # For each packed position, the row of the input that it holds


def pack(points: Floats | Singles, weights: Floats) -> Packed:
    count, dimension = points.shape
    columns = np.ascontiguousarray(points.T, dtype=np.float32)
    order = _kd_order(columns)
    blocks = -(-count // BLOCK)
    leaves = aligned((blocks, GROUP, dimension + 1, WIDTH))
    boxes = aligned((blocks, WIDTH + 1, 2, dimension, WIDTH))
    # Tinier weights would be subnormal in products, which is slow, and would change no sum.
    single_weights = np.maximum(weights, 1e-15).astype(np.float32)
    run_tasks(lambda block: _fill_block(columns, single_weights, order, block, leaves[block], boxes[block]), blocks)
    leaf_counts = np.minimum(-(-count // WIDTH) - GROUP * np.arange(blocks), GROUP)
    return Packed(leaves, boxes, leaf_counts, order)


def join(data: Packed | None, nodes: Packed | None) -> Sites:
    """The data and the nodes as one set of sites. Either may be None, but not both."""
    if data is None or nodes is None:
        only = cast(Packed, data or nodes)
        return Sites(only.leaves, only.boxes, only.leaf_counts, len(only.leaves) if data else 0)
    leaves, boxes = (
        np.concatenate(pair, out=aligned((len(pair[0]) + len(pair[1]), *pair[0].shape[1:])))
        for pair in ((data.leaves, nodes.leaves), (data.boxes, nodes.boxes))
    )
    return Sites(leaves, boxes, np.concatenate([data.leaf_counts, nodes.leaf_counts]), len(data.leaves))


def aligned(shape: tuple[int, ...], allocate: Callable[..., Singles] = np.zeros) -> Singles:
    """An array that starts on a cache line: a vector that straddles two costs two loads."""
    size = math.prod(shape)
    buffer = allocate(size + WIDTH, np.float32)
    start = -buffer.ctypes.data % 64 // 4
    return buffer[start : start + size].reshape(shape)


def kd_order(points: Floats) -> Ints:
    """The rows of points (n, d), ordered so that nearby points are consecutive."""
    return _kd_order(np.ascontiguousarray(points.T, dtype=np.float32))


def _kd_order(columns: Singles) -> Ints:
    count = columns.shape[1]
    keys = np.arange(count)
    middle = _split(columns, keys) if count > 2 * BLOCK else count
    halves = [half for half in (keys[:middle], keys[middle:]) if len(half)]
    run_tasks(lambda index: _split_to_leaves(columns, halves[index], np.empty(64, np.int64)), len(halves))
    return keys


@lean_kernel
def _split_to_leaves(columns: Singles, keys: Ints, ends: Ints) -> None:
    """Put the row numbers `keys` of the points columns (d, n) in k-d order. ends (64,) is a scratch stack."""
    start = 0
    depth = 0
    ends[0] = len(keys)
    while depth >= 0:
        if ends[depth] - start <= WIDTH:
            start = ends[depth]
            depth -= 1
        else:
            ends[depth + 1] = start + _split(columns, keys[start : ends[depth]])
            depth += 1


@lean_kernel
def _split(columns: Singles, keys: Ints) -> int:
    """Partition the rows `keys` along their widest axis, at a whole number of blocks, groups or leaves.

    Returns the position of the cut.

    For the selection, a key's high 32 bits hold the coordinate and its low 32 the row, so no two keys tie. Flipping
    all but the sign bit of a negative float32 makes the order of the integers that of the floats.
    """
    count = len(keys)
    unit = BLOCK if count > BLOCK else GROUP if count > GROUP else WIDTH
    middle = (count + 2 * unit - 1) // (2 * unit) * unit
    axis = 0
    widest = -1.0
    for j in range(len(columns)):
        first = columns[j, keys[0]]
        total = 0.0
        squares = 0.0
        drawn = 0
        for i in range(0, count, count // 24 + 1):
            offset = columns[j, keys[i]] - first
            total = total + offset
            squares = squares + offset * offset
            drawn = drawn + 1
        if squares - total * total / drawn > widest:
            axis = j
            widest = squares - total * total / drawn
    for i in range(count):
        bits = np.int64(np.float32(columns[axis, keys[i]]).view(np.int32))
        keys[i] |= (bits ^ ((bits >> 31) & 0x7FFFFFFF)) << _INDEX_BITS
    _select(keys, middle)
    for i in range(count):
        keys[i] &= (1 << _INDEX_BITS) - 1
    return middle


@inlined
def _select(keys: Ints, rank: int) -> None:
    """Quickselect whose partition has no branch to mispredict, which makes it three times as fast as numba's."""
    low, high = 0, len(keys)
    while low < rank < high:
        first = low + (high - low) // 4
        second = (low + high) // 2
        third = high - 1 - (high - low) // 4
        first, second = (first, second) if keys[first] < keys[second] else (second, first)
        if keys[second] >= keys[third]:  # The pivot is the median of the three.
            second = third if keys[third] > keys[first] else first
        pivot = keys[second]
        keys[second] = keys[high - 1]
        border = np.uint64(low)
        for i in range(np.uint64(low), np.uint64(high - 1)):
            key = keys[i]
            keys[i] = keys[border]
            keys[border] = key
            border += np.uint64(key < pivot)
        keys[high - 1] = keys[border]
        keys[border] = pivot
        if np.int64(border) < rank:
            low = int(np.int64(border)) + 1
        else:
            high = int(np.int64(border))


@lean_kernel
def _fill_block(columns: Singles, weights: Singles, order: Ints, block: int, leaves: Singles, boxes: Singles) -> None:
    """Fill one block's part of `Sites.leaves` and `Sites.boxes`, from points columns (d, n) taken in `order`."""
    dimension = len(columns)
    count = min(BLOCK, len(order) - block * BLOCK)
    for group in range((count + GROUP - 1) // GROUP):
        for j in range(dimension):
            group_low, group_high = np.inf, -np.inf
            for child in range(min(WIDTH, (count - group * GROUP + WIDTH - 1) // WIDTH)):
                leaf = group * WIDTH + child
                low = np.inf
                high = -np.inf
                for lane in range(WIDTH):
                    row = order[block * BLOCK + min(leaf * WIDTH + lane, count - 1)]
                    leaves[leaf, j, lane] = columns[j, row]
                    leaves[leaf, dimension, lane] = weights[row] if leaf * WIDTH + lane < count else 0.0
                    low, high = min(low, columns[j, row]), max(high, columns[j, row])
                boxes[group, 0, j, child] = (high + low) / 2
                boxes[group, 1, j, child] = (high - low) / 2
                group_low, group_high = min(group_low, low), max(group_high, high)
            boxes[WIDTH, 0, j, group] = (group_high + group_low) / 2
            boxes[WIDTH, 1, j, group] = (group_high - group_low) / 2
