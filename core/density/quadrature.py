"""Nodes and weights for the integral over the hull."""

import functools
import math
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints, Singles
from lcviz_core.compute.jit import lean_kernel
from lcviz_core.compute.packing import pack
from lcviz_core.compute.stack import on_stack
from lcviz_core.density.tent import Tent
from lcviz_core.errors import InputError
from lcviz_core.geometry.moments import systematic_counts
from lcviz_core.geometry.simplex import integrate

# Nodes follow this power of the density: cells are small where the data is dense, but the tails must be seen too.
_TEMPERING = 0.5
# Inside a simplex, the density falls exponentially from the top vertex, but the nodes thin out far more slowly. So in
# a steep simplex most nodes would lie where there is no mass. There they are pulled this many times as hard to the top.
_STEEP_PULL = 3.0


class Nodes(NamedTuple):
    points: Singles  # (m, d)
    weights: Floats  # (m,)


def adapted_nodes(pilot: Tent, count: int, random: np.random.Generator) -> Nodes:
    """A low-discrepancy set in each simplex of a rough fit. None is wasted outside the hull or in empty tails."""
    tempered = _TEMPERING * (pilot.heights - pilot.heights.max())
    shares = integrate(tempered, pilot.simplices, pilot.determinants)[0]
    drops = _drops(pilot)
    return _nodes_in_simplices(pilot, shares, 1 + drops * (1 + _STEEP_PULL * drops) / (1 + drops), count, random)


def weighted_nodes(tent: Tent, count: int, random: np.random.Generator | None = None) -> tuple[Floats, Floats]:
    """A discrete approximation of the tent: whitened points, and masses that sum to 1.

    The values of a saved smoothed density follow from these nodes, so their rule is part of the file format.
    """
    rates = 1 + _drops(tent)
    tops = tent.heights[tent.simplices].max(axis=1)
    shares = tent.determinants / rates.prod(axis=1) * np.exp(_TEMPERING * (tops - tops.max()))
    singles, weights = _nodes_in_simplices(tent, shares, rates, count, random or np.random.default_rng(0))
    points = singles.astype(float)
    masses = weights * np.exp(tent.whitened_log_density(points))
    return points, masses / masses.sum()


def _drops(tent: Tent) -> Floats:
    """(S, d + 1): how far each vertex of a simplex lies below its top, tempered and divided by d + 1."""
    heights = tent.heights[tent.simplices]
    return np.asarray((heights.max(axis=1, keepdims=True) - heights) * (_TEMPERING / (tent.dimension + 1)))


def _nodes_in_simplices(pilot: Tent, shares: Floats, rates: Floats, count: int, random: np.random.Generator) -> Nodes:
    """Each simplex gets nodes in proportion to shares (S,). They avoid its vertices of high rates (S, d + 1)."""
    dimension = pilot.dimension
    volumes = pilot.determinants / math.factorial(dimension) / rates.prod(axis=1)
    centres = pilot.poles[pilot.simplices].sum(axis=1)
    order = pack(centres, shares).order  # Neighbours in a row, so that rounding errors cancel locally
    counts = np.empty(len(shares), np.int64)
    counts[order] = systematic_counts(shares[order], count, random.random())
    expected = shares * (count / shares.sum())
    # Where a simplex expects at least one node, the weights sum to its volume; elsewhere they do on average.
    volumes /= np.maximum(np.where(expected >= 1, counts, expected), 1e-300)
    nodes = Nodes(np.empty((counts.sum(), dimension), np.float32), np.empty(counts.sum()))
    _fill_simplices(
        pilot.poles,
        pilot.simplices,
        rates,
        counts,
        volumes,
        _irrational_steps(dimension),
        random.random(dimension),
        nodes,
    )
    return nodes


def log_mass(tent: Tent, nodes: Nodes) -> float:
    """The logarithm of the quadrature of the tent. Its exact value is 0."""
    return math.log((nodes.weights * np.exp(tent.whitened_log_density(nodes.points.astype(float)))).sum())


def midpoint_grid(pilot: Tent, count: int, _random: np.random.Generator | None = None) -> Nodes:
    """The rule of Section 2.3: the midpoints inside the hull of a regular grid, all with one weight."""
    dimension = pilot.dimension
    low, span = pilot.poles.min(axis=0), np.ptp(pilot.poles, axis=0)
    volume = pilot.determinants.sum() / math.factorial(dimension)
    spacing = max(volume / count, span.prod() / 3e7) ** (1 / dimension)
    sides = np.ceil(span / spacing).astype(int)
    inside = []
    for start in range(0, sides.prod(), 1 << 20):
        cells = np.unravel_index(np.arange(start, min(start + (1 << 20), sides.prod())), sides)
        points = low + (np.column_stack(cells) + 0.5) * (span / sides)
        inside.append(points[np.isfinite(pilot.whitened_log_density(points))].astype(np.float32))
    nodes = np.concatenate(inside)
    if len(nodes) <= 2 * dimension:
        raise InputError("Too few points of the grid fall inside the hull. Raise the grid density.")
    return Nodes(nodes, np.full(len(nodes), volume / len(nodes)))


@functools.cache
def _irrational_steps(dimension: int) -> Floats:
    """Inverse powers of the root of x^d = x + 1, the golden ratio for d = 2, whose multiples fill a cube evenly."""
    root = 2.0
    for _ in range(60):
        root = (1 + root) ** (1 / max(dimension, 2))
    return np.asarray(root ** -np.arange(dimension, dtype=float))


@lean_kernel
def _fill_simplices(
    poles: Floats,
    simplices: Ints,
    rates: Floats,
    counts: Ints,
    volumes: Floats,
    steps: Floats,
    phases: Floats,
    nodes: Nodes,
) -> None:
    """Map a lattice to uniform barycentric coordinates, and those by λ ∝ u / rates towards the simplex's top.

    Fills `nodes`, with counts (S,) of them in each of the simplices (S, d + 1). rates (S, d + 1) is 1 at the highest
    vertex and more at lower ones, and volumes (S,) is the volume for each node. The lattice advances by steps (d,)
    from phases (d,), which is overwritten.
    """
    dimension = poles.shape[1]
    coordinates = on_stack((dimension + 1,))
    node = 0
    for simplex in range(len(simplices)):
        count = counts[simplex]
        for index in range(count):
            left, total = 1.0, 0.0
            for j in range(dimension):
                if j:
                    phases[j] += steps[j] - (phases[j] + steps[j] >= 1)
                    uniform = float(phases[j])
                else:  # The midpoint rule is biased where it has only a few points to work with.
                    uniform = (index + (0.5 if count > 8 else (phases[0] + node * math.pi) % 1)) / count
                power = dimension - j
                rest = left * (uniform if power == 1 else math.sqrt(uniform) if power == 2 else uniform ** (1 / power))
                coordinates[j], left = (left - rest) / rates[simplex, j], float(rest)
                total += float(coordinates[j])
            coordinates[dimension] = left / rates[simplex, dimension]
            total += float(coordinates[dimension])
            weight = volumes[simplex] / total
            for axis in range(dimension):
                position = 0.0
                for j in range(dimension + 1):
                    position += float(coordinates[j] * poles[simplices[simplex, j], axis])
                nodes.points[node, axis] = position / total
                weight /= total
            nodes.weights[node] = weight
            node += 1
