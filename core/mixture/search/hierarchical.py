"""Model-based agglomerative clustering with a free covariance a cluster (Fraley 1998, model VVV).

Merge the two clusters whose union costs the Gaussian classification likelihood least. A cluster of n points with
scatter W costs n log(|W / n| + (tr W + α) / n): the second term carries clusters too small to have a determinant.
α is the mean variance of a column.
"""

import math

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.jit import inlined, kernel
from lcviz_core.geometry.moments import weighted_moments


def agglomerate(points: Floats, counts: Floats, clusters: int) -> Ints:
    """Labels 0 to clusters - 1 for points (n, d), each standing for `counts` observations."""
    size, dimension = points.shape
    parents, alpha = np.arange(size), float(np.trace(weighted_moments(points, counts)[1])) / dimension
    scatters, costs = np.zeros((size + 1, dimension, dimension)), np.empty((size, size))
    _merge(np.array(points, order="C"), counts.copy(), scatters, costs, parents, clusters, alpha, (0,) * dimension)
    while (parents != parents[parents]).any():
        parents = parents[parents]
    return np.unique(parents, return_inverse=True)[1]


@kernel
def _merge(
    means: Floats,
    counts: Floats,
    scatters: Floats,
    costs: Floats,
    parents: Ints,
    clusters: int,
    alpha: float,
    axes: tuple[int, ...],
) -> None:
    size, dimension = len(means), len(axes)
    own, cheapest, partners = np.empty(size), np.full(size, np.inf), np.zeros(size, np.int64)
    for i in range(size):
        own[i], costs[i, i] = counts[i] * math.log(alpha / counts[i]), np.inf
        for j in range(i):
            costs[i, j] = costs[j, i] = _union_cost(means, counts, scatters, i, j, alpha, dimension) - own[i] - own[j]
    for i in range(size):
        _find_partner(costs, i, cheapest, partners)
    for _ in range(size - clusters):
        kept = 0
        for i in range(size):
            kept = i if cheapest[i] < cheapest[kept] else kept
        gone = partners[kept]
        own[kept] += own[gone] + cheapest[kept]
        _unite(means, counts, scatters, kept, gone, kept, dimension)
        for j in range(dimension):
            means[kept, j] += (means[gone, j] - means[kept, j]) * counts[gone] / (counts[kept] + counts[gone])
        counts[kept] += counts[gone]
        parents[gone], cheapest[gone], costs[kept, gone] = kept, np.inf, np.inf
        for i in range(size):
            if parents[i] == i and i != kept:
                cost = _union_cost(means, counts, scatters, i, kept, alpha, dimension) - own[i] - own[kept]
                costs[i, kept], costs[kept, i], costs[i, gone] = cost, cost, np.inf
                if cost <= cheapest[i]:
                    cheapest[i], partners[i] = cost, kept
                elif partners[i] == kept or partners[i] == gone:
                    _find_partner(costs, i, cheapest, partners)
        _find_partner(costs, kept, cheapest, partners)


@inlined
def _find_partner(costs: Floats, row: int, cheapest: Floats, partners: Ints) -> None:
    best, partner = np.inf, 0
    for j in range(len(costs)):
        if costs[row, j] < best:
            best, partner = costs[row, j], j
    cheapest[row], partners[row] = best, partner


@inlined
def _unite(
    means: Floats, counts: Floats, scatters: Floats, first: int, second: int, target: int, dimension: int
) -> None:
    factor = counts[first] * counts[second] / (counts[first] + counts[second])
    for i in range(dimension):
        for j in range(dimension):
            between = factor * (means[first, i] - means[second, i]) * (means[first, j] - means[second, j])
            scatters[target, i, j] = scatters[first, i, j] + scatters[second, i, j] + between


@inlined
def _union_cost(
    means: Floats, counts: Floats, scatters: Floats, first: int, second: int, alpha: float, dimension: int
) -> float:
    """The last of the scatters is scratch."""
    work, count = len(scatters) - 1, counts[first] + counts[second]
    _unite(means, counts, scatters, first, second, work, dimension)
    trace, determinant = 0.0, 1.0
    for i in range(dimension):
        trace += scatters[work, i, i]
    for i in range(dimension):
        pivot = max(scatters[work, i, i], 1e-12 * trace + 1e-300)
        determinant *= pivot / count
        for j in range(i + 1, dimension):
            for k in range(j, dimension):
                scatters[work, j, k] -= scatters[work, i, j] * scatters[work, i, k] / pivot
    return float(count * math.log(determinant + (trace + alpha) / count))
