"""The kernel of the shaped mixtures: one pass over the rows gives the objective and its gradient."""

import math
from typing import NamedTuple, Self

import numpy as np

from lcviz_core.arrays import Floats, Ints, Singles
from lcviz_core.compute.jit import inlined, kernel
from lcviz_core.compute.simd import (
    WIDTH,
    Vector,
    absolute,
    broadcast,
    exp2,
    if_equal,
    load,
    load_broadcast,
    log2,
    maximum,
    store,
    total,
    where_above,
)


def pack_rows(points: Floats, weights: Floats, known: Ints) -> Singles:
    """(B, d + 3, 16), in batches of 16: the coordinates, 1, the weight (0 in padding), and the known cluster or -1."""
    count, dimension = points.shape
    table = np.zeros((-(-count // WIDTH) * WIDTH, dimension + 3), np.float32)
    table[:count] = np.column_stack([points, np.ones(count), weights, known])
    table[count:, -1] = -1
    return np.ascontiguousarray(table.reshape(-1, WIDTH, dimension + 3).transpose(0, 2, 1))


class PowerSums(NamedTuple):
    totals: Floats  # (2,): the log-likelihood, and the information
    by_axes: Floats  # (K, d, d + 3): the derivatives of log-likelihood + information_weight × information
    by_constants: Floats  # (K + 1,)
    masses: Floats  # (K + 1,): Σ weight × responsibility

    @classmethod
    def empty(cls, count: int, dimension: int) -> Self:
        return cls(np.empty(2), np.empty((count, dimension, dimension + 3)), np.empty(count + 1), np.empty(count + 1))


@kernel
def power_pass(batches: Singles, table: Singles, offsets: Singles, information_weight: float, sums: PowerSums) -> None:
    """Fill `sums` for a mixture of K products of skewed exponential power densities.

    A row of table (K, d, d + 5) is (a, b, s, p, exp(-s), exp(s)). With z = a · x + b and t = |z| exp(-s sign z), it
    lowers the component's log term from its constant by t^p. `offsets` has the K constants, the background's, and then
    the K log weights.

    The information is Σ weight × Σ_k r_k (log r_k - log weight_k) over the K clusters, for responsibilities r.
    """
    count, dimension, width = table.shape
    size = dimension + 1
    sums.totals[0] = sums.totals[1] = 0.0
    terms, by_responsibility = np.empty((count + 1) * WIDTH, np.float32), np.zeros((count + 1) * WIDTH, np.float32)
    slopes = np.empty(count * dimension * 3 * WIDTH, np.float32)  # Of each axis's term, in z, s and p
    by_axes = np.zeros(count * dimension * (size + 2) * WIDTH, np.float32)
    by_constants, masses = np.zeros((count + 1) * WIDTH, np.float32), np.zeros((count + 1) * WIDTH, np.float32)
    for batch in range(len(batches)):
        offset = batch * (dimension + 3) * WIDTH
        for k in range(count):
            term = load_broadcast(offsets, k)
            for axis in range(k * dimension, (k + 1) * dimension):
                z, shape = _affine(table, axis * width, batches, offset, size), axis * width + size
                power, length = load_broadcast(table, shape + 1), maximum(absolute(z), 1e-9)
                log_t = log2(
                    length * where_above(z, 0.0, load_broadcast(table, shape + 2), load_broadcast(table, shape + 3))
                )
                cost = exp2(power * log_t)
                term = term - cost
                signed = power * where_above(z, 0.0, cost, 0.0 - cost)
                store(slopes, 3 * axis * WIDTH, 0.0 - signed / length)
                store(slopes, (3 * axis + 1) * WIDTH, signed)
                store(slopes, (3 * axis + 2) * WIDTH, cost * log_t * -math.log(2))
            store(terms, k * WIDTH, term)
        store(terms, count * WIDTH, load_broadcast(offsets, count))
        sums.totals[0] += normalise(terms, count, batches, offset + size * WIDTH)

        weight = load(batches, offset + size * WIDTH)
        information, inverse = broadcast(0.0), 1.0 / where_above(absolute(weight), 1e-20, weight, 1.0)
        for k in range(count):
            responsibility = load(terms, k * WIDTH) * inverse
            log_ratio = log2(maximum(responsibility, 1e-15)) * math.log(2) - load_broadcast(offsets, count + 1 + k)
            store(by_responsibility, k * WIDTH, log_ratio + 1.0)
            information = information + responsibility * log_ratio
        sums.totals[1] += total(information * weight)
        mean_slope = information + 1.0 - load(terms, count * WIDTH) * inverse

        for k in range(count + 1):
            accumulate(masses, k, load(terms, k * WIDTH))
            share = load(terms, k * WIDTH) * (
                1.0 + information_weight * (load(by_responsibility, k * WIDTH) - mean_slope)
            )
            accumulate(by_constants, k, share)
            for axis in range(k * dimension, min(k + 1, count) * dimension):
                factor = share * load(slopes, 3 * axis * WIDTH)
                for j in range(size):
                    accumulate(by_axes, axis * (size + 2) + j, factor * load(batches, offset + j * WIDTH))
                for j in range(2):
                    accumulate(by_axes, axis * (size + 2) + size + j, share * load(slopes, (3 * axis + 1 + j) * WIDTH))
    for k in range(count + 1):
        sums.by_constants[k], sums.masses[k] = total(load(by_constants, k * WIDTH)), total(load(masses, k * WIDTH))
    for axis in range(count * dimension):
        for j in range(size + 2):
            sums.by_axes[axis // dimension, axis % dimension, j] = total(load(by_axes, (axis * (size + 2) + j) * WIDTH))


@inlined
def _affine(table: Singles, row: int, batches: Singles, offset: int, size: int) -> Vector:
    value = broadcast(0.0)
    for j in range(size):
        value = value + load_broadcast(table, row + j) * load(batches, offset + j * WIDTH)
    return value


@inlined
def accumulate(sums: Singles, place: int, value: Vector) -> None:
    store(sums, place * WIDTH, load(sums, place * WIDTH) + value)


@inlined
def normalise(terms: Singles, count: int, batches: Singles, offset: int) -> float:
    """Turn count + 1 log terms into weight × responsibility, and return the batch's log-likelihood.

    `offset` is that of the batch's weights. A row of a known cluster has no other.
    """
    weight, known = load(batches, offset), load(batches, offset + WIDTH)
    top, partition = broadcast(-1e30), broadcast(0.0)
    for k in range(count + 1):
        term = load(terms, k * WIDTH)
        term = if_equal(known, -1.0, term, if_equal(known, k, term, -1e30))
        store(terms, k * WIDTH, term)
        top = maximum(top, term)
    for k in range(count + 1):
        distance = (load(terms, k * WIDTH) - top) * (1 / math.log(2))
        share = where_above(distance, -40.0, exp2(distance), 0.0)  # Exactly 0, since it may multiply a huge slope
        store(terms, k * WIDTH, share)
        partition = partition + share
    for k in range(count + 1):
        store(terms, k * WIDTH, load(terms, k * WIDTH) * weight / partition)
    return float(total(weight * (top + log2(partition) * math.log(2))))
