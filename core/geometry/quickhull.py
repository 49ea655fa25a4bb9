"""The lower convex hull of lifted points, by Quickhull with one extra vertex at height +infinity.

Facets that have that vertex are the vertical walls over the boundary of the points' hull. A facet is a row h with
h · (x, y, 1) > 0 beyond it. A new facet's row is a positive combination of the two that met at its horizon ridge,
which costs O(d), solves no system and passes rounding errors on without enlarging them. Heights must be in general
position; the points need not be. Whoever calls this checks the result: see `envelope.py`.
"""

from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.jit import inlined, lean_kernel

FULL = -1
INCONSISTENT = -2
_NONE = -1
_FREE = -2


class Facets(NamedTuple):
    """Storage for F facets. Neighbour j lies opposite vertex j."""

    vertices: Ints  # (F, d + 1)
    neighbours: Ints  # (F, d + 1)
    rows: Floats  # (F, d + 2)
    beyond: Ints  # (F,) head of the list of points that see the facet, furthest first; or _NONE, or _FREE
    visit: Ints  # (F,) the round in which the facet was last tested: positive if the apex saw it, and negative if not
    excess: Floats  # (F,) how far the apex was beyond the facet in that test
    visible: Ints  # (F,) scratch
    created: Ints  # (F,) scratch
    free: Ints  # (F,) stack of unused slots
    ridge_keys: Ints  # hash table of the ridges that wait for their second facet
    ridge_owners: Ints  # 8 × facet + the vertex opposite the ridge; or _NONE, or _FREE once it is paired


def allocate(capacity: int, dimension: int) -> Facets:
    """Pages that are never touched cost no memory, so the capacity can be generous."""
    table = 1 << min(22, (4 * capacity * dimension).bit_length())
    corners = (capacity, dimension + 1)
    lists = [np.empty(capacity, np.int32) for _ in range(5)]
    return Facets(
        np.empty(corners, np.int32),
        np.empty(corners, np.int32),
        np.empty((capacity, dimension + 2)),
        lists[0],
        lists[1],
        np.empty(capacity),
        lists[2],
        lists[3],
        lists[4],
        np.empty(table, np.int64),
        np.empty(table, np.int32),
    )


@lean_kernel
def grow_hull(
    lifted: Floats, keys: Ints, following: Ints, facets: Facets, on_wall: float, corners: tuple[int, ...]
) -> int:
    """Grow the d + 2 facets of a first simplex to the hull. Returns the slots used, or FULL or INCONSISTENT.

    lifted (n, d + 2) has rows (x, y, 1); keys (n + 1,) are random, and the sum of its vertices' keys is a ridge's hash;
    following (n,) is scratch. A point nearer to a wall than `on_wall` lies in it, as many do in lattice data; one that
    is hardly further makes the result INCONSISTENT. The length of `corners` is d + 1, which makes that a constant to
    the compiler.
    """
    size = len(corners)
    used = size + 1
    for facet in range(used):
        facets.beyond[facet] = _NONE
        facets.visit[facet] = 0
        facets.created[facet] = facet
    for point in range(len(lifted)):
        is_corner = False
        for j in range(size):
            is_corner |= facets.vertices[0, j] == point
        if not is_corner:
            _assign(point, lifted, following, facets, used, on_wall, size)

    free_count = 0
    rounds = 0
    busy = True
    while busy:
        busy = False
        for seed in range(used):
            apex = facets.beyond[seed]
            if apex < 0:
                continue
            busy = True
            rounds += 1
            visible_count, horizon = _find_visible(apex, seed, rounds, lifted, facets, on_wall, size)
            if horizon == 0:
                return INCONSISTENT
            if used + horizon - free_count > len(facets.rows) or 2 * horizon * size > len(facets.ridge_keys):
                return FULL
            for index in range(horizon):
                if free_count:
                    free_count -= 1
                    facets.created[index] = facets.free[free_count]
                else:
                    facets.created[index] = used
                    used += 1
            _make_cone(apex, visible_count, rounds, facets, size)
            if not _link_cone(apex, horizon, keys, facets, size):
                return INCONSISTENT
            for index in range(visible_count):
                facet = facets.visible[index]
                point = facets.beyond[facet]
                while point >= 0:
                    upcoming = following[point]
                    if point != apex:
                        _assign(point, lifted, following, facets, horizon, on_wall, size)
                    point = upcoming
                facets.beyond[facet] = _FREE
                facets.free[free_count] = facet
                free_count += 1
    return used


@inlined
def _excess(lifted: Floats, point: int, rows: Floats, facet: int, size: int) -> float:
    total = rows[facet, size]
    for j in range(size):
        total += rows[facet, j] * lifted[point, j]
    return total


@inlined
def _assign(point: int, lifted: Floats, following: Ints, facets: Facets, count: int, on_wall: float, size: int) -> None:
    """Assign the point to a new facet that it sees. If it sees none, it is inside the hull and is dropped."""
    for index in range(count):
        facet = facets.created[index]
        excess = _excess(lifted, point, facets.rows, facet, size)
        if excess > 0.0 and (excess > on_wall or facets.rows[facet, size - 1] != 0.0):
            head = facets.beyond[facet]
            if head < 0 or excess > facets.excess[facet]:
                following[point] = head
                facets.beyond[facet] = point
                facets.excess[facet] = excess
            else:
                following[point] = following[head]
                following[head] = point
            return


@inlined
def _find_visible(
    apex: int, seed: int, rounds: int, lifted: Floats, facets: Facets, on_wall: float, size: int
) -> tuple[int, int]:
    """Find the facets that the apex sees, by breadth-first search.

    Returns their number and the number of horizon ridges around them, or zeros if rounding leaves the answer in doubt.
    """
    facets.visible[0] = seed
    facets.visit[seed] = rounds
    facets.excess[seed] = _excess(lifted, apex, facets.rows, seed, size)
    count = 1
    horizon = 0
    index = 0
    while index < count:
        facet = facets.visible[index]
        index += 1
        for j in range(size):
            other = facets.neighbours[facet, j]
            if abs(facets.visit[other]) != rounds:
                excess = _excess(lifted, apex, facets.rows, other, size)
                facets.excess[other] = excess
                if abs(excess) < 100 * on_wall and facets.rows[other, size - 1] == 0.0:
                    if abs(excess) > on_wall:
                        return 0, 0
                    facets.excess[other] = 0.0
                    # The apex lies in this wall, which counts as visible if the simplex that it stands on is.
                    for k in range(size):
                        if facets.vertices[other, k] == len(lifted):
                            excess = _excess(lifted, apex, facets.rows, facets.neighbours[other, k], size)
                facets.visit[other] = rounds if excess > 0.0 else -rounds
                facets.visible[count] = other
                count += excess > 0.0
            horizon += facets.visit[other] < 0
    return count, horizon


@inlined
def _make_cone(apex: int, visible_count: int, rounds: int, facets: Facets, size: int) -> None:
    """Make a new facet for each horizon ridge. The apex takes the old vertex's place, which keeps the orientation."""
    count = 0
    for index in range(visible_count):
        old = facets.visible[index]
        for j in range(size):
            outer = facets.neighbours[old, j]
            if facets.visit[outer] == rounds:
                continue
            new = facets.created[count]
            count += 1
            for k in range(size):
                facets.vertices[new, k] = facets.vertices[old, k]
                across = facets.neighbours[outer, k]
                facets.neighbours[outer, k] = new if across == old else across
            facets.vertices[new, j] = apex
            facets.neighbours[new, j] = outer
            facets.beyond[new] = _NONE
            facets.visit[new] = 0
            old_share = -facets.excess[outer]
            outer_share = facets.excess[old]
            if old_share == 0.0 and outer_share == 0.0:
                old_share = 1.0
            norm = 0.0
            for k in range(size):
                norm += (old_share * facets.rows[old, k] + outer_share * facets.rows[outer, k]) ** 2
            scale = 1.0 / np.sqrt(norm)
            for k in range(size + 1):
                facets.rows[new, k] = (old_share * facets.rows[old, k] + outer_share * facets.rows[outer, k]) * scale


@inlined
def _link_cone(apex: int, count: int, keys: Ints, facets: Facets, size: int) -> bool:
    """Pair the new facets across their common ridges. False if the horizon was not a closed surface."""
    mask = 7
    while mask < 2 * count * (size - 1) - 1:
        mask = 2 * mask + 1
    mask = min(mask, len(facets.ridge_keys) - 1)
    for slot in range(mask + 1):
        facets.ridge_owners[slot] = _NONE
    waiting = 0
    for index in range(count):
        facet = facets.created[index]
        facet_key = 0
        for j in range(size):
            facet_key += keys[facets.vertices[facet, j]]
        for j in range(size):
            if facets.vertices[facet, j] == apex:
                continue
            key = facet_key - keys[facets.vertices[facet, j]]
            slot = key & mask
            while facets.ridge_owners[slot] != _NONE and facets.ridge_keys[slot] != key:
                slot = (slot + 1) & mask
            owner = facets.ridge_owners[slot]
            if owner == _NONE:
                facets.ridge_keys[slot] = key
                facets.ridge_owners[slot] = 8 * facet + j
                waiting += 1
            elif owner == _FREE:
                return False
            else:
                facets.neighbours[facet, j] = owner >> 3
                facets.neighbours[owner >> 3, owner & 7] = facet
                facets.ridge_owners[slot] = _FREE
                waiting -= 1
    return waiting == 0


@lean_kernel
def number_simplices(facets: Facets, used: int, infinity: int) -> int:
    """Number the facets that are simplices in `facets.visit`, with -1 for the rest. Returns how many there are."""
    count = 0
    for facet in range(used):
        is_simplex = facets.beyond[facet] != _FREE
        for vertex in facets.vertices[facet]:
            is_simplex &= vertex != infinity
        facets.visit[facet] = count if is_simplex else -1
        count += is_simplex
    return count


@lean_kernel
def copy_simplices(facets: Facets, used: int, simplices: Ints, neighbours: Ints) -> None:
    """After `number_simplices`, fill simplices (S, d + 1), and neighbours (S, d + 1) unless it has no rows."""
    for facet in range(used):
        number = facets.visit[facet]
        if number >= 0:
            for j in range(simplices.shape[1]):
                simplices[number, j] = facets.vertices[facet, j]
                if len(neighbours):
                    neighbours[number, j] = facets.visit[facets.neighbours[facet, j]]


def simplex_rows(facets: Facets, used: int, chosen: Ints) -> Floats:
    """The rows of some simplices, by the numbers that `number_simplices` gave them."""
    return facets.rows[np.flatnonzero(facets.visit[:used] >= 0)[chosen]]
