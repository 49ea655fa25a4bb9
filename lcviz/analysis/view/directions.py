"""The directions along which rows are far more spread out than they are from their nearest neighbours.

Neighbours are mostly of one cluster. So their differences estimate the covariance within clusters, with no partition
and no number of clusters, and the directions are then Fisher's discriminants. He and Niyogi's locality preserving
projections are much the same.
"""

from typing import NamedTuple

import numpy as np
import scipy

from lcviz.analysis.view.columns import standardised
from lcviz_core.arrays import Floats
from lcviz_core.mixture.intervals import resolution_of

NEIGHBOURS = 10
_MOST_COMPONENTS = 20
_FEWEST_COMPONENTS = 6
_ROWS_A_COMPONENT = 8
_LEAST_VARIANCE = 0.002  # Within clusters, of a standardised column. It keeps near identities of columns out.
_RIDGE = 2  # Times the components for each row. With few rows, chance would otherwise choose the directions.
_HALVINGS = 3


class Space(NamedTuple):
    """Rows in the leading principal components of their standardised columns."""

    scores: Floats  # (n, m)
    axes: Floats  # (p, m)
    floor: Floats  # (m, m), added to the covariance within clusters


def space_of(values: Floats) -> Space:
    columns = standardised(values).round(8)  # So that a unit's last digits cannot decide between equal distances
    _, singular, axes = np.linalg.svd(columns, full_matrices=False)
    most = min(_MOST_COMPONENTS, max(_FEWEST_COMPONENTS, len(values) // _ROWS_A_COMPONENT))
    axes = axes[: min(most, np.sum(singular > 1e-4 * singular[0]))].T
    floors = rounding_variances(columns) + _RIDGE * axes.shape[1] / len(values)
    return Space(columns @ axes, axes, (axes.T * floors) @ axes)


def rounding_variances(columns: Floats) -> Floats:
    """Without them, a column of a few codes has no variance among neighbours, and wins."""
    steps = np.array([resolution_of(column) for column in columns.T])
    return np.asarray(np.square(steps / 2) + _LEAST_VARIANCE)


def neighbour_differences(scores: Floats, values: Floats) -> Floats:
    """(n k, p): of `values`, between each row and its nearest ones by `scores`. Divided by √2, to be like residuals."""
    count = min(NEIGHBOURS, len(scores) // 2)
    distances = np.square(scores).sum(axis=1) - 2 * scores @ scores.T
    np.fill_diagonal(distances, np.inf)
    nearest = np.argpartition(distances, count - 1, axis=1)[:, :count]
    return np.asarray((values[nearest] - values[:, None]).reshape(-1, values.shape[1]) / np.sqrt(2))


def discriminants(space: Space) -> Floats:
    """(m, m) directions as columns, the most telling first."""
    return np.asarray(scipy.linalg.eigh(*_scatters(space.scores, space.floor))[1][:, ::-1])


def contrasts(space: Space) -> Floats:
    """For the first, second and each later direction: how much more telling it is than in one Gaussian cloud.

    Half of the rows choose the directions, and the other half judges them. The cloud has the same covariance.
    """
    random = np.random.default_rng(0)
    ratios = np.zeros((2, space.scores.shape[1]))
    for _ in range(_HALVINGS):
        cloud = random.normal(size=space.scores.shape) * space.scores.std(axis=0)
        for place, scores in enumerate((random.permutation(space.scores), cloud)):
            halves = [_scatters(half, space.floor) for half in np.array_split(scores, 2)]
            for choosing, (total, within) in zip(halves, halves[::-1], strict=True):
                directions = scipy.linalg.eigh(*choosing)[1][:, ::-1]
                ratios[place] += np.diag(directions.T @ total @ directions) / np.diag(
                    directions.T @ within @ directions
                )
    return np.asarray(ratios[0] / ratios[1])


def _scatters(scores: Floats, floor: Floats) -> tuple[Floats, Floats]:
    """The covariance of all rows, and that within clusters."""
    centred, differences = scores - scores.mean(axis=0), neighbour_differences(scores, scores)
    return centred.T @ centred / len(scores), differences.T @ differences / len(differences) + floor
