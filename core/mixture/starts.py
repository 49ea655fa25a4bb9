"""First partitions of a subset. They work on standardised columns, so the units do not matter."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from lcviz_core.arrays import Bools, Floats, Ints, squared_norms
from lcviz_core.geometry.moments import weighted_moments
from lcviz_core.mixture.data import UNKNOWN, MixtureData, Subset
from lcviz_core.mixture.hierarchical import agglomerate

LEFT_OUT = -1
# For each value of `init`: how many starts by k-means, by random centres, and by trees. No one kind always wins.
STARTS = {"auto": (8, 12, 4), "hierarchical": (0, 0, 8), "kmeans": (12, 0, 0), "gaussian": (4, 12, 0)}
_LLOYD_STEPS = 10
_TREE_POINTS = 300  # A tree costs the square of this.
_TRIMMED_SHARE, _NEIGHBOUR = 0.1, 5


def first_partitions(
    data: MixtureData, subset: Subset, kind: str, count: int, random: np.random.Generator
) -> list[Ints]:
    """Labels 0 to count - 1, or LEFT_OUT. Some leave out the far rows, and some also the most isolated ones."""
    points = subset.points @ data.to_standard
    masks = _masks(points, subset, with_strays=data.background > -np.inf)
    by_kmeans, by_centres, by_trees = STARTS[kind] if count > 1 else (len(masks), 0, 0)
    partitions = []
    for index, steps in enumerate([_LLOYD_STEPS] * by_kmeans + [0] * by_centres + [None] * by_trees):
        used, labels = masks[index % len(masks)], np.full(len(points), LEFT_OUT)
        used = used if used.sum() >= count else np.ones_like(used)
        if steps is None:
            labels[used] = _tree_labels(points[used], subset.counts[used], count, random)
        else:
            # Every other start has its centres at the known rows.
            seeds = subset.known[used] if index // len(masks) % 2 == 0 else np.full(used.sum(), UNKNOWN)
            labels[used] = _kmeans_labels(points[used], subset.counts[used], seeds, count, steps, random)
        partitions.append(_matched_to_known(labels, subset.known, count))
    return partitions


def _masks(points: Floats, subset: Subset, with_strays: bool) -> list[Bools]:
    masks = [~subset.is_far]
    if with_strays and len(points) > 4 * _NEIGHBOUR:
        isolation = KDTree(points).query(points, [_NEIGHBOUR + 1])[0][:, 0]
        masks.append(~subset.is_far & (isolation <= np.quantile(isolation, 1 - _TRIMMED_SHARE)))
    if subset.is_far.any():
        masks.append(np.ones(len(points), np.bool_))
    return masks


def _kmeans_labels(
    points: Floats, weights: Floats, seeds: Ints, count: int, steps: int, random: np.random.Generator
) -> Ints:
    """k-means++ and a few of Lloyd's steps. scikit-learn's takes ten times as long on so few points."""
    centres, distances = np.empty((count, points.shape[1])), np.full(len(points), np.inf)
    for k in sorted(range(count), key=lambda k: not (seeds == k).any()):
        if (seeds == k).any():
            centres[k] = points[seeds == k].mean(axis=0)
        else:
            odds = weights * (distances + 1e-300 if np.isfinite(distances[0]) else 1)
            centres[k] = points[random.choice(len(points), p=odds / odds.sum())]
        distances = np.minimum(distances, squared_norms(points - centres[k]))
    for _ in range(steps + 1):
        labels = (squared_norms(centres) - 2 * points @ centres.T).argmin(axis=1)
        sums = np.column_stack([np.bincount(labels, weights * column, count) for column in points.T])
        centres = sums / np.maximum(np.bincount(labels, weights, count), 1e-300)[:, None]
    return np.asarray(labels)


def _tree_labels(points: Floats, weights: Floats, count: int, random: np.random.Generator) -> Ints:
    """A tree on a random part of the points. Every other point follows its nearest neighbour."""
    size = min(len(points), max(min(3 * len(points) // 4, _TREE_POINTS), 3 * count * (points.shape[1] + 1)))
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
