"""Splitting cells: finding where a new plane would raise the likelihood.

At the optimum, no cell has a hinge max(0, u · x - t) whose mean under the density exceeds its mean under the data.
Where one does, a plane that rises by that hinge lowers the objective. Pruning alone could never bring it back.
"""

import math

import numpy as np

from lcviz_core.arrays import Floats, Ints, Singles
from lcviz_core.compute.jit import lean_kernel
from lcviz_core.compute.packing import GROUP, Sites
from lcviz_core.compute.simd import (
    WIDTH,
    absolute,
    bits_above,
    broadcast,
    exp2,
    load,
    load_broadcast,
    maximum,
    square_root,
    store,
    trailing_zeros,
    where_above,
)
from lcviz_core.compute.threads import run_slices
from lcviz_core.density.max_affine.kernel import LN2, SoftMaximum
from lcviz_core.density.max_affine.objective import PlaneObjective
from lcviz_core.density.max_affine.screening import ROW, Candidates, plane_at, softness, unpack_pair
from lcviz_core.solvers.sparse import constants

# A site belongs to a plane's cell if the plane has at least this share of the soft maximum there.
_LEAST_LOG_SHARE = math.log2(0.02)
_PROBED_LEAVES = 16_384  # A new plane's rise is checked on at most this many leaves of the data.
_MEMBERS_PER_TASK = 30_000


def split_planes(
    at_data: PlaneObjective, at_nodes: PlaneObjective, planes: Singles, points: float, random: np.random.Generator
) -> Floats:
    """New planes to add to the packed `planes`, for a sample of `points` points. Both objectives must last have been
    evaluated at `planes`.

    A hinge is judged inside its cell, but its plane goes on beyond, where a full step could cover other cells.
    So no new plane may lift φ at any data point by more than a few γ.
    """
    size = at_data.dimension + 1
    axes = at_data.axes
    members, starts = _find_members((at_data, at_nodes), planes)
    node_counts = at_nodes.sums.gradient[:, size]
    cells = np.flatnonzero(node_counts >= constants.SPLIT_NODES)
    moments = at_nodes.moments()[cells]
    masses = moments[:, 0, 0].copy()
    # Raise the diagonal, since rounding in the float32 sums could leave the matrices indefinite.
    moments *= (1 + 1e-5 * np.eye(size)) / masses[:, None, None]
    # A cell's frame has as its rows the constant 1 and d affine functions with mean 0 and unit covariance on the cell.
    frames = np.linalg.inv(np.linalg.cholesky(moments + 1e-14 * np.eye(size)))
    # A ridge penalty lowers the score of a hinge that covers only a node or two.
    ridges = 0.02 * constants.SPLIT_NODES * masses / node_counts[cells]
    noise = random.standard_normal((2 * constants.HINGE_ROUNDS, size, WIDTH), np.float32)
    hinges = np.zeros((len(cells), ROW), np.float32)
    scores = np.zeros(len(cells))
    step = max(len(cells), 1) * _MEMBERS_PER_TASK // len(members) + 1

    def search(part: slice) -> None:
        scratch = np.zeros((2 * size + 3, WIDTH), np.float32)
        _search_hinges(
            members, starts, cells[part], frames[part], ridges[part], noise, hinges[part], scores[part], scratch, axes
        )

    # The search runs even with no cell to split, so that every fit compiles its kernel.
    run_slices(search, max(len(cells), 1), step)
    is_chosen = scores**2 / 2 * points > constants.SPLIT_GAIN
    parents = planes[cells[is_chosen]]
    hinges = hinges[is_chosen]
    steepness = np.empty((len(parents), WIDTH), np.float32)
    max_rise = max(0.008, 5 * at_data.smoothing.gamma)
    growth = at_data.smoothing.growth
    _compare_with_headroom(at_data.sites, at_data.phi, parents, hinges, max_rise, growth, steepness, axes)
    return (parents.astype(float) + hinges / steepness.max(axis=1, keepdims=True))[:, :size]


def _find_members(objectives: tuple[PlaneObjective, ...], planes: Singles) -> tuple[Singles, Ints]:
    """Rows (x, mass) of the sites in each plane's cell, and where each plane's rows start."""

    def list_all(cursors: Ints, members: Singles) -> None:
        scratch = np.empty(WIDTH, np.float32)
        for part in objectives:
            _list_members(
                part.sites, planes, part.smoothing, part.candidates, part.phi, cursors, members, scratch, part.axes
            )

    size = objectives[0].dimension + 1
    counts = np.zeros(len(planes) + 1, np.int64)
    list_all(counts[1:], np.empty((0, size), np.float32))
    starts = np.cumsum(counts)
    members = np.empty((starts[-1], size), np.float32)
    list_all(starts[:-1].copy(), members)
    return members, starts


@lean_kernel
def _list_members(
    sites: Sites,
    planes: Singles,
    smoothing: SoftMaximum,
    candidates: Candidates,
    phi: Singles,
    cursors: Ints,
    members: Singles,
    signed_masses: Singles,
    axes: tuple[int, ...],
) -> None:
    """Write each plane's sites into members (M, d + 1), from its entry in cursors (N,) on, and advance the cursors.

    A row is (x, mass): the density's mass at a node, and minus the weight at a data point, each times the plane's
    share there. With M = 0 it only counts. phi (B, 256, 16) is φ at the sites, and signed_masses (16,) is scratch.
    """
    dimension = len(axes)
    for block in range(len(sites.leaves)):
        for group in range(WIDTH):
            for index in range(candidates.starts[block, group], candidates.starts[block, group + 1]):
                row, child = unpack_pair(candidates.pairs[block, index])
                leaf = group * WIDTH + child
                offset = (block * GROUP + leaf) * (dimension + 1) * WIDTH
                top = load(phi, (block * GROUP + leaf) * WIDTH)
                width = maximum(softness(smoothing.growth, sites.leaves, offset, dimension), 1.0) * smoothing.gamma
                log_share = (plane_at(planes, row, sites.leaves, offset, dimension) - top) / (width * LN2)
                bits = bits_above(log_share, _LEAST_LOG_SHARE)
                is_data = block < sites.data_blocks
                mass = exp2(log_share - top * (0.0 if is_data else 1 / LN2)) * (-1.0 if is_data else 1.0)
                store(signed_masses, 0, mass * load(sites.leaves, offset + dimension * WIDTH))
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


@lean_kernel
def _search_hinges(
    members: Singles,
    starts: Ints,
    cells: Ints,
    frames: Floats,
    ridges: Floats,
    noise: Singles,
    hinges: Singles,
    scores: Floats,
    scratch: Singles,
    axes: tuple[int, ...],
) -> None:
    """The best hinge in each of these cells, by random search.

    The cell's row of hinges (C, ROW) receives the new plane minus its parent plane, scaled to a Newton step. Half the
    square of the cell's score is the gain that this step promises.

    Cell k's members are rows starts[k] to starts[k + 1] of members (M, d + 1). noise (rounds, d + 1, 16) gives the
    offsets and the directions of 16 hinges a round, in the cell's frame. scratch is (2 d + 5, 16).
    """
    size = len(axes) + 1
    # The scratch has d + 1 rows for the trial hinges in the cell's frame, d + 1 for them in whitened coordinates, one
    # for their scores and one for their Newton steps. This last row holds the best hinge so far.
    best = 2 * size + 2
    for c in range(len(cells)):
        best_score = -1e20
        width = 0.4 / math.sqrt(size - 1)
        for attempt in range(len(noise)):
            is_wide = attempt < constants.HINGE_ROUNDS
            norm = broadcast(1e-20)
            for j in range(size):
                trial = load(noise, (attempt * size + j) * WIDTH)
                trial = trial if is_wide else trial * width + scratch[best, j]
                store(scratch, j * WIDTH, trial if j else 0.0 - absolute(trial))
                norm = norm + trial * trial if j else norm
            width *= 1.0 if is_wide else 0.8
            for j in range(1, size):
                store(scratch, j * WIDTH, load(scratch, j * WIDTH) / square_root(norm))
            for j in range(size):
                coefficient = broadcast(0.0)
                for i in range(size):
                    coefficient = coefficient + load(scratch, i * WIDTH) * frames[c, i, j]
                store(scratch, (size + j) * WIDTH, coefficient)
            gain = broadcast(0.0)
            square = broadcast(0.0)
            for row in range(starts[cells[c]] * size, starts[cells[c] + 1] * size, size):
                hinge = load(scratch, size * WIDTH)
                for j in range(size - 1):
                    hinge = hinge + load(scratch, (size + 1 + j) * WIDTH) * load_broadcast(members, row + j)
                hinge = maximum(hinge, 0.0)
                signed_mass = hinge * load_broadcast(members, row + size - 1)
                gain = gain + signed_mass
                square = square + maximum(signed_mass, 0.0) * hinge
            score = where_above(square, ridges[c], gain / square_root(square + ridges[c]), -1e30)
            store(scratch, 2 * size * WIDTH, score)
            store(scratch, (2 * size + 1) * WIDTH, gain / (square + ridges[c]))
            if not bits_above(score, best_score):
                continue
            for lane in range(WIDTH):
                if scratch[2 * size, lane] > best_score:
                    best_score = np.float64(scratch[2 * size, lane])
                    for j in range(size):
                        scratch[best, j] = scratch[j, lane]
                        hinges[c, j] = scratch[size + j, lane] * scratch[2 * size + 1, lane]
        scores[c] = best_score if best_score > 0 else 0.0
        for j in range(size):  # Reset the best hinge, so that a cell's result does not depend on the cell before it.
            scratch[best, j] = 0.0


@lean_kernel
def _compare_with_headroom(
    data: Sites,
    phi: Singles,
    parents: Singles,
    hinges: Singles,
    max_rise: float,
    growth: Singles,
    steepness: Singles,
    axes: tuple[int, ...],
) -> None:
    """Find by how much each hinge must be scaled down, so that it lifts φ at the data by at most `max_rise`.

    That limit grows with `softness` far from the centre. The divisor of a hinge is the largest entry in its row of
    steepness (P, 16). parents and hinges are (P, ROW), and phi (B, 256, 16) is φ at the data.
    """
    dimension = len(axes)
    leaves = (len(data.leaves) - 1) * GROUP + data.leaf_counts[len(data.leaves) - 1]
    for k in range(len(parents)):
        steepest = broadcast(0.5)  # Dividing by at least 0.5 allows at most twice the Newton step.
        for leaf in range(0, leaves, leaves // _PROBED_LEAVES + 1):
            offset = leaf * (dimension + 1) * WIDTH
            headroom = load(phi, leaf * WIDTH) - plane_at(parents, k * ROW, data.leaves, offset, dimension)
            allowed = maximum(softness(growth, data.leaves, offset, dimension), 1.0) * max_rise
            rise = plane_at(hinges, k * ROW, data.leaves, offset, dimension)
            steepest = maximum(steepest, rise / (maximum(headroom, 0.0) + allowed))
        store(steepness, k * WIDTH, steepest)
