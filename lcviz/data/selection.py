"""Choosing coordinates, weights and labels from a table."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lcviz.data.dataset import Dataset, LeftOut
from lcviz.data.errors import TableError, listed, quoted
from lcviz.data.pca import principal_components
from lcviz.data.projection import Projection, transformed
from lcviz.data.reading.columns.missing import missing_labels
from lcviz.data.rows import Rows
from lcviz.data.table import Table
from lcviz.data.transforms import Transform
from lcviz_core.arrays import Bools, Floats

_STRAYS_NAMED = 3


@dataclass(frozen=True)
class Selection:
    """What to take from a table. With `columns` None, every measurement that is not the weights or the labels."""

    columns: tuple[str, ...] | None = None
    weights: str | None = None
    labels: str | None = None
    # Project to this many principal components, or to these, or to the view that the analysis finds.
    components: int | tuple[int, ...] | Literal["auto"] | None = None
    standardise: bool = True  # before projecting
    known: str | None = None  # a column with the cluster of some rows
    log: tuple[str, ...] = ()  # columns to transform, before scaling and projecting
    asinh: tuple[str, ...] = ()
    keeps_gaps: bool = False  # Whether a row with some of its cells missing is used
    rows: Rows | None = None  # Only these, if not the whole table


def select(table: Table, selection: Selection) -> Dataset:
    """For a selection that needs no search: one that leaves gaps out, and names its projection."""
    dataset = chosen_rows(table, selection)
    transforms = own_transforms(dataset, selection)
    values = transformed(dataset.points, dataset.columns, transforms)
    return projected(dataset, own_projection(replace(dataset, points=values), selection, transforms))


def chosen_rows(
    table: Table,
    selection: Selection,
    positive: Sequence[str] = (),
    may_have_gaps: Sequence[str] | None = None,
    may_be_empty: bool = False,
) -> Dataset:
    """In the table's own columns, with NaN in any gaps that are kept.

    Rows that cannot be used, or have no logarithm in one of `positive`, are left out and accounted for.
    `may_have_gaps` names the columns in which a saved model can do without a value.
    """
    names = chosen_columns(table, selection)
    needed = names if selection.weights is None else (*names, selection.weights)
    numbers = {name: _numbers(table, name) for name in needed}
    usable, left_out = _usable_rows(table, numbers, selection, positive, may_have_gaps)
    rows = np.flatnonzero(usable)
    if len(rows) == 0 and not may_be_empty:
        gappy = [group for group in left_out if group.gaps_in is not None]
        if len(gappy) > 2 and 2 * max(len(group.rows) for group in gappy) < len(table.frame):
            raise TableError(
                "No row is complete: the missing values of many columns add up, and no one column is to blame. "
                "Choose fewer columns. Clustering can also keep the rows with gaps."
            )
        why = max(left_out, key=lambda group: len(group.rows)).describe(table) if left_out else "The table has no rows."
        raise TableError(f"No row can be used. {why} Choose other columns.")
    is_whole = names == table.names("measurement") and selection.weights is None and selection.rows is None
    return Dataset(
        table,
        points=np.column_stack([numbers[name][rows] for name in names]),
        names=names,
        columns=names,
        rows=rows,
        weights=None if selection.weights is None else numbers[selection.weights][rows],
        labels=None if selection.labels is None else labels_in(table, selection.labels)[rows],
        true_log_density=table.true_log_density if is_whole else None,
        left_out=left_out,
        weight_column=selection.weights,
        known=None if selection.known is None else labels_in(table, selection.known)[rows],
    )


def projected(dataset: Dataset, projection: Projection | None, draws: Floats | None = None) -> Dataset:
    """The fitted table and any new one go this same way. `draws` stand in for new ones, if a file has kept them."""
    if projection is None and draws is None:
        return dataset
    way = projection or Projection.only_transforming(dataset.columns)
    points, draws = way.points_and_draws(dataset.points, draws)
    return replace(
        dataset,
        points=points,
        names=projection.names if projection else dataset.names,
        projection=projection,
        true_log_density=None,
        gaps=None if draws is None else way.gap_counts(dataset.points),
        draws=draws,
    )


def own_projection(
    dataset: Dataset, selection: Selection, transforms: tuple[Transform | None, ...]
) -> Projection | None:
    """The one that a selection names, for points that have been transformed and have no gaps."""
    assert selection.components != "auto"
    if selection.components is None:
        return Projection.only_transforming(dataset.columns, transforms) if transforms else None
    options: dict[str, Any] = {"standardise": selection.standardise, "weights": dataset.weights}
    projection = principal_components(dataset.points, dataset.columns, selection.components, **options)
    return replace(projection, transforms=transforms)


def own_transforms(dataset: Dataset, selection: Selection) -> tuple[Transform | None, ...]:
    """One for each column, or none at all."""
    kinds = dict.fromkeys(selection.log, "log") | dict.fromkeys(selection.asinh, "asinh")
    if both := [name for name in selection.log if name in selection.asinh]:
        raise TableError(f"{listed(both)} cannot have both log and asinh. Choose one.")
    if strangers := [name for name in kinds if name not in dataset.columns]:
        raise TableError(
            f"{listed(strangers)} cannot be transformed: the fitted columns are {listed(dataset.columns)}."
        )

    def transform(name: str, values: Floats) -> Transform:
        cofactor = dataset.table.columns[name].cofactor
        if kinds[name] == "asinh" and cofactor is not None:
            return Transform("asinh", cofactor)
        return Transform.fitted(kinds[name], values[~np.isnan(values)])

    columns = zip(dataset.columns, dataset.points.T, strict=True) if kinds else ()
    return tuple(transform(name, values) if name in kinds else None for name, values in columns)


def chosen_columns(table: Table, selection: Selection) -> tuple[str, ...]:
    """The names of the columns that the coordinates come from."""
    reserved = (selection.weights, selection.labels, selection.known)
    if selection.columns is None:
        names = tuple(name for name in table.names("measurement") if name not in reserved)
        if not names:
            for column in table.columns.values():
                if column.doubt and column.role == "text":
                    raise TableError(column.doubt)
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
        raise TableError(column.doubt, option=None if column.numbers is None else "decimal")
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
    missing = missing_labels(spelled, table.reading.options.missing if table.reading else ())
    return np.array([*("" if label in missing else label for label in spelled), ""], dtype=object)[codes]


def _usable_rows(
    table: Table,
    numbers: dict[str, Floats],
    selection: Selection,
    positive: Sequence[str],
    may_have_gaps: Sequence[str] | None,
) -> tuple[Bools, tuple[LeftOut, ...]]:
    size, weights, left_out = len(table.frame), selection.weights, []
    usable = np.ones(size, np.bool_) if selection.rows is None else np.isin(np.arange(size), selection.rows.positions)

    def leave_out(rows: NDArray, reason: str, gaps_in: str | None = None) -> None:
        if len(rows):
            left_out.append(LeftOut(reason, rows, gaps_in))
            usable[rows] = False

    for name in numbers:
        if len(strays := table.columns[name].strays):
            words = table.frame[name].iloc[strays].unique()[:_STRAYS_NAMED]
            leave_out(strays[usable[strays]], f"not a number in column {quoted(name)}: {listed(words)}")
    for name, values in numbers.items():
        _refuse_first(table, np.isinf(values), name, "is infinite. Correct it, or empty the cell to leave the row out")
    measured = [name for name in numbers if name != weights]
    keeps_gaps = len(measured) > 1 and bool(selection.keeps_gaps if may_have_gaps is None else may_have_gaps)
    if keeps_gaps:
        is_blank = np.all([np.isnan(numbers[name]) for name in measured], axis=0)
        leave_out(np.flatnonzero(usable & is_blank), "no value in any chosen column")
    if may_have_gaps is None:  # There is nothing to learn from in a column without any value.
        may_have_gaps = [name for name in measured if keeps_gaps and not np.isnan(numbers[name][usable]).all()]
    complete = [name for name in numbers if not keeps_gaps or name not in may_have_gaps]
    # The emptiest column goes first, so that it is blamed for all the rows that it costs.
    for name in sorted(complete, key=lambda name: -np.isnan(numbers[name]).sum()):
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
