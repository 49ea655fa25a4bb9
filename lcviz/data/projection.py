"""Principal components of a table's columns, kept so that new rows can be projected the same way."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lcviz.data.errors import TableError, counted
from lcviz_core.arrays import Floats

# A component with a smaller share of the variance is rounding error.
_NEGLIGIBLE_VARIANCE = 1e-13


@dataclass(frozen=True, eq=False)
class Projection:
    """The map from p named columns to d principal components."""

    columns: tuple[str, ...]
    centre: Floats  # (p,)
    scale: Floats  # (p,)
    components: Floats  # (d, p), the loadings
    explained: Floats  # (d,), shares of the total variance

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the projected coordinates."""
        return tuple(f"PC{number}" for number in range(1, len(self.components) + 1))

    def apply(self, rows: ArrayLike) -> Floats:
        """Project (n, p) rows to (n, d) points."""
        return ((np.asarray(rows, dtype=float) - self.centre) / self.scale) @ self.components.T


def principal_components(
    rows: Floats, columns: tuple[str, ...], dimension: int, *, standardise: bool = True, weights: Floats | None = None
) -> Projection:
    """The first `dimension` principal components of (n, p) rows. A weight counts as that many copies of its row."""
    from sklearn.decomposition import PCA  # Slow to import, and applying a saved projection does without it.

    if dimension > len(columns) or dimension >= len(rows):
        raise TableError(
            f"Cannot take {counted(dimension, 'principal component')} from {counted(len(columns), 'column')} and "
            f"{counted(len(rows), 'row')}. Ask for fewer components, or choose more columns."
        )
    varies = np.ptp(rows, axis=0) > 0
    if not varies.any():
        raise TableError("Every chosen column is constant, so there are no principal components. Choose others.")
    centre = np.where(varies, np.average(rows, axis=0, weights=weights), rows[0])
    centred = rows - centre
    scale = np.ones(len(columns))
    if standardise:
        scale[varies] = np.sqrt(np.average(centred**2, axis=0, weights=weights))[varies]
        centred /= scale
    if weights is not None:
        # PCA takes no weights. These rows and their mirror images have mean zero and the weighted covariance.
        centred *= np.sqrt(weights / weights.mean())[:, None]
        centred = np.concatenate([centred, -centred])
    # The randomised solver, which "auto" may pick, is only approximate.
    solver = "covariance_eigh" if len(centred) >= len(columns) else "full"
    analysis = PCA(dimension, svd_solver=solver, copy=False).fit(centred)
    explained = analysis.explained_variance_ratio_
    rank = int(np.sum(explained > _NEGLIGIBLE_VARIANCE))
    if rank < dimension:
        remedy = "Ask for fewer components" + ("." if standardise else ", or standardise the columns.")
        raise TableError(f"The chosen columns vary in only {counted(rank, 'direction')}, not {dimension}. {remedy}")
    return Projection(columns, centre, scale, analysis.components_, explained)
