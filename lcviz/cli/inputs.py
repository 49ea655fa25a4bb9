"""From the command line's options to a table, a dataset or a saved model."""

import csv
import sys
from argparse import Namespace
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from lcviz.data.dataset import Dataset
from lcviz.data.errors import TableError, listed, quoted
from lcviz.data.limits import MOST_FILE_BYTES
from lcviz.data.matching import find_column, fitted_names
from lcviz.data.options import ReadOptions
from lcviz.data.reading import read_file, read_table
from lcviz.data.selection import Selection, chosen_columns, select
from lcviz.data.table import Table, coordinate_names
from lcviz.estimators.loading import load
from lcviz_core import MAX_DIMENSION
from lcviz_core.errors import InputError


def read_input(arguments: Namespace) -> Table:
    """The table that the FILE argument names."""
    given: dict[str, Any] = {field.name: getattr(arguments, field.name, None) for field in fields(ReadOptions)}
    options = replace(ReadOptions(**given), missing=tuple(arguments.missing))
    if arguments.file == "-":
        return read_table(sys.stdin.buffer.read(MOST_FILE_BYTES + 1), "standard input", options)
    return read_file(Path(arguments.file), options)


def dataset_to_fit(
    arguments: Namespace, labels: str | None = None, known: str | None = None
) -> tuple[Dataset, list[str]]:
    """The dataset that `fit` or `cluster` was asked for, and notes on all that was guessed or left out."""
    table = read_input(arguments)
    selection = selection_of(arguments, table, labels, known)
    dataset = select(table, selection)
    if dataset.dimension > MAX_DIMENSION:
        transposed = " With more columns than rows, it may be transposed." * (dataset.dimension > len(dataset.rows))
        raise TableError(
            f"The table gives {dataset.dimension:,} columns, and a density can have at most {MAX_DIMENSION}."
            f"{transposed} Choose some with --columns A,B, or project them with --pca D."
        )
    notes = reading_notes(dataset)
    used = {*dataset.columns, selection.weights, selection.labels, selection.known}
    if selection.columns is None and (unused := [name for name in table.columns if name not in used]):
        notes.append(f"note: Not taken as measurements: {listed(unused)}. Choose the columns with --columns.")
    return dataset, notes


def selection_of(arguments: Namespace, table: Table, labels: str | None, known: str | None) -> Selection:
    if arguments.pca and arguments.components and arguments.pca != len(arguments.components):
        raise TableError("--pca and --components ask for different numbers of components. Give only one of them.")
    selection = Selection(
        columns=column_list(table, arguments.columns),
        weights=column_name(table, arguments.weights),
        labels=column_name(table, labels),
        known=column_name(table, known),
        components=arguments.components or arguments.pca,
        standardise=arguments.standardise,
    )

    def transformed(text: str | None) -> tuple[str, ...]:
        is_all = text == "all" and text not in table.columns
        return chosen_columns(table, selection) if is_all else column_list(table, text) or ()

    return replace(selection, log=transformed(arguments.log), asinh=transformed(arguments.asinh))


def reading_notes(dataset: Dataset) -> list[str]:
    """A warning for each guess of the reader, and for each reason why rows were left out."""
    guesses = dataset.table.reading.warnings if dataset.table.reading else ()
    return [f"warning: {text}" for text in (*guesses, *dataset.left_out_remarks())]


def column_list(table: Table, text: str | None) -> tuple[str, ...] | None:
    """The columns in a list such as `A,B`. A name with commas in it is recognised, or can be put in double quotes."""
    if text is None:
        return None
    if text in table.columns:
        return (text,)
    parts = next(csv.reader([" ".join(text.split())], skipinitialspace=True), [])
    by_parts = {tuple(part.strip() for part in name.split(",")): name for name in table.columns if "," in name}
    names = []
    while parts:
        name, length = find_column(table, parts[0]), 1
        if name not in table.columns:
            fitting = [known for known in by_parts if known == tuple(map(str.strip, parts[: len(known)]))]
            name, length = (by_parts[max(fitting, key=len)], max(map(len, fitting))) if fitting else (name, 1)
        names.append(name)
        del parts[:length]
    return tuple(names)


def column_name(table: Table, typed: str | None) -> str | None:
    """The column that an option names, if it was given."""
    return None if typed is None else find_column(table, typed)


def load_model(arguments: Namespace) -> Any:
    """The density or mixture in the MODEL argument."""
    try:
        with arguments.model.open("rb") as file:
            return load(file)
    except OSError as error:
        raise InputError(f"Cannot open {quoted(arguments.model.name)}: {error.strerror}.") from error


def point_names(model: Any) -> tuple[str, ...]:
    """The names of the model's own coordinates."""
    if model.projection_ is not None:
        return model.projection_.names
    return fitted_names(model) or coordinate_names(model.n_features_in_)
