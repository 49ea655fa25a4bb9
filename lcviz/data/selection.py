"""Choosing coordinates, weights and labels from a table."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lcviz.data.dataset import Dataset, LeftOut
from lcviz.data.errors import TableError, listed, quoted
from lcviz.data.projection import Projection, principal_components
from lcviz.data.table import Table
from lcviz.data.transforms import Transform
from lcviz_core.arrays import Bools, Floats

_STRAYS_NAMED = 3
_NO_LABEL = ("NA", "N/A", "n/a", "#N/A", "NaN", "nan", "?")


@dataclass(frozen=True)
class Selection:
    """What to take from a table. With `columns` None, every measurement that is not the weights or the labels."""

    columns: tuple[str, ...] | None = None
    weights: str | None = None
    labels: str | None = None
    components: int | tuple[int, ...] | None = None  # project to this many principal components, or to these
    standardise: bool = True  # before projecting
    known: str | None = None  # a column with the cluster of some rows
    log: tuple[str, ...] = ()  # columns to transform, before scaling and projecting
    asinh: tuple[str, ...] = ()


def select(table: Table, selection: Selection, projection: Projection | None = None) -> Dataset:
    """The dataset that a selection describes.

    Rows with a gap in a chosen column are left out and accounted for. A given `projection` takes the place of the
    selection's own, and rows at which it has no logarithm are left out too.
    """
    names = chosen_columns(table, selection)
    needed = names if selection.weights is None else (*names, selection.weights)
    numbers = {name: _numbers(table, name) for name in needed}
    transforms = projection.transforms if projection else ()
    positive = [name for name, each in zip(names, transforms, strict=False) if each and each.kind == "log"]
    usable, left_out = _usable_rows(table, numbers, selection.weights, positive)
    rows = np.flatnonzero(usable)
    if len(rows) == 0:
        why = max(left_out, key=lambda group: len(group.rows)).describe(table) if left_out else "The table has no rows."
        raise TableError(f"No row can be used. {why} Choose other columns.")
    dataset = Dataset(
        table,
        points=np.column_stack([numbers[name][rows] for name in names]),
        names=names,
        columns=names,
        rows=rows,
        weights=None if selection.weights is None else numbers[selection.weights][rows],
        labels=None if selection.labels is None else labels_in(table, selection.labels)[rows],
        left_out=left_out,
        weight_column=selection.weights,
        known=None if selection.known is None else labels_in(table, selection.known)[rows],
    )
    if projection := projection or _own_projection(dataset, selection):
        return replace(dataset, points=projection.apply(dataset.points), names=projection.names, projection=projection)
    is_whole = names == table.names("measurement") and selection.weights is None
    return replace(dataset, true_log_density=table.true_log_density if is_whole else None)


def _own_projection(dataset: Dataset, selection: Selection) -> Projection | None:
    transforms = _transforms(dataset, selection) if selection.log or selection.asinh else ()
    if selection.components is None:
        return Projection.only_transforming(dataset.columns, transforms) if transforms else None
    return principal_components(
        dataset.points,
        dataset.columns,
        selection.components,
        standardise=selection.standardise,
        weights=dataset.weights,
        transforms=transforms,
    )


def _transforms(dataset: Dataset, selection: Selection) -> tuple[Transform | None, ...]:
    kinds = dict.fromkeys(selection.log, "log") | dict.fromkeys(selection.asinh, "asinh")
    if both := [name for name in selection.log if name in selection.asinh]:
        raise TableError(f"{listed(both)} cannot have both log and asinh. Choose one.")
    if strangers := [name for name in kinds if name not in dataset.columns]:
        raise TableError(
            f"{listed(strangers)} cannot be transformed: the fitted columns are {listed(dataset.columns)}."
        )
    columns = zip(dataset.columns, dataset.points.T, strict=True)
    return tuple(Transform.fitted(kinds[name], values) if name in kinds else None for name, values in columns)


def chosen_columns(table: Table, selection: Selection) -> tuple[str, ...]:
    """The names of the columns that the coordinates come from."""
    reserved = (selection.weights, selection.labels, selection.known)
    if selection.columns is None:
        names = tuple(name for name in table.names("measurement") if name not in reserved)
        if not names:
            raise TableError(
                f"Found no column of measurements among {listed(table.columns)}. Choose the columns.", option="columns"
            )
        return names
    if not selection.columns:
        raise TableError("No column is chosen. Choose at least one.")
    if len(set(selection.columns)) < len(selection.columns):
        raise TableError(f"A column is chosen twice in {listed(selection.columns)}. Choose each one once.")
    if selection.labels in selection.columns:
        raise TableError(f"{quoted(selection.labels)} holds the labels, which never enter the fit. Leave it out.")
    return selection.columns


def _require(table: Table, name: str) -> None:
    if name not in table.columns:
        raise TableError(f"There is no column {quoted(name)}. The table has {listed(table.columns)}.")


def _numbers(table: Table, name: str) -> Floats:
    _require(table, name)
    column = table.columns[name]
    if column.doubt:
        raise TableError(column.doubt, option="decimal")
    if column.numbers is None:
        cells = table.frame[name].dropna()
        if cells.empty:
            raise TableError(f"Column {quoted(name)} is empty. Choose another.")
        raise TableError(
            f"Column {quoted(name)} holds text, such as {quoted(cells.iloc[0])} in row {cells.index[0]}. "
            "Choose a column of numbers."
        )
    return column.numbers


def labels_in(table: Table, name: str) -> NDArray:
    """A column as text, with "" where it has no label."""
    _require(table, name)
    codes, values = pd.factorize(table.frame[name])
    # Systems store accents differently, and that must not split a class in two.
    spelled = [unicodedata.normalize("NFC", str(value)) for value in values]
    return np.array([*("" if label in _NO_LABEL else label for label in spelled), ""], dtype=object)[codes]


def _usable_rows(
    table: Table, numbers: dict[str, Floats], weights: str | None, positive: Sequence[str]
) -> tuple[Bools, tuple[LeftOut, ...]]:
    usable = np.ones(len(table.frame), dtype=bool)
    left_out = []

    def leave_out(rows: NDArray, reason: str, gaps_in: str | None = None) -> None:
        if len(rows):
            left_out.append(LeftOut(reason, rows, gaps_in))
            usable[rows] = False

    for name in numbers:
        strays = table.columns[name].strays
        words = table.frame[name].iloc[strays].unique()[:_STRAYS_NAMED]
        leave_out(strays[usable[strays]], f"not a number in column {quoted(name)}: {listed(words)}")
    for name, values in numbers.items():
        _refuse_first(table, np.isinf(values), name, "is infinite. Correct it, or empty the cell to leave the row out")
    # The emptiest column goes first, so that it is blamed for all the rows that it costs.
    for name in sorted(numbers, key=lambda name: -np.isnan(numbers[name]).sum()):
        leave_out(np.flatnonzero(usable & np.isnan(numbers[name])), f"missing value in column {quoted(name)}", name)
    for name in positive:
        leave_out(np.flatnonzero(usable & (numbers[name] <= 0)), f"no logarithm of column {quoted(name)}")
    if weights is not None:
        _refuse_first(table, numbers[weights] < 0, weights, "is a negative weight. Weights must be zero or more")
        leave_out(np.flatnonzero(usable & (numbers[weights] == 0)), f"zero weight in column {quoted(weights)}")
    return usable, tuple(left_out)


def _refuse_first(table: Table, is_wrong: Bools, name: str, complaint: str) -> None:
    if is_wrong.any():
        raise TableError(f"Row {table.frame.index[np.argmax(is_wrong)]} of column {quoted(name)} {complaint}.")
