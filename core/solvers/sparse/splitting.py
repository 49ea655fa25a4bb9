"""Where a new plane would gain.

At the optimum, no cell has a hinge max(0, u · x - t) whose mean under the density exceeds its mean under the data.
Where one does, a plane that rises by that hinge lowers the objective. Pruning alone could never bring it back.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from lcviz_core.arrays import Floats, Ints, Singles
from lcviz_core.compute.jit import inlined, kernel
from lcviz_core.compute.packing import GROUP, Sites
from lcviz_core.compute.simd import (
    WIDTH,
    bits_above,
    broadcast,
    exp2,
    fetch_and_increment,
    load,
    load_broadcast,
    maximum,
    store,
)
from lcviz_core.compute.threads import run_slices, run_together
from lcviz_core.density.max_affine.objective import Objective
from lcviz_core.density.max_affine.screening import ROW, Candidates, plane_at, unpack_pair

_MIN_SHARE = 0.02  # Of a site, for it to count as a member of a plane's cell
_MIN_NODES = 8  # In a cell. With fewer, a hinge would fit the quadrature and not the data.
_MIN_GAIN = 1e-4  # In nats
# Rounds of 16 random hinges each: first anywhere in the cell, then ever nearer to the best so far.
_WIDE_ROUNDS, _NARROW_ROUNDS = 12, 12


class Hinges(NamedTuple):
    """The best hinge found in each cell."""

    rises: Floats  # (N, d + 1): the new plane minus its parent, as far as a Newton step would raise it
    gains: Floats  # (N,): the fall in the objective that this step predicts


def split_planes(objective: Objective, planes: Floats, points: float, random: np.random.Generator) -> Floats:
    """New planes to add to these, on a sample of so many points. This refreshes the objective.

    A hinge is judged inside its cell, but its plane goes on beyond, where a full step could cover other cells.
    So none may lift φ at any data point by more than a few γ.
    """
    objective.refresh(planes)
    hinges = find_hinges(objective, random)
    parents, max_rise = np.flatnonzero(hinges.gains * points > _MIN_GAIN), max(0.008, 5 * objective.gamma)
    both = np.zeros((len(parents), 2, ROW), np.float32)
    both[:, 0, : planes.shape[1]], both[:, 1, : planes.shape[1]] = planes[parents], hinges.rises[parents]
    lengths, axes = np.empty(len(parents)), (0,) * objective.dimension
    run_slices(
        lambda part: _limit_lengths(objective.sites, objective.phi, both[part], max_rise, lengths[part], axes),
        max(len(parents), 1),  # Even with nothing to split, so that any fit leaves this kernel compiled
        256,
    )
    return planes[parents] + lengths[:, None] * hinges.rises[parents]


@kernel
def _limit_lengths(
    sites: Sites, phi: Singles, both: Singles, max_rise: float, lengths: Floats, axes: tuple[int, ...]
) -> None:
    """Fill lengths (P,) with the factor on each hinge at which it lifts φ by at most `max_rise` at any data point.

    both (P, 2, ROW) holds each parent plane and its hinge, unscaled. phi (B, 256, 16) is φ at the sites.
    """
    ratios = np.empty(WIDTH, np.float32)
    for k in range(len(both)):
        steepest = broadcast(0.5)  # At most twice the Newton step
        for block in range(sites.data_blocks):
            for leaf in range(block * GROUP, block * GROUP + sites.leaf_counts[block]):
                offset = leaf * (len(axes) + 1) * WIDTH
                headroom = load(phi, leaf * WIDTH) - plane_at(both, 2 * k * ROW, sites.leaves, offset, len(axes))
                rise = plane_at(both, (2 * k + 1) * ROW, sites.leaves, offset, len(axes))
                steepest = maximum(steepest, rise / (maximum(headroom, 0.0) + max_rise))
        store(ratios, 0, steepest)
        largest = 0.0
        for lane in range(WIDTH):
            largest = max(largest, ratios[lane])
        lengths[k] = 1 / largest


def find_hinges(objective: Objective, random: np.random.Generator) -> Hinges:
    """For the planes that the objective last evaluated."""
    count, dimension = len(objective.packed), objective.dimension
    axes = (0,) * dimension
    cursors = np.zeros(count + 1, np.int64)
    arguments = (objective.sites, objective.packed, objective.gamma, objective.candidates, objective.phi)
    _list_members(*arguments, cursors[1:], np.empty((0, dimension + 1), np.float32), axes)
    starts = np.cumsum(cursors)
    members = np.empty((starts[-1], dimension + 1), np.float32)
    _list_members(*arguments, starts[:-1].copy(), members, axes)
    noise = random.standard_normal((_WIDE_ROUNDS + _NARROW_ROUNDS, dimension + 1, WIDTH), np.float32)
    hinges = Hinges(np.zeros((count, dimension + 1)), np.zeros(count))
    counter = np.zeros(1, np.int64)
    run_together(lambda: _search(members, starts, noise, hinges, counter, axes), 1 + len(members) // 8000)
    return hinges


@kernel
def _list_members(
    sites: Sites,
    planes: Singles,
    gamma: float,
    candidates: Candidates,
    phi: Singles,
    cursors: Ints,
    members: Singles,
    axes: tuple[int, ...],
) -> None:
    """Write each plane's sites into members (M, d + 1), from its entry in cursors (N,) on, and advance the cursors.

    A row is (x, mass): the density's mass at a node, and minus the weight at a data point, each times the plane's
    share there. With M = 0 it only counts. planes (N, ROW) are packed, and phi (B, 256, 16) is φ at the sites.
    """
    dimension, binary = len(axes), 1 / math.log(2)
    signed_masses = np.empty(WIDTH, np.float32)
    for block in range(len(sites.leaves)):
        for group in range(WIDTH):
            for index in range(candidates.starts[block, group], candidates.starts[block, group + 1]):
                row, child = unpack_pair(candidates.pairs[block, index])
                leaf = group * WIDTH + child
                offset = (block * GROUP + leaf) * (dimension + 1) * WIDTH
                binary_phi = load(phi, (block * GROUP + leaf) * WIDTH) * binary
                log_share = plane_at(planes, row, sites.leaves, offset, dimension) - binary_phi * (1 / gamma)
                bits = bits_above(log_share, math.log2(_MIN_SHARE))
                signed_mass = exp2(log_share) * load(sites.leaves, offset + dimension * WIDTH)
                store(
                    signed_masses,
                    0,
                    0.0 - signed_mass if block < sites.data_blocks else signed_mass * exp2(0.0 - binary_phi),
                )
                place = cursors[row // ROW]
                while bits:
                    lane = trailing_zeros(bits)
                    bits &= bits - 1
                    if len(members):
                        for j in range(dimension):
                            members[place, j] = sites.leaves[block, leaf, j, lane]
                        members[place, dimension] = signed_masses[lane]
                    place += 1
                cursors[row // ROW] = place


@kernel
def _search(
    members: Singles,
    starts: Ints,
    noise: Singles,
    hinges: Hinges,
    counter: Ints,
    axes: tuple[int, ...],
) -> None:
    """Fill `hinges` by random search. Threads that call this draw the cells from counter (1,).

    Cell k's members are rows starts[k] to starts[k + 1] of members (M, d + 1), which are overwritten.
    noise (rounds, d + 1, 16) gives the direction and the offset of 16 hinges a round.
    """
    dimension = len(axes)
    centre, factor = np.empty(dimension), np.empty((dimension, dimension))
    trials, best = np.empty((dimension + 1, WIDTH), np.float32), np.empty(dimension + 1)
    sums = np.empty((2, WIDTH), np.float32)
    for _ in range(len(hinges.gains)):
        k = fetch_and_increment(counter)
        if k >= len(hinges.gains):
            break
        cell = members[starts[k] : starts[k + 1]]
        mass, nodes = _whiten_cell(cell, centre, factor, axes)
        if nodes < _MIN_NODES:
            continue
        # The ridge discounts a hinge that rests on a node or two.
        ridge = 0.02 * _MIN_NODES * mass / nodes
        best_score, best_length = -np.inf, 0.0
        for attempt in range(len(noise)):
            width = 0.4 * 0.8 ** (attempt - _WIDE_ROUNDS) / math.sqrt(dimension)
            for lane in range(WIDTH):
                norm = 0.0
                for j in range(dimension + 1):
                    draw = noise[attempt, j, lane]
                    trials[j, lane] = draw if attempt < _WIDE_ROUNDS else best[j] + width * draw
                    norm += trials[j, lane] ** 2 if j < dimension else 0.0
                for j in range(dimension):
                    trials[j, lane] /= math.sqrt(norm)
                trials[dimension, lane] = abs(trials[dimension, lane])
            gain, square = broadcast(0.0), broadcast(0.0)
            for i in range(len(cell)):
                hinge = 0.0 - load(trials, dimension * WIDTH)
                for j in range(dimension):
                    hinge = hinge + load(trials, j * WIDTH) * load_broadcast(cell, i * (dimension + 1) + j)
                hinge = maximum(hinge, 0.0)
                signed_mass = hinge * load_broadcast(cell, i * (dimension + 1) + dimension)
                gain, square = gain + signed_mass, square + maximum(signed_mass, 0.0) * hinge
            store(sums, 0, gain)
            store(sums, WIDTH, square)
            for lane in range(WIDTH):
                score = sums[0, lane] / math.sqrt(sums[1, lane] + ridge) if sums[1, lane] > ridge else -1e30
                if score > best_score:
                    best_score, best_length = score, sums[0, lane] / (sums[1, lane] + ridge)
                    for j in range(dimension + 1):
                        best[j] = trials[j, lane]
        if best_score > 0:
            hinges.gains[k] = best_score**2 / 2
            hinges.rises[k, 0] = -best_length * best[dimension]
            for j in range(dimension - 1, -1, -1):  # Back from the cell's own coordinates
                for i in range(j + 1, dimension):
                    best[j] -= factor[i, j] * best[i]
                best[j] /= factor[j, j]
                hinges.rises[k, 1 + j] = best_length * best[j]
                hinges.rises[k, 0] -= best_length * best[j] * centre[j]


@inlined
def _whiten_cell(cell: Singles, centre: Floats, factor: Floats, axes: tuple[int, ...]) -> tuple[float, int]:
    """Move the members to factor⁻¹ (x - centre), where the density has unit covariance. Returns mass and nodes."""
    dimension = len(axes)
    mass, nodes = 1e-30, 0
    for j in range(dimension):
        centre[j] = 0.0
        for i in range(dimension):
            factor[j, i] = 0.0
    for row in range(len(cell)):
        weight = max(cell[row, dimension], 0.0)
        mass, nodes = mass + weight, nodes + (weight > 0)
        for j in range(dimension):
            centre[j] += weight * cell[row, j]
            for i in range(j + 1):
                factor[j, i] += np.float64(weight) * cell[row, j] * cell[row, i]
    for j in range(dimension):  # Cholesky, in place
        centre[j] /= mass
        for i in range(j + 1):
            rest = factor[j, i] / mass - centre[j] * centre[i]
            for previous in range(i):
                rest -= factor[j, previous] * factor[i, previous]
            factor[j, i] = rest / factor[i, i] if i < j else math.sqrt(max(rest, 0.0) + 1e-10)
    for row in range(len(cell)):
        for j in range(dimension):
            rest = cell[row, j] - centre[j]
            for i in range(j):
                rest -= factor[j, i] * cell[row, i]
            cell[row, j] = rest / factor[j, j]
    return mass, nodes
