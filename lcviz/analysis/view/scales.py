"""Whether logarithms help. Skew alone does not say so: a small cluster far out makes a column skewed too."""

import numpy as np

from lcviz.analysis.view.columns import standardised
from lcviz.analysis.view.directions import neighbour_differences, rounding_variances, space_of
from lcviz.data.transforms import FEWEST_VALUES, Transform, suggested_kind
from lcviz_core.arrays import Floats, Ints

Transforms = tuple[Transform | None, ...]

_LEAST_GAIN = 0.5  # Nats a row. Below that, the clusters come out no better, and the user's own units are clearer.
_FLOOR_SHARE = 0.05
_FLOOR_RATIO = 5


def helpful_transforms(rows: Floats, whole: Floats, kept: Ints) -> Transforms:
    """One for each column, or none at all. Of those that are `kept`, the strongly skewed or all positive ones get one.

    `rows` are some of those in `whole`. The transforms are judged by the likelihood of each row given its neighbours,
    with their Jacobian.
    """
    columns = [column[~np.isnan(column)] for column in rows[:, kept].T]
    is_positive = np.nanmin(whole[:, kept], axis=0) > 0
    values = _with_stand_ins(rows[:, kept])
    skewed = [
        None if _has_floor(column) or not suggested_kind(column) else "log" if has_log else "asinh"
        for column, has_log in zip(columns, is_positive, strict=True)
    ]
    positive = [
        "log" if has_log and len(np.unique(column)) >= FEWEST_VALUES and not _has_floor(column) else kind
        for column, has_log, kind in zip(columns, is_positive, skewed, strict=True)
    ]
    scores: dict[Transforms, float] = {(): _likelihood(values, (None,) * len(columns)) + _LEAST_GAIN}
    for kinds in filter(any, (skewed, positive)):
        pairs = zip(kinds, columns, strict=True)
        transforms = tuple(Transform.fitted(kind, column) if kind else None for kind, column in pairs)
        scores[transforms] = _likelihood(values, transforms)
    if not (best := max(scores, key=scores.__getitem__)):
        return ()
    by_place = dict(zip(kept, best, strict=True))
    return tuple(by_place.get(place) for place in range(rows.shape[1]))


def _with_stand_ins(rows: Floats) -> Floats:
    """A gap gets any value of its column, which weakens the evidence and never adds to it."""
    random = np.random.default_rng(0)
    rows = rows.copy()
    for column in rows.T:
        is_gap = np.isnan(column)
        column[is_gap] = random.choice(column[~is_gap], is_gap.sum())
    return rows


def _has_floor(column: Floats) -> bool:
    """Whether rows pile up at a limit of detection. A logarithm would make that pile a cluster of its own."""
    counts = np.unique(column, return_counts=True)[1]
    return bool(counts[0] > max(_FLOOR_SHARE * len(column), _FLOOR_RATIO * counts[1:].max(initial=0)))


def _likelihood(values: Floats, transforms: Transforms) -> float:
    """In nats a row, up to a constant."""
    pairs = list(zip(transforms, values.T, strict=True))
    scaled = np.column_stack([each.apply(column) if each else column for each, column in pairs])
    log_jacobian = sum(float(each.log_slope(column).mean()) for each, column in pairs if each)
    varies = np.ptp(scaled, axis=0) > 0
    columns = standardised(scaled[:, varies])
    differences = neighbour_differences(space_of(columns).scores, columns)
    floors = rounding_variances(columns)
    # The covariance within clusters is diag(floors) + DᵀD / rows. For a wide table, D Dᵀ gives its determinant sooner.
    relative = differences / np.sqrt(len(differences) * floors)
    gram = relative.T @ relative if len(relative) > len(floors) else relative @ relative.T
    log_determinant = np.log(floors).sum() + np.linalg.slogdet(gram + np.eye(len(gram)))[1]
    return float(log_jacobian - np.log(scaled[:, varies].std(axis=0)).sum() - log_determinant / 2)
