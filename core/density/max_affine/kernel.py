"""The smoothed objective (2.7) with the quadrature (2.17), and its gradient (Appendix A). A fit spends its time here.

With φ = γ log Σ_k exp(plane_k / γ), the objective is Σ_data w φ + Σ_nodes w exp(-φ). Planes arrive packed: as float32,
and multiplied by log2(e) / γ, so that their soft maximum needs only exp2 and log2.
"""

import math
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints, Singles
from lcviz_core.compute.jit import inlined, kernel
from lcviz_core.compute.packing import GROUP, Sites
from lcviz_core.compute.simd import (
    WIDTH,
    Vector,
    add_sums,
    bits_above,
    broadcast,
    exp2,
    fetch_and_increment,
    if_equal,
    load,
    log2,
    maximum,
    store,
    total,
)
from lcviz_core.density.max_affine.screening import ROW, Candidates, plane_at, screen_block, unpack_pair

CUT_OFF = 16.0  # A plane this many binary orders below the maximum on a whole leaf is left out of its sum.
PRUNED = -1e30  # The packed intercept of a plane that is gone


class Request(NamedTuple):
    gamma: float
    node_margin: float  # Screen the nodes anew with this margin; 0 keeps their lists. The data is always screened.
    with_moments: bool
    data_curvature: float  # The weight of the data's curvature in the moments


class Sums(NamedTuple):
    """One set of sums for each chunk of blocks. The chunks, not the threads, fix the order of the additions."""

    bounds: Ints  # (C + 1,) the first block of each chunk
    totals: Floats  # (C, 2): the data term, the integral
    gradients: Singles  # (C, N, ROW): the gradient, and then the plane's share of the nodes
    moments: Singles  # (C, N, d + 1, ROW), filled on request
    phi: Singles  # (B, 256, 16): φ at each site


@kernel
def pack_planes(planes: Floats, gamma: float, packed: Singles) -> None:
    """Fill packed (N, ROW) from planes (N, d + 1)."""
    scale = 1 / (gamma * math.log(2))
    for k in range(planes.shape[0]):
        for j in range(planes.shape[1]):
            packed[k, j] = max(planes[k, j] * scale, PRUNED)


@kernel
def accumulate(
    sites: Sites,
    planes: Singles,
    request: Request,
    candidates: Candidates,
    sums: Sums,
    counter: Ints,
    axes: tuple[int, ...],
) -> None:
    """Fill `sums`. Any number of threads may call this together.

    sites: the data and the nodes, packed in leaves (see `packing.py`)
    planes: (N, ROW), from `pack_planes`
    candidates: the pairs of a leaf and a plane to visit; rewritten for the blocks that are screened
    counter: (1,), zero at first; the threads draw the chunks from it

    The gradient in plane k is Σ gradient_weight × share_k × (1, x) over the sites. The gradient weight is w at a data
    point and -w exp(-φ) at a node, and the shares are the soft maximum's.

    A group of 16 leaves goes through each stage at once. That makes every loop flat, with no branch to mispredict
    and no wait for the last leaf's logarithm.
    """
    dimension = len(axes)
    capacity = min(candidates.pairs.shape[1], WIDTH * len(planes)) + 1
    active, terms = np.empty(capacity, np.int32), np.empty(capacity * WIDTH, np.float32)
    tops, partitions, gradient_weights = (
        np.empty(GROUP, np.float32),
        np.empty(GROUP, np.float32),
        np.empty(GROUP, np.float32),
    )
    for _ in range(len(sums.totals)):
        chunk = fetch_and_increment(counter)
        if chunk >= len(sums.totals):
            break
        gradient, moments = sums.gradients[chunk], sums.moments[chunk]
        _clear(gradient)
        if request.with_moments:
            _clear(moments)
        sums.totals[chunk, 0] = sums.totals[chunk, 1] = 0.0
        for block in range(sums.bounds[chunk], sums.bounds[chunk + 1]):
            is_data = block < sites.data_blocks
            if is_data or request.node_margin > 0:
                screen_block(sites, block, planes, CUT_OFF if is_data else request.node_margin, candidates, axes)
            if candidates.starts[block, WIDTH] >= candidates.pairs.shape[1]:
                sums.totals[chunk, 0] = np.nan  # The lists overflowed: the caller enlarges them, and calls again.
                continue
            for group in range((sites.leaf_counts[block] + WIDTH - 1) // WIDTH):
                first_leaf = block * GROUP + group * WIDTH
                children = min(WIDTH, sites.leaf_counts[block] - group * WIDTH)
                offset = first_leaf * (dimension + 1) * WIDTH
                pairs = candidates.pairs[block, candidates.starts[block, group] : candidates.starts[block, group + 1]]
                count = _find_active(planes, pairs, sites.leaves, offset, tops, active, terms, axes)
                _exponentiate(active, count, terms, partitions)

                running = broadcast(0.0)
                for child in range(children):
                    partition = load(partitions, child * WIDTH)
                    binary_phi = (load(tops, child * WIDTH) + log2(partition)) * request.gamma
                    store(sums.phi, (first_leaf + child) * WIDTH, binary_phi * math.log(2))
                    weight = load(sites.leaves, offset + (child * (dimension + 1) + dimension) * WIDTH)
                    if is_data:
                        gradient_weight = weight
                        running = running + weight * binary_phi * math.log(2)
                    else:
                        gradient_weight = 0.0 - maximum(weight * exp2(0.0 - binary_phi), 1e-18)
                        running = running - gradient_weight
                    store(gradient_weights, child * WIDTH, gradient_weight)
                    store(partitions, child * WIDTH, 1.0 / partition)
                sums.totals[chunk, 0 if is_data else 1] += total(running)

                is_node = broadcast(0.0 if is_data else 1.0)
                for index in range(count):
                    row, child = unpack_pair(active[np.uint64(index)])
                    share = load(terms, index * WIDTH) * load(partitions, child * WIDTH)
                    gradient_weight, leaf = (
                        share * load(gradient_weights, child * WIDTH),
                        offset + child * (dimension + 1) * WIDTH,
                    )
                    _add_moments(gradient, row, gradient_weight, share * is_node, sites.leaves, leaf, axes)
                    if request.with_moments:
                        gradient_weight = gradient_weight * (
                            (1.0 - share) * (request.data_curvature / request.gamma) if is_data else broadcast(-1.0)
                        )
                        for j in range(dimension + 1):
                            factor = (
                                gradient_weight * load(sites.leaves, leaf + (j - 1) * WIDTH) if j else gradient_weight
                            )
                            place = row * (dimension + 1) + j * ROW
                            _add_moments(moments, place, factor, gradient_weight * is_node, sites.leaves, leaf, axes)


@inlined
def _find_active(
    planes: Singles,
    pairs: Ints,
    leaves: Singles,
    offset: int,
    tops: Singles,
    active: Ints,
    terms: Singles,
    axes: tuple[int, ...],
) -> int:
    """For one group, whose first leaf is at `offset`: fill `tops` with the maximum at each site, `active` with the
    pairs within the cut-off, and `terms` with their planes' distance below the maximum. Returns how many are active.
    """
    top, previous = broadcast(0.0), -1
    for index in range(len(pairs)):
        row, child = unpack_pair(pairs[np.uint64(index)])
        value = plane_at(planes, row, leaves, offset + child * (len(axes) + 1) * WIDTH, len(axes))
        top, previous = maximum(value, if_equal(child, previous, top, value)), child
        store(terms, index * WIDTH, value)
        store(tops, child * WIDTH, top)
    count = 0
    for index in range(len(pairs)):
        pair = pairs[np.uint64(index)]
        distance = load(terms, index * WIDTH) - load(tops, unpack_pair(pair)[1] * WIDTH)
        store(terms, count * WIDTH, distance)
        active[np.uint64(count)] = pair
        count += bits_above(distance, -CUT_OFF) != 0
    return count


@inlined
def _exponentiate(active: Ints, count: int, terms: Singles, partitions: Singles) -> None:
    """Replace each term by 2^term, and sum them for each site in `partitions`."""
    partition, previous = broadcast(0.0), -1
    for index in range(count):
        child, term = unpack_pair(active[np.uint64(index)])[1], exp2(load(terms, index * WIDTH))
        partition, previous = term + if_equal(child, previous, partition, 0.0), child
        store(terms, index * WIDTH, term)
        store(partitions, child * WIDTH, partition)


@inlined
def _clear(array: Singles) -> None:
    flat = array.flat
    for index in range(array.size):
        flat[index] = 0.0


@inlined
def _add_moments(
    sums: Singles, row: int, factor: Vector, extra: Vector, leaves: Singles, offset: int, axes: tuple[int, ...]
) -> None:
    """Add Σ factor × (1, x), and after them Σ extra, to a row of sums."""
    dimension = len(axes)
    first = factor * load(leaves, offset)
    second = factor * load(leaves, offset + WIDTH) if dimension > 1 else extra
    third = factor * load(leaves, offset + 2 * WIDTH) if dimension > 2 else extra
    add_sums(sums, row, factor, first, second, third)
    if dimension > 2:
        first = factor * load(leaves, offset + 3 * WIDTH) if dimension > 3 else extra
        second = factor * load(leaves, offset + 4 * WIDTH) if dimension > 4 else extra
        third = factor * load(leaves, offset + 5 * WIDTH) if dimension > 5 else extra
        add_sums(sums, row + 4, first, second, third, extra)


@kernel
def reduce_gradient(totals: Floats, gradients: Singles, gradient: Floats) -> tuple[float, float]:
    """Add up the chunks into gradient (N, d + 2). Returns the objective and the integral."""
    flat = gradients.reshape(len(gradients), -1)
    data_term, integral = totals[0, 0], totals[0, 1]
    for chunk in range(1, len(totals)):
        data_term, integral = data_term + totals[chunk, 0], integral + totals[chunk, 1]
        for index in range(flat.shape[1]):
            flat[0, index] += flat[chunk, index]
    for k in range(gradient.shape[0]):
        for j in range(gradient.shape[1]):
            gradient[k, j] = gradients[0, k, j]
    return data_term + integral, integral
