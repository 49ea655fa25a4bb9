"""The paper's plain EM, from a partition by hierarchical clustering (Section 3.3)."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import softmax

from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.lazy import last_of
from lcviz_core.geometry.moments import weighted_moments
from lcviz_core.mixture import em
from lcviz_core.mixture.data import MixtureData, Subset
from lcviz_core.mixture.densities import gaussian_log_density
from lcviz_core.mixture.gaussian_em import fit_gaussians
from lcviz_core.mixture.parametric import with_known
from lcviz_core.mixture.search import agreement
from lcviz_core.mixture.single import at_least_as_likely_as_one
from lcviz_core.mixture.snapshot import MixtureSnapshot
from lcviz_core.mixture.starts import LEFT_OUT, first_partitions, mend_partition, nearest_labels

_START_POINTS = 3000
_FINALISTS = {1: 8, 2: 8, 3: 4}  # By dimension: as many starts as cost about what the rest of EM does
_MAX_COMPARED_POINTS = 20_000
_POOLING = 1e-3  # Only enough to give a small cluster a covariance


def plain_em(
    data: MixtureData, init: str | Ints, count: int, max_iter: int, tolerance: float | None, seed: int
) -> Iterator[MixtureSnapshot]:
    """`init` is a key of STARTS, where "auto" means the paper's start, or a label for each of the sample's points."""
    random, sample = np.random.default_rng(seed), data.sample
    points = data.whitening.apply(sample.original).clip(-1e6, 1e6)
    labels = _likeliest(data, points, _starts(data, points, init, count, random)) if isinstance(init, str) else init
    labels, notes = mend_partition(points, sample.weights * sample.nominal_size, labels, count)
    responsibilities = with_known(_softened(points, sample.weights, labels), data.known)
    if isinstance(init, str):
        responsibilities = responsibilities[data.cluster_order(responsibilities)]
    schedule = em.FROM_LABELS if tolerance is None else em.FROM_LABELS._replace(tolerance=tolerance)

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
    subset = data.subset(_START_POINTS, random)
    partitions = first_partitions(data, subset, "hierarchical" if init == "auto" else init, count, random)
    if init == "gaussian":
        best = fit_gaussians(subset, partitions, count, _POOLING, -np.inf)[0]
        return [best.responsibilities(points, -np.inf, data.known).argmax(axis=0)]
    limit = _FINALISTS.get(data.sample.dimension, 1) if data.sample.size <= _MAX_COMPARED_POINTS else 1
    values = np.array([_classification_likelihood(subset, labels, count) for labels in partitions])
    kept: list[Ints] = []
    for index in np.argsort(-values, kind="stable"):
        is_new = all(agreement(partitions[index] - LEFT_OUT, other - LEFT_OUT) < 1 for other in kept)
        if not kept or (len(kept) < limit and np.isfinite(values[index]) and is_new):
            kept.append(partitions[index])
    standard, everywhere = subset.points @ data.to_standard, points @ data.to_standard
    return [nearest_labels(standard[each != LEFT_OUT], each[each != LEFT_OUT], everywhere) for each in kept]


def _likeliest(data: MixtureData, points: Floats, starts: list[Ints]) -> Ints:
    """After one M-step. That foretells where EM will end much better than the Gaussians do."""

    def log_likelihood(labels: Ints) -> float:
        shares = with_known(_softened(points, data.sample.weights, labels), data.known)
        no_strays = np.zeros(data.sample.size, np.bool_)
        return next(em.run_em(data, shares, no_strays, em.FROM_LABELS, 0, np.random.default_rng(0))).log_likelihood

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
