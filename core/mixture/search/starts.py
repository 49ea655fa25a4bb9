"""First partitions of a subset. They work on standardised columns, so the units do not matter."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from lcviz_core.arrays import Floats, Ints, squared_norms
from lcviz_core.geometry.moments import weighted_moments
from lcviz_core.mixture.search.data import UNKNOWN, Subset
from lcviz_core.mixture.search.hierarchical import agglomerate

LEFT_OUT = -1
# For each value of `init`: how many starts by k-means, by random centres, and by trees
STARTS = {"auto": (6, 10, 0), "hierarchical": (0, 0, 8), "kmeans": (12, 0, 0)}


def first_partitions(subset: Subset, points: Floats, kind: str, count: int, random: np.random.Generator) -> list[Ints]:
    """Labels 0 to count - 1 for the subset's standardised `points`. Far rows are LEFT_OUT of three starts in four."""
    by_kmeans, by_centres, by_trees = STARTS[kind] if count > 1 else (1, 0, 0)
    partitions = []
    for index, steps in enumerate([10] * by_kmeans + [0] * by_centres + [None] * by_trees):
        used = ~subset.is_far | (index % 4 == 3) | ((~subset.is_far).sum() < count)
        labels = np.full(len(points), LEFT_OUT)
        if steps is None:
            labels[used] = _tree_labels(points[used], subset.counts[used], count, random)
        else:
            seeds = np.where(index % 2, UNKNOWN, subset.known[used])  # Every other start has centres at the known rows.
            labels[used] = _kmeans_labels(points[used], subset.counts[used], seeds, count, steps, random)
        partitions.append(_matched_to_known(labels, subset.known, count))
    return partitions


def _kmeans_labels(
    points: Floats, weights: Floats, seeds: Ints, count: int, steps: int, random: np.random.Generator
) -> Ints:
    """k-means++ and a few of Lloyd's steps. scikit-learn's takes ten times as long on so few points."""
    centres, distances, seeded = np.empty((count, points.shape[1])), None, set(np.unique(seeds))
    for k in sorted(range(count), key=lambda k: k not in seeded):
        if k in seeded:
            centres[k] = points[seeds == k].mean(axis=0)
        else:
            odds = np.cumsum(weights if distances is None else weights * distances)
            centres[k] = points[np.searchsorted(odds, random.random() * odds[-1])]
        squares = squared_norms(points - centres[k])
        distances = squares if distances is None else np.minimum(distances, squares)
    for _ in range(steps + 1):
        labels = (squared_norms(centres) - 2 * points @ centres.T).argmin(axis=1)
        members = (labels == np.arange(count)[:, None]) * weights
        centres = members @ points / (members.sum(axis=1, keepdims=True) + 1e-300)
    return np.asarray(labels)


def _tree_labels(points: Floats, weights: Floats, count: int, random: np.random.Generator) -> Ints:
    """A tree costs the square of its points, so it gets a random part. The rest follow their nearest neighbours."""
    size = min(len(points), max(min(3 * len(points) // 4, 300), 3 * count * (points.shape[1] + 1)))
    chosen = points[random.choice(len(points), size, replace=False, p=weights / weights.sum())]
    return nearest_labels(chosen, agglomerate(chosen, np.ones(size), count), points)


def nearest_labels(labelled: Floats, labels: Ints, points: Floats) -> Ints:
    return np.asarray(labels[KDTree(labelled).query(points)[1]])


def mend_partition(points: Floats, counts: Floats, labels: Ints, count: int) -> tuple[Ints, list[str]]:
    """A cluster with too few rows for a density gets half of the largest one, or is dropped. Notes say so."""
    labels, notes, needed = labels.copy(), [], points.shape[1] + 0.5
    for label in range(count):
        if (sizes := np.bincount(labels, counts, count))[label] >= needed:
            continue
        rows = np.flatnonzero(labels == sizes.argmax())
        positions = points[rows] @ np.linalg.eigh(weighted_moments(points[rows], counts[rows])[1])[1][:, -1]
        upper = positions > np.median(positions)
        can_halve = min(counts[rows[upper]].sum(), counts[rows[~upper]].sum()) >= needed
        labels[labels == label] = sizes.argmax()
        labels[rows[upper & can_halve]] = label
        outcome = "It was reseeded from a larger one." if can_halve else "It was dropped. Ask for fewer."
        notes.append(f"A starting cluster had too few rows. {outcome}")
    return np.unique(labels, return_inverse=True)[1], notes


def _matched_to_known(labels: Ints, known: Ints, count: int) -> Ints:
    both = (known != UNKNOWN) & (labels != LEFT_OUT)
    agreement = np.bincount(labels[both] * count + known[both], minlength=count**2).reshape(count, count)
    renamed = np.append(linear_sum_assignment(agreement, maximize=True)[1], LEFT_OUT)[labels]
    return np.where(known == UNKNOWN, renamed, known)
