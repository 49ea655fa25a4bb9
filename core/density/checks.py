"""The checks on points and weights, shared by every method and interface."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lcviz_core import MAX_DIMENSION
from lcviz_core.arrays import Bools, Floats
from lcviz_core.errors import InputError

# Thinner than this, relative to its width, a sample is flat but for rounding to float32 or to eight digits.
_FLATNESS = 2e-7
# Beyond these, a variance or a density is no longer a float64.
_LARGEST, _SMALLEST_RANGE = 1e150, 1e-150
# A column's fences are its 10% and 90% quantiles, widened by this many times the range between them. An exponential,
# the heaviest log-concave tail, passes them once in five million draws.
_FENCE = 6.0


def check_points(points: ArrayLike, names: Sequence[str] | None = None) -> Floats:
    """Finite float64 rows (n, d). The caller's array is never written to."""
    rows = _as_floats(points, "The data", names)
    if rows.ndim == 1:
        rows = rows[:, None]
    if rows.ndim != 2:
        raise InputError(f"The data has shape {rows.shape}. Give one row a point and one column a coordinate.")
    if not (np.abs(rows) <= _LARGEST).all():
        row, column = np.argwhere(~(np.abs(rows) <= _LARGEST))[0]
        value = rows[row, column]
        place = f"Row {row} (counting from 0) has {_spell(value)} in column {_name(names, column)}"
        remedy = "Rescale the column" if np.isfinite(value) else "Remove that row or fill in the value"
        raise InputError(f"{place}. {remedy}.")
    return rows


def check_shape(rows: Floats) -> None:
    count, dimension = rows.shape
    if dimension == 0:
        raise InputError(
            f"The data has 0 feature(s) (shape={rows.shape}) while a minimum of 1 is required. Choose a column."
        )
    if count <= dimension:
        hint = " The table may be transposed: each row should be one point." if 0 < count < dimension else ""
        raise InputError(
            f"Too few points: {dimension}-D data needs at least {dimension + 1} distinct points, "
            f"and there {'is 1 sample' if count == 1 else f'are {count} samples'}.{hint or ' Add more rows.'}"
        )
    if dimension > MAX_DIMENSION:
        raise InputError(
            f"The data has {dimension} columns, and at most {MAX_DIMENSION} can be fitted. "
            "Choose fewer columns, or project them with PCA."
        )


def check_weights(weights: ArrayLike | None, count: int) -> Floats:
    if weights is None:
        return np.ones(count)
    values = _as_floats(weights, "The weights")
    if values.shape != (count,):
        raise InputError(f"The weights have shape {values.shape}, and there are {count} rows. Give one weight a row.")
    valid = (values >= 0) & (values <= _LARGEST)
    if not valid.all():
        row = int(np.argmin(valid))
        raise InputError(
            f"Row {row} (counting from 0) has the weight {_spell(values[row])}. Weights must be finite and not "
            "negative: correct it, or set it to 0 to leave the row out."
        )
    if count and not values.any():
        raise InputError("All weights are zero, from row 0 on, so no point is left. Give some rows a positive weight.")
    return values


def check_full_rank(distinct: Floats, names: Sequence[str] | None = None) -> None:
    """On a flat sample the likelihood has no maximum: ever thinner densities are ever likelier."""
    count, dimension = distinct.shape
    if count <= dimension:
        raise InputError(
            f"Too few points: {dimension}-D data needs at least {dimension + 1} distinct points with a positive "
            f"weight, and there {'is 1' if count == 1 else f'are {count}'}. Add different rows"
            f"{', or choose fewer columns' if dimension > 1 else ''}."
        )
    ranges = np.ptp(distinct, axis=0)
    rounding = np.finfo(float).eps * np.abs(distinct).max(axis=0)
    constant = ranges <= np.maximum(4 * rounding, _SMALLEST_RANGE)
    if constant.any():
        raise InputError(
            f"Column {_name(names, int(np.argmax(constant)))} is constant, so no maximum-likelihood density exists. "
            "Drop that column, or project the data with PCA."
        )
    if dimension == 1:
        return
    centred = (distinct - distinct[0]) / ranges
    centred -= centred.mean(axis=0)
    deviations = np.sqrt(np.einsum("ij,ij->j", centred, centred) / count)
    centred /= deviations
    thinnest = np.linalg.eigh(np.einsum("ij,ik->jk", centred, centred))[1][:, 0]
    thickness = np.einsum("ij,j->i", centred, thinnest).std()
    if thickness <= _FLATNESS + np.abs(thinnest) @ (rounding / ranges / deviations):
        involved = ", ".join(_name(names, int(column)) for column in np.flatnonzero(np.abs(thinnest) > 1e-4))
        raise InputError(
            f"The points lie on a {'line' if dimension == 2 else 'plane'}: columns {involved} are linearly dependent, "
            "so no maximum-likelihood density exists. Drop one of them, or project the data with PCA."
        )


def is_full_rank(distinct: Floats) -> bool:
    try:
        check_full_rank(distinct)
    except InputError:
        return False
    return True


def beyond_fences(points: Floats, weights: Floats) -> Bools:
    """(n,): whether a row is far out in some column.

    The central range is the wider of the rows' and the distinct values', since a column may be nearly all zeros.
    """
    is_beyond = np.zeros(len(points), np.bool_)
    for column in points.T:
        values, positions = np.unique(column, return_inverse=True)
        shares = np.cumsum(np.bincount(positions, weights))
        first, last = np.searchsorted(shares, np.array([0.1, 0.9]) * shares[-1])
        low, high = values[min(first, len(values) // 10)], values[max(last, len(values) - 1 - len(values) // 10)]
        is_beyond |= (column < low - _FENCE * (high - low)) | (column > high + _FENCE * (high - low))
    return is_beyond


def unmasked(values: Any) -> Any:
    """A masked cell is a missing one: it becomes NaN, whatever lies under the mask."""
    is_listed = isinstance(values, list | tuple) and len(values) > 0 and np.ma.isMaskedArray(values[0])
    if (is_listed or np.ma.isMaskedArray(values)) and (array := np.ma.asarray(values)).dtype.kind in "biufO":
        return np.ma.filled(array.astype(float), np.nan)
    return values


def _as_floats(values: ArrayLike, subject: str, names: Sequence[str] | None = None) -> Floats:
    if hasattr(type(values), "toarray"):  # Importing scipy.sparse to ask it would slow every start.
        raise InputError(f"{subject} must be dense: sparse input is not supported. Convert it with .toarray().")
    try:
        array = np.asarray(unmasked(values))
        if array.dtype.kind == "c":
            raise ValueError("Complex data not supported")
        if array.dtype.kind in "mM":
            raise ValueError("these are dates or durations")
        return np.asarray(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{subject} must be real numbers, in rows of one length ({error}).{_first_non_number(values, names)} "
            "Leave out or convert what is not."
        ) from None


def _first_non_number(values: ArrayLike, names: Sequence[str] | None) -> str:
    """A sentence on the first cell of a table that is not a number, if there is one."""
    try:
        cells = np.asarray(values, dtype=object)
    except ValueError:
        return ""
    for (row, column), cell in np.ndenumerate(cells if cells.ndim == 2 else np.empty((0, 0))):
        try:
            float(cell)
        except (TypeError, ValueError, OverflowError):
            return f" Row {row} (counting from 0) has {str(cell)[:40]!r} in column {_name(names, column)}."
    return ""


def _name(names: Sequence[str] | None, column: int) -> str:
    return str(column) if names is None else repr(str(names[column]))


def _spell(value: float) -> str:
    return "NaN" if np.isnan(value) else f"{value:g}".replace("inf", "infinity")
