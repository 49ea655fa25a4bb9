"""EM for Gaussians from many starts, with each covariance shrunk towards the pooled one."""

import math
from typing import Any

import numpy as np

from lcviz_core.arrays import Floats, Ints, Singles
from lcviz_core.compute.jit import inlined, kernel
from lcviz_core.compute.simd import WIDTH, broadcast, load, store, total
from lcviz_core.mixture.search.data import Subset
from lcviz_core.mixture.search.likelihood import accumulate, normalise
from lcviz_core.mixture.search.parametric import MAX_BACKGROUND, ParametricMixture


def fit_gaussians(
    subset: Subset, partitions: list[Ints], count: int, pooling: float, steps: int = 60
) -> list[ParametricMixture]:
    """The different optima that these partitions lead to, the likeliest first.

    Each covariance gets `pooling` rows of the pooled one. Optima with a component too small for a density come last.
    """
    size, dimension = subset.points.shape
    members = (np.array(partitions)[:, None] == np.arange(count)[:, None]) * subset.counts
    sizes = members.sum(axis=2) + 1e-6
    means = members @ subset.points / sizes[..., None]
    squares = members @ np.einsum("ni,nj->nij", subset.points, subset.points).reshape(size, -1)
    scatters = squares.reshape(*means.shape, -1) - np.einsum("rk,rki,rkj->rkij", sizes, means, means)
    roots, log_weights, values = np.zeros(scatters.shape), np.empty((len(sizes), count + 1)), np.empty(len(sizes))
    state = sizes, means, scatters, roots, log_weights, values
    _em(subset.batches, subset.total, max(subset.background, -1e30), float(pooling), steps, state)
    maps = np.concatenate([roots, -roots @ means[..., None]], axis=3)
    order = np.lexsort([-values, sizes.min(axis=1) < dimension + 0.5])
    is_new = np.abs(np.diff(values[order], prepend=np.inf)) > 1
    return [ParametricMixture.of_gaussians(log_weights[run], maps[run]) for run in order[is_new]]


@kernel
def _em(batches: Singles, rows: float, background: float, pooling: float, steps: int, state: tuple[Any, ...]) -> None:
    """For R runs of K components, from their sizes (R, K), means and scatters. Fills the rest of the `state`."""
    sizes, means, scatters, roots, log_weights, values = state
    runs, count, dimension = means.shape
    constants, terms = np.empty(count + 1), np.empty((count + 1) * WIDTH, np.float32)
    offsets = np.ones(count * (dimension + 1) * WIDTH, np.float32)
    sums = np.empty(count * (dimension + 1) ** 2 * WIDTH, np.float32)
    for run in range(runs):
        values[run] = last = -np.inf
        for step in range(steps + 1):
            _maximise(sizes[run], scatters[run], rows, pooling, roots[run], log_weights[run], constants)
            if step == steps or abs(values[run] - last) < 0.03:  # In nats. These are only starts.
                break
            constants[count] += background
            last = values[run]
            values[run] = _expect(batches, means[run], roots[run], constants, terms, offsets, sums)
            _collect(sums, sizes[run], means[run], scatters[run])


@inlined
def _maximise(
    sizes: Floats, scatters: Floats, rows: float, pooling: float, roots: Floats, log_weights: Floats, constants: Floats
) -> None:
    """`roots` get the inverse Cholesky factors of the covariances, and `constants` the log terms at the means."""
    count, dimension, clustered = len(sizes), roots.shape[1], 0.0
    for k in range(count):
        clustered += sizes[k]
    strays = max(min(rows - clustered, MAX_BACKGROUND * rows), 0.5)
    constants[count] = log_weights[count] = math.log(strays / (clustered + strays))
    for k in range(count):
        root, log_weights[k] = roots[k], math.log(sizes[k] / (clustered + strays))
        constants[k] = log_weights[k] - dimension / 2 * math.log(2 * math.pi)
        for i in range(dimension):
            for j in range(i + 1):
                pooled = 0.0
                for other in range(count):
                    pooled += scatters[other, i, j] / clustered
                root[i, j] = (scatters[k, i, j] + pooling * pooled) / (sizes[k] + pooling)
            # Row i of the inverse factor is (-b, 1) / s, for the regression b on earlier axes and its residual s.
            variance = residual = root[i, i]
            for j in range(i - 1, -1, -1):
                projection = 0.0
                for m in range(j + 1):
                    projection += root[j, m] * root[i, m]
                root[i, j] = projection
                residual -= projection * projection
            root[i, i] = 1 / math.sqrt(max(residual, 1e-6 * variance, 1e-12))  # The sums have only float32's digits.
            for j in range(i):
                slope = 0.0
                for m in range(j, i):
                    slope += root[i, m] * root[m, j]
                root[i, j] = -slope * root[i, i]
            constants[k] += math.log(root[i, i])


@inlined
def _expect(
    batches: Singles, means: Floats, roots: Floats, constants: Floats, terms: Singles, offsets: Singles, sums: Singles
) -> float:
    """The log-likelihood. `sums` gets each component's weighted moments of (x - mean, 1)."""
    (count, dimension), value = means.shape, 0.0
    size = dimension + 1
    for index in range(len(sums)):
        sums[index] = 0.0
    for batch in range(len(batches)):
        start = batch * (dimension + 3) * WIDTH
        for k in range(count):
            term = broadcast(constants[k])
            for i in range(dimension):
                store(offsets, (k * size + i) * WIDTH, load(batches, start + i * WIDTH) - means[k, i])
                z = broadcast(0.0)
                for j in range(i + 1):
                    z = z + roots[k, i, j] * load(offsets, (k * size + j) * WIDTH)
                term = term - 0.5 * z * z
            store(terms, k * WIDTH, term)
        store(terms, count * WIDTH, broadcast(constants[count]))
        value += normalise(terms, count, batches, start + size * WIDTH)
        for k in range(count):
            for i in range(size):
                factor = load(terms, k * WIDTH) * load(offsets, (k * size + i) * WIDTH)
                for j in range(i + 1):
                    accumulate(sums, (k * size + i) * size + j, factor * load(offsets, (k * size + j) * WIDTH))
    return value


@inlined
def _collect(sums: Singles, sizes: Floats, means: Floats, scatters: Floats) -> None:
    count, dimension = means.shape
    for k in range(count):
        first = k * (dimension + 1) ** 2
        last_row = first + dimension * (dimension + 1)
        sizes[k] = total(load(sums, (last_row + dimension) * WIDTH)) + 1e-6
        for i in range(dimension):
            shift = total(load(sums, (last_row + i) * WIDTH)) / sizes[k]
            means[k, i] += shift
            for j in range(i + 1):
                square = total(load(sums, (first + i * (dimension + 1) + j) * WIDTH))
                scatters[k, i, j] = square - shift * total(load(sums, (last_row + j) * WIDTH))
