"""The automatic view of a table, in three steps. `docs/mixture-method.md` explains them."""

from dataclasses import replace

import numpy as np

from lcviz.analysis.view.columns import informative, repeated, standardised
from lcviz.analysis.view.directions import contrasts, discriminants, space_of
from lcviz.data.errors import TableError
from lcviz.data.projection import Projection
from lcviz_core.arrays import Floats, Ints
from lcviz_core.mixture.intervals import intervals_of
from lcviz_core.mixture.search.separation import PEAK_LEVEL
from lcviz_core.mixture.search.spacings import emptiest_stretch

_USUAL_DIMENSION = 3
# Contrasts in one cloud scatter about 1 by 0.1 or so.
_LEAST_CONTRAST = 1.25  # Of one of the first directions. Below it, plain principal components are taken.
_FURTHER_CONTRAST = 1.7  # Of each direction beyond the usual ones. A dimension costs the mixture rows and time.
# For 4, 5 and 6 dimensions. With more rows, the tents' convex hulls would take most of the time.
_MOST_ROWS_BEYOND = (200_000, 2000, 300)
_AMPLE_ROWS = 200  # For each column. With so many, a few columns need no projection.
_FEWEST_ROWS = 30  # To hold half of them out
_FEWEST_ROWS_TO_REPEAT = 10  # Fewer may be in the same order by chance.


def distinct_columns(rows: Floats, order: Ints) -> Ints:
    """Those of the columns in `order` that vary, and do not repeat another."""
    varying = order[np.nanmax(rows[:, order], axis=0) > np.nanmin(rows[:, order], axis=0)]
    if len(varying) == 0:
        raise TableError("Every chosen column is constant. Choose others.")
    return varying[~repeated(rows[:, varying])] if len(rows) >= _FEWEST_ROWS_TO_REPEAT else varying


def telling_columns(rows: Floats, distinct: Ints, size: int) -> Ints:
    """From some of `size` rows. All the `distinct` columns, if those can all be fitted or none says anything."""
    if _fits_whole(size, len(distinct)) or len(rows) < _FEWEST_ROWS:
        return distinct
    is_kept = informative(_without_wild_values(rows[:, distinct]))
    return distinct[is_kept] if is_kept.any() else distinct


def chosen_projection(rows: Floats, columns: tuple[str, ...], kept: Ints, size: int) -> Projection:
    """From some of `size` rows, which have been transformed, and have no gaps in the columns that are kept."""
    rows = _without_wild_values(rows[:, kept])
    space = space_of(rows)
    dimension = min(_USUAL_DIMENSION, space.scores.shape[1], max(len(rows) // 10, 1))
    # Columns that can all be fitted are left as they are, since a user can read those.
    is_independent = space.scores.shape[1] == len(kept)
    if is_independent and (dimension == len(kept) or _fits_whole(size, len(kept))):
        return Projection.of_columns(columns, np.sort(kept))
    found = contrasts(space) if len(rows) >= _FEWEST_ROWS else np.zeros(1)
    is_pca = found[:dimension].max() < _LEAST_CONTRAST
    if is_pca and is_independent and len(kept) <= _most_dimensions(size) and _has_empty_stretch(rows):
        return Projection.of_columns(columns, np.sort(kept))  # Mixing the columns would close a narrow gap in one.
    telling = dimension
    if not is_pca and dimension == _USUAL_DIMENSION:
        telling += int(np.cumprod(found[dimension:] >= _FURTHER_CONTRAST).sum())
        dimension = min(telling, _most_dimensions(size))
    axes = (space.axes if is_pca else space.axes @ discriminants(space))[:, :dimension]
    axes = axes / np.linalg.norm(axes, axis=0) * np.sign(axes[np.abs(axes).argmax(axis=0), range(dimension)])
    standard = standardised(rows)
    # The coordinates are uncorrelated, so the shares of the columns' variance that they account for add up.
    explained = np.square(standard.T @ standardised(standard @ axes) / len(rows)).mean(axis=0)

    def for_all_columns(values: Floats, others: float = 0.0) -> Floats:
        result = np.full((*values.shape[:-1], len(columns)), others)
        result[..., kept] = values
        return result

    centre = for_all_columns(rows.mean(axis=0))
    scale = for_all_columns(np.where(np.ptp(rows, axis=0) > 0, rows.std(axis=0), 1), 1.0)
    projection = Projection(columns, centre, scale, for_all_columns(axes.T), explained)
    if is_pca:
        return projection
    return replace(projection, contrasts=tuple(found[:telling].tolist()), space=for_all_columns(space.axes.T))


def _most_dimensions(size: int) -> int:
    return _USUAL_DIMENSION + sum(size <= limit for limit in _MOST_ROWS_BEYOND)


def _fits_whole(size: int, width: int) -> bool:
    return width <= _USUAL_DIMENSION or (width <= _most_dimensions(size) and size >= _AMPLE_ROWS * width)


def _has_empty_stretch(rows: Floats) -> bool:
    """In any column, once each value is spread over the interval that it stands for."""
    counts = np.ones(len(rows))
    spread = rows + intervals_of(rows, counts).offsets(np.arange(len(rows)), spreads_piles=True)
    return emptiest_stretch(spread, counts).p_value < PEAK_LEVEL


def _without_wild_values(rows: Floats) -> Floats:
    """A few typing errors must not set a column's scale. They are cut to the central range's width beyond it."""
    low, high = np.nanquantile(rows, [0.02, 0.98], axis=0)
    reach = np.where(high > low, high - low, np.inf)
    return np.asarray(rows.clip(low - reach, high + reach))
