"""Principal components of a table's columns."""

from collections.abc import Sequence

import numpy as np

from lcviz.data.errors import TableError, counted
from lcviz.data.projection import Projection
from lcviz_core.arrays import Floats

# A component with a smaller share of the variance is rounding error.
_NEGLIGIBLE_VARIANCE = 1e-13
MOST_COMPONENTS = 12  # Of which the shares are kept, for a scree plot


def principal_components(
    rows: Floats,
    columns: tuple[str, ...],
    wanted: int | Sequence[int],
    *,
    standardise: bool = True,
    weights: Floats | None = None,
) -> Projection:
    """The first so many principal components of (n, p) rows, or those with these numbers, from 1.

    A weight counts as that many copies of its row.
    """
    from sklearn.decomposition import PCA  # Slow to import, and applying a saved projection does without it.

    numbers = tuple(range(1, wanted + 1) if isinstance(wanted, int) else wanted)
    if min(numbers, default=0) < 1 or len(set(numbers)) < len(numbers):
        raise TableError("Principal components are numbered from 1, and each can be taken once.")
    dimension = max(numbers)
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
    analysis = PCA(
        max(dimension, min(MOST_COMPONENTS, len(columns), len(rows) - 1)), svd_solver=solver, copy=False
    ).fit(centred)
    explained = analysis.explained_variance_ratio_
    rank = int(np.sum(explained > _NEGLIGIBLE_VARIANCE))
    if rank < dimension:
        remedy = "Ask for fewer components" + ("." if standardise else ", or standardise the columns.")
        raise TableError(f"The chosen columns vary in only {counted(rank, 'direction')}, not {dimension}. {remedy}")
    chosen, spectrum = np.array(numbers) - 1, tuple(explained[:rank].tolist())
    return Projection(columns, centre, scale, analysis.components_[chosen], explained[chosen], (), numbers, spectrum)
