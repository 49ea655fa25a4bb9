"""EM for Gaussians from many starts at once, with each covariance shrunk towards the pooled one."""

import math

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.mixture.data import Subset
from lcviz_core.mixture.likelihood import gaussian_statistics
from lcviz_core.mixture.parametric import ParametricMixture

MAX_BACKGROUND = 0.2  # More rows than this are no strays.
_MAX_STEPS, _TOLERANCE = 60, 0.03  # In nats. These are only starts for the refinement.
_MIN_VARIANCE = 1e-10


def fit_gaussians(
    subset: Subset, partitions: list[Ints], count: int, pooling: float, background: float
) -> list[ParametricMixture]:
    """One mixture for each partition, the likeliest first. Each covariance gets `pooling` rows of the pooled one."""
    extended = np.column_stack([subset.points, np.ones(len(subset.points))])
    members = (np.array(partitions)[:, None] == np.arange(count)[:, None]) * subset.counts
    moments = np.einsum("rkn,nij->rkij", members, extended[:, :, None] * extended[:, None])
    values, active = np.full(len(moments), -np.inf), np.arange(len(moments))
    for _ in range(_MAX_STEPS):
        log_weights, maps = _maximise(moments[active], pooling, subset.total)
        new_values, moments[active] = _expect(subset, log_weights, maps, background)
        is_moving = np.abs(new_values - values[active]) > _TOLERANCE
        values[active], active = new_values, active[is_moving]
        if not len(active):
            break
    log_weights, maps = _maximise(moments, pooling, subset.total)
    return [ParametricMixture.of_gaussians(log_weights[run], maps[run]) for run in np.argsort(-values, kind="stable")]


def _expect(subset: Subset, log_weights: Floats, maps: Floats, background: float) -> tuple[Floats, Floats]:
    """The log-likelihoods (R,), and the moments of (x, 1) in each component, (R, K, d + 1, d + 1)."""
    dimension = maps.shape[2]
    constants = log_weights.copy()
    constants[:, :-1] += np.linalg.slogdet(maps[..., :-1])[1] - dimension / 2 * math.log(2 * math.pi)
    constants[:, -1] += max(background, -1e30)
    values, own_moments = gaussian_statistics(subset.packed, maps, constants)
    square = np.zeros(own_moments.shape)
    square[..., :-1, :], square[..., -1, -1] = maps, 1.0
    inverse = np.linalg.inv(square)
    return values, inverse @ own_moments @ inverse.swapaxes(-1, -2)


def _maximise(moments: Floats, pooling: float, total: float) -> tuple[Floats, Floats]:
    """The log weights (R, K + 1) and the maps (R, K, d, d + 1) of a `ParametricMixture`."""
    counts = moments[..., -1, -1] + 1e-6
    means = moments[..., :-1, -1] / counts[..., None]
    scatters = moments[..., :-1, :-1] - counts[..., None, None] * means[..., :, None] * means[..., None, :]
    pooled = scatters.sum(axis=1, keepdims=True) / counts.sum(axis=1)[:, None, None, None]
    covariances = (scatters + pooling * pooled) / (counts + pooling)[..., None, None]
    # Next to a far row, rounding can leave a covariance indefinite.
    variances, axes = np.linalg.eigh(covariances)
    variances = np.maximum(variances, _MIN_VARIANCE * np.maximum(variances[..., -1:], 1))
    roots = (axes / np.sqrt(variances)[..., None, :]).swapaxes(-1, -2)
    strays = np.clip(total - counts.sum(axis=1, keepdims=True), 0.5, max(MAX_BACKGROUND * total, 0.5))
    counts = np.hstack([counts, strays])
    return np.log(counts / counts.sum(axis=1, keepdims=True)), np.concatenate(
        [roots, -roots @ means[..., None]], axis=3
    )
