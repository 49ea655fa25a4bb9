"""The automatic view of a table, in three steps. `docs/clustering.md` explains them."""

import numpy as np

from lcviz.analysis.view.columns import informative, standardised
from lcviz.analysis.view.directions import contrasts, discriminants, space_of
from lcviz.data.errors import TableError
from lcviz.data.projection import Projection
from lcviz.style import subsample
from lcviz_core.arrays import Bools, Floats

MOST_ROWS = 1500  # That choose the view
_USUAL_DIMENSION = 3
# Contrasts in one cloud scatter about 1 by 0.1 or so.
_LEAST_CONTRAST = 1.25  # Of one of the first directions. Below it, plain principal components are taken.
_FURTHER_CONTRAST = 1.7  # Of each direction beyond the usual ones. A dimension costs the mixture rows and time.
# For 4, 5 and 6 dimensions. With more rows, the tents' convex hulls would take most of the time.
_MOST_ROWS_BEYOND = (200_000, 2000, 300)
_AMPLE_ROWS = 200  # For each column. With so many, a few columns need no projection.
_FEWEST_ROWS = 30  # To hold half of them out


def stand_in_rows(values: Floats) -> Floats:
    """Rows to choose by. A gap gets any value of its column, which weakens the evidence and never adds to it."""
    random, rows = np.random.default_rng(0), values[subsample(len(values), MOST_ROWS)].copy()
    for column, whole in zip(rows.T, values.T, strict=True):
        column[np.isnan(column)] = random.choice(whole[~np.isnan(whole)], np.isnan(column).sum())
    return rows


def telling_columns(rows: Floats, size: int) -> Bools:
    """From some of `size` rows. All columns that vary, if those can all be fitted or none says anything."""
    varies = np.ptp(rows, axis=0) > 0
    if not varies.any():
        raise TableError("Every chosen column is constant. Choose others.")
    if _fits_whole(size, len(varies)):
        return varies
    is_kept = varies.copy()
    is_kept[varies] = informative(_without_wild_values(rows[:, varies]))
    return is_kept if is_kept.any() and len(rows) >= _FEWEST_ROWS else varies


def chosen_projection(values: Floats, columns: tuple[str, ...], is_kept: Bools) -> Projection:
    """For (n, p) values that have been transformed, and have no gaps in the columns that are kept."""
    rows = _without_wild_values(values[subsample(len(values), MOST_ROWS)][:, is_kept])
    space = space_of(rows)
    dimension = min(_USUAL_DIMENSION, space.scores.shape[1], max(len(rows) // 10, 1))
    found = contrasts(space) if len(rows) >= _FEWEST_ROWS else np.zeros(1)
    is_pca = found[:dimension].max() < _LEAST_CONTRAST
    telling = dimension
    if not is_pca and dimension == _USUAL_DIMENSION:
        telling += int(np.cumprod(found[dimension:] >= _FURTHER_CONTRAST).sum())
        dimension = min(telling, _most_dimensions(len(values)))
    # Turning the columns would gain nothing, and hide the ties in each, which the mixture allows for.
    is_independent = is_kept.all() and space.scores.shape[1] == len(columns)
    if is_independent and (dimension == len(columns) or _fits_whole(*values.shape)):
        return Projection.only_transforming(columns)
    axes = (space.axes if is_pca else space.axes @ discriminants(space))[:, :dimension]
    axes = axes / np.linalg.norm(axes, axis=0) * np.sign(axes[np.abs(axes).argmax(axis=0), range(dimension)])
    standard = standardised(rows)
    # The coordinates are uncorrelated, so the shares of the columns' variance that they account for add up.
    explained = np.square(standard.T @ standardised(standard @ axes) / len(rows)).mean(axis=0)
    centre, scale, components = np.zeros(len(columns)), np.ones(len(columns)), np.zeros((dimension, len(columns)))
    centre[is_kept], components[:, is_kept] = rows.mean(axis=0), axes.T
    scale[is_kept] = np.where(np.ptp(rows, axis=0) > 0, rows.std(axis=0), 1)
    judged = () if is_pca else tuple(found[:telling].tolist())
    return Projection(columns, centre, scale, components, explained, contrasts=judged)


def _most_dimensions(size: int) -> int:
    return _USUAL_DIMENSION + sum(size <= limit for limit in _MOST_ROWS_BEYOND)


def _fits_whole(size: int, width: int) -> bool:
    return width <= _USUAL_DIMENSION or (width <= _most_dimensions(size) and size >= _AMPLE_ROWS * width)


def _without_wild_values(rows: Floats) -> Floats:
    """A few typing errors must not set a column's scale. They are cut to the central range's width beyond it."""
    low, high = np.quantile(rows, [0.02, 0.98], axis=0)
    reach = np.where(high > low, high - low, np.inf)
    return np.asarray(rows.clip(low - reach, high + reach))
