"""The way from a table's columns to the fitted coordinates, kept so that new rows can go the same way."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from lcviz.data.errors import TableError, counted, quoted
from lcviz.data.transforms import Transform
from lcviz_core.arrays import Floats

# A component with a smaller share of the variance is rounding error.
_NEGLIGIBLE_VARIANCE = 1e-13
MOST_COMPONENTS = 12  # Of which the shares are kept, for a scree plot


@dataclass(frozen=True, eq=False)
class Projection:
    """The map from p named columns, through their transforms, to d linear combinations or to themselves."""

    columns: tuple[str, ...]
    centre: Floats  # (p,)
    scale: Floats  # (p,)
    components: Floats  # (d, p), the loadings
    explained: Floats  # (d,), shares of the total variance
    # Models of format 1 and their pickles lack the fields below, and fall back on these defaults.
    transforms: tuple[Transform | None, ...] = ()  # (p,), or empty if there are none
    numbers: tuple[int, ...] | None = None  # Of the components, if they are not the first d; empty without PCA
    spectrum: tuple[float, ...] = field(default=(), repr=False)  # The shares of the leading components
    contrasts: tuple[float, ...] = ()  # Of an automatic view's telling directions, even those beyond d

    @classmethod
    def only_transforming(cls, columns: tuple[str, ...], transforms: tuple[Transform | None, ...]) -> "Projection":
        count = len(columns)
        return cls(columns, np.zeros(count), np.ones(count), np.eye(count), np.zeros(count), transforms, ())

    @property
    def is_linear(self) -> bool:
        """Whether it does more than transform the columns."""
        return self.numbers != ()

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the coordinates."""
        if self.contrasts:
            return tuple(f"V{number}" for number in range(1, len(self.components) + 1))
        if self.is_linear:
            return tuple(f"PC{number}" for number in self.numbers or range(1, len(self.components) + 1))
        return tuple(
            f"{each.kind}({name})" if each else name for name, each in zip(self.columns, self.transforms, strict=True)
        )

    def apply(self, rows: ArrayLike) -> Floats:
        """From (n, p) rows to (n, d) points."""
        return self.project(transformed(np.asarray(rows, dtype=float), self.columns, self.transforms))

    def project(self, values: Floats) -> Floats:
        """The same for rows that have been transformed."""
        return ((values - self.centre) / self.scale) @ self.components.T

    def leading(self, count: int) -> "Projection":
        """Only the first few coordinates."""
        if not self.is_linear:
            return self.only_transforming(self.columns[:count], self.transforms[:count])
        kept = {name: getattr(self, name)[:count] for name in ("components", "explained", "contrasts")}
        return replace(self, numbers=self.numbers and self.numbers[:count], **kept)


def transformed(rows: Floats, columns: tuple[str, ...], transforms: tuple[Transform | None, ...]) -> Floats:
    result = np.array(rows) if transforms else rows
    for axis, transform in enumerate(transforms):
        if transform is not None:
            if transform.kind == "log" and (rows[..., axis] <= 0).any():
                raise TableError(
                    f"Column {quoted(columns[axis])} has values that are not positive, and so no logarithm. Use asinh."
                )
            result[..., axis] = transform.apply(rows[..., axis])
    return result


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
