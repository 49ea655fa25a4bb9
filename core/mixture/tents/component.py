"""The M-step: one component's weighted log-concave fit, (3.11), started from its last."""

from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Bools, Floats, Ints, squared_norms
from lcviz_core.density.sample import MIN_SHARE, WeightedSample, merge_ties
from lcviz_core.geometry.moments import weighted_moments
from lcviz_core.geometry.whitening import fit_whitening
from lcviz_core.mixture.search.data import MixtureData
from lcviz_core.solvers.inner_fit import inner_fit
from lcviz_core.solvers.snapshots import Snapshot
from lcviz_core.solvers.sparse.presets import SparseSettings

MAX_STEPPING_DIMENSION = 3  # Above, nearly every row is a corner of a hull, and costs hundreds of simplices.
_NEGLIGIBLE = 1e-3  # A row with less responsibility is left out of a fit, unless it is a corner of the support.


class ComponentFit(NamedTuple):
    snapshot: Snapshot
    log_densities: Floats  # At all the mixture's points


class Component:
    """The support of one component, which stays fixed through EM so that each fit can start from the last.

    A flat cluster has no maximum-likelihood density. So each of its rows is replaced by copies at either end of the
    interval that the data's resolution leaves open, scaled by `width`.
    """

    def __init__(self, data: MixtureData, responsibilities: Floats, is_stray: Bools, width: float = 1.0) -> None:
        self._data, sample = data, data.sample
        rows = np.flatnonzero((responsibilities > _NEGLIGIBLE * responsibilities.max()) & ~is_stray)
        weights = (sample.weights * responsibilities)[rows]
        offsets = width * _flat_directions(data, rows, weights, 1 / 4)
        self.is_flat = len(offsets) > 0
        if self.is_flat:
            copies = sample.original[rows] + np.concatenate([offsets, -offsets])[:, None]
            original, self._places = merge_ties(copies.reshape(-1, sample.dimension))
            self._rows = np.tile(rows, len(copies))
            weights = np.asarray(np.bincount(self._places, np.tile(weights, len(copies))), float)
            whitening = fit_whitening(original, weights / weights.sum())
        else:
            whitening = fit_whitening(sample.original[rows], weights / weights.sum())
            if sample.dimension <= MAX_STEPPING_DIMENSION:  # It may spread to rows within 40 standard deviations.
                is_near = squared_norms(whitening.apply(sample.original).clip(-1e100, 1e100)) < 40**2
                is_near[rows] = True
                rows = np.flatnonzero(is_near & ~is_stray)
            original, self._rows, self._places = sample.original[rows], rows, np.arange(len(rows))
        points = whitening.apply(original)
        self._support = WeightedSample(original, points, np.full(len(points), 1 / len(points)), 1.0, whitening, 1.0)
        # For a few hundred rows, finding the corners costs more than keeping all.
        self._is_corner = np.full(len(points), len(points) <= 300 or sample.dimension > MAX_STEPPING_DIMENSION)
        if not self._is_corner.all():
            self._is_corner[self._support.hull_corners] = True

    def has_collapsed(self, responsibilities: Floats) -> bool:
        """Whether EM is shrinking it onto a few rows or a flat, where its likelihood has no bound."""
        weights = (self._data.sample.weights * responsibilities)[self._rows]
        if weights.sum() < 1e-9:
            return True
        if self.is_flat:
            return False
        variances = np.linalg.eigvalsh(weighted_moments(self._support.points, weights)[1])
        return bool(variances[0] < 1e-3 or len(_flat_directions(self._data, self._rows, weights, 1 / 8)))

    def fit(
        self,
        responsibilities: Floats,
        floor: float,
        last: Snapshot | None,
        settings: SparseSettings,
        random: np.random.Generator,
    ) -> ComponentFit:
        """Rows near the component get at least the responsibility `floor`, which keeps its edges soft.

        That floor fades with distance, so that far rows cannot drag it.
        """
        sample, support = self._data.sample, self._support
        row_weights = np.bincount(self._places, sample.weights[self._rows])
        own = np.bincount(self._places, (sample.weights * responsibilities)[self._rows])
        weights = np.maximum(own, row_weights * floor / (1 + squared_norms(support.points)))
        used = self._is_corner | (weights > _NEGLIGIBLE * row_weights)
        share = float(np.einsum("i,i", sample.weights, responsibilities))
        weighted = WeightedSample(
            support.original[used],
            support.points[used],
            np.maximum(weights[used] / weights[used].sum(), MIN_SHARE),
            sample.total_weight * share,
            support.whitening,
            max(sample.nominal_size * share, 1.0),
        )
        fit = inner_fit(weighted, settings, random, last)
        return ComponentFit(fit.with_tent(tent := fit.tent()), tent.log_density(sample.original))


def _flat_directions(data: MixtureData, rows: Ints, weights: Floats, threshold: float) -> Floats:
    """(m, d): half a step of the resolution along each direction in which these weighted rows hardly vary.

    That means under `threshold` times the variance of rounding. Columns without ties have a tiny resolution.
    """
    original = data.sample.original[rows]
    centre = original[np.argmax(weights)]
    mean, covariance = weighted_moments(np.einsum("ij,jk->ik", original - centre, data.whitening.matrix), weights)
    steps = np.maximum(data.resolution, 1e-12 * np.abs(centre))[:, None] * data.whitening.matrix
    distance = np.abs((centre - data.whitening.centre) @ data.whitening.matrix).max()
    least = 1e-12 * max(np.trace(covariance) + mean @ mean, 1e-2, 1e-6 * distance**2) + 1e-13 * np.square(steps).sum()
    root = np.linalg.cholesky(steps.T @ steps / 12 + least * np.eye(len(mean)))
    inverse = np.linalg.inv(root)
    variances, axes = np.linalg.eigh(inverse @ covariance @ inverse.T)
    return np.sqrt(3) * (root @ axes[:, variances < threshold]).T @ data.whitening.inverse
