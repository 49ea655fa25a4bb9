"""Trying a choice of data, without committing to it. These functions may run on any thread."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lcviz.data.dataset import Dataset
from lcviz.data.errors import TableError
from lcviz.data.matching import dataset_for
from lcviz.data.selection import Selection, select
from lcviz.data.table import Table
from lcviz_core.density.sample import prepare_sample
from lcviz_core.errors import InputError

MOST_DRAWN_DIMENSIONS = 3
_ROWS_PEEKED = 10_000
_LABEL_NAME = re.compile(r"((true|class|ground)[ _.-]?)?(labels?|class(es)?|target|truth)", re.IGNORECASE)


class Choice(NamedTuple):
    """A selection from a table, and either the dataset it gives or the reason why it gives none."""

    table: Table
    selection: Selection
    dataset: Dataset | None
    error: str = ""
    model: Any = None  # The saved mixture for which the dataset was made


def first_choice(table: Table) -> Choice:
    """Every measurement, projected to a plane if there are too many to draw.

    An example's labels are its coarsest category. In a user's file, only a column whose name says so holds labels.
    """
    named = [name for name in table.label_names if _LABEL_NAME.fullmatch(name)]
    candidates = named if table.reading else table.names("category")
    columns = tuple(name for name in table.names("measurement") if name not in named)
    classes = {name: table.frame[name].head(_ROWS_PEEKED).nunique() for name in candidates}
    labels = min(classes, key=lambda name: (classes[name] < 2, classes[name]), default=None)
    components = 2 if len(columns) > MOST_DRAWN_DIMENSIONS else None
    return try_selection(table, Selection(columns or None, labels=labels, components=components))


def model_choice(table: Table, model: Any) -> Choice:
    """The columns that a saved mixture was fitted to."""
    return try_selection(table, Selection(labels=first_choice(table).selection.labels), model)


def like_before(table: Table, before: Choice | None) -> Choice:
    """The choice that the user had made from the same file, if the columns came out the same this time."""
    if before is None or _roles(before.table) != _roles(table):
        return first_choice(table)
    return try_selection(table, before.selection)


def changed(selection: Selection, **changes: Any) -> Selection:
    """A changed selection, with the rest adjusted so that one click never leads to a needless error."""
    selection = replace(selection, **changes)
    columns = selection.columns or ()
    if "weights" in changes or "labels" in changes:
        columns = tuple(name for name in columns if name not in (selection.weights, selection.labels))
    elif selection.labels in columns:
        selection = replace(selection, labels=None)
    components, is_wide = selection.components, len(columns) > MOST_DRAWN_DIMENSIONS
    if "components" in changes:
        columns = columns[:2] if components is None and is_wide else columns
    elif components is not None and 0 < len(columns) < np.max(components):
        components = None
    if components is None and len(columns) > MOST_DRAWN_DIMENSIONS:
        components = 2
    log, asinh = (tuple(name for name in names if name in columns) for names in (selection.log, selection.asinh))
    return replace(selection, columns=columns, components=components, log=log, asinh=asinh)


def try_selection(table: Table, selection: Selection, model: Any = None) -> Choice:
    """Select, and check that the result can be drawn and has a maximum-likelihood estimate."""
    try:
        dataset = select(table, selection) if model is None else dataset_for(model, table, selection)
        if dataset.dimension > MOST_DRAWN_DIMENSIONS:
            raise TableError(
                f"{dataset.dimension} columns are chosen, and the app draws at most {MOST_DRAWN_DIMENSIONS}. "
                "Choose fewer, or project them to principal components."
            )
        if model is None:
            prepare_sample(dataset.points, dataset.weights, dataset.names)
    except InputError as error:
        return Choice(table, selection, None, str(error), model)
    return Choice(table, selection, dataset, "", model)


def _roles(table: Table) -> dict[str, str]:
    return {name: column.role for name, column in table.columns.items()}
