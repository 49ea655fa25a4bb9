"""The paper's plain EM, from a partition by hierarchical clustering (Section 3.3)."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import softmax

from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.lazy import last_of
from lcviz_core.density.closed_form import gaussian_log_density
from lcviz_core.geometry.moments import weighted_moments
from lcviz_core.mixture.search.data import MixtureData, Subset
from lcviz_core.mixture.search.levels import agreement
from lcviz_core.mixture.search.starts import LEFT_OUT, first_partitions, mend_partition, nearest_labels
from lcviz_core.mixture.snapshot import MixtureSnapshot
from lcviz_core.mixture.tents import em
from lcviz_core.mixture.tents.single import at_least_as_likely_as_one


def plain_em(
    data: MixtureData, init: str | Ints, count: int, max_iter: int, tolerance: float | None, seed: int
) -> Iterator[MixtureSnapshot]:
    """`init` is a key of STARTS, where "auto" means the paper's start, or a label for each of the sample's points."""
    random, sample = np.random.default_rng(seed), data.sample
    points = data.whitening.apply(sample.original).clip(-1e6, 1e6)
    labels = _likeliest(data, points, _starts(data, points, init, count, random)) if isinstance(init, str) else init
    labels, notes = mend_partition(points, sample.weights * max(sample.observations, sample.size), labels, count)
    responsibilities = data.with_known(_softened(points, sample.weights, labels))
    if isinstance(init, str):
        responsibilities = responsibilities[data.cluster_order(responsibilities)]
    schedule = em.schedule_from_labels(tolerance)

    def run(width: float) -> Iterator[MixtureSnapshot]:
        return em.run_em(data, responsibilities, np.zeros(sample.size, np.bool_), schedule, max_iter, random, width)

    for snapshot in at_least_as_likely_as_one(run, data):
        yield replace(snapshot, notes=(*notes, *snapshot.notes))


def finish_plain_em(
    data: MixtureData, init: str | Ints, count: int, max_iter: int, tolerance: float | None, seed: int
) -> MixtureSnapshot:
    return last_of(plain_em(data, init, count, max_iter, tolerance, seed))


def _starts(data: MixtureData, points: Floats, init: str, count: int, random: np.random.Generator) -> list[Ints]:
    """The best few partitions, by the likelihood of each row under its own cluster's Gaussian."""
    subset = data.subset(data.rules.rows // 2)
    standard, everywhere = subset.points @ data.to_standard, points @ data.to_standard
    partitions = first_partitions(subset, standard, "hierarchical" if init == "auto" else init, count, random)
    # Compare as many starts as take about the time of the rest of EM.
    limit = {1: 8, 2: 8, 3: 4}.get(data.sample.dimension, 1) if data.sample.size <= 20_000 else 1
    values = np.array([_classification_likelihood(subset, labels, count) for labels in partitions])
    kept: list[Ints] = []
    for index in np.argsort(-values, kind="stable"):
        is_new = all(agreement(partitions[index] - LEFT_OUT, other - LEFT_OUT) < 1 for other in kept)
        if not kept or (len(kept) < limit and np.isfinite(values[index]) and is_new):
            kept.append(partitions[index])
    return [nearest_labels(standard[each != LEFT_OUT], each[each != LEFT_OUT], everywhere) for each in kept]


def _likeliest(data: MixtureData, points: Floats, starts: list[Ints]) -> Ints:
    """After one M-step. That foretells where EM will end much better than the Gaussians do."""

    def log_likelihood(labels: Ints) -> float:
        shares = data.with_known(_softened(points, data.sample.weights, labels))
        no_strays = np.zeros(data.sample.size, np.bool_)
        return next(
            em.run_em(data, shares, no_strays, em.schedule_from_labels(None), 0, np.random.default_rng(0))
        ).log_likelihood

    whole = [labels for labels in starts if np.array_equal(np.unique(labels), np.unique(starts[0]))]
    return max(whole, key=log_likelihood) if len(whole) > 1 else starts[0]


def _classification_likelihood(subset: Subset, labels: Ints, count: int) -> float:
    total = 0.0
    for label in range(count):
        weights = subset.counts * (labels == label)
        if np.count_nonzero(weights) <= subset.points.shape[1]:
            return -math.inf
        covariance = weighted_moments(subset.points, weights)[1]
        total += weights.sum() * (math.log(weights.sum()) - np.linalg.slogdet(covariance)[1] / 2)
    return total


def _softened(points: Floats, weights: Floats, labels: Ints) -> Floats:
    """Responsibilities (K, n) from Gaussians. Those from tents fitted to hard labels would never change."""
    members, terms = labels == np.arange(labels.max() + 1)[:, None], []
    for own in weights * members:
        mean, covariance = weighted_moments(points, own)
        covariance += (1e-9 * np.trace(covariance) + 1e-10) * np.eye(len(mean))
        terms.append(math.log(own.sum()) + gaussian_log_density(points, mean, covariance))
    return np.asarray(0.999 * softmax(terms, axis=0) + 0.001 * members)
