"""What `--output` writes, which its suffix decides."""

import math
import os
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from lcviz.cli.report import Report, render
from lcviz.data.atomic import check_writable
from lcviz.data.dataset import Dataset, row_numbers
from lcviz.data.errors import TableError, quoted
from lcviz.data.export import TABLE_SUFFIXES, model_bytes, table_bytes, with_results
from lcviz_core.errors import OutlierWarning

FIT_SUFFIXES = (".npz", ".json", *TABLE_SUFFIXES)


def check_outputs(arguments: Namespace, suffixes: tuple[str, ...]) -> None:
    """Refuse an output that cannot be written now, not after a long fit."""
    inputs = [Path(path) for name in ("file", "model") if (path := getattr(arguments, name, None))]
    for path in arguments.output:
        name = quoted(path.name)
        if path.suffix.lower() not in suffixes:
            raise TableError(f"Cannot tell what to write to {name}. End its name in one of {', '.join(suffixes)}.")
        if os.path.isdir(path):
            raise TableError(f"Cannot write {name}: it is a folder.")
        if not os.path.isdir(path.parent) or not os.access(path.parent, os.W_OK):
            raise TableError(f"Cannot write {name}: its folder does not exist, or is read-only.")
        if os.path.exists(path) and any(os.path.exists(source) and path.samefile(source) for source in inputs):
            raise TableError(f"Writing {name} would replace the input. Choose another name.")
        check_writable(path)


def describe(dataset: Dataset) -> dict[str, Any]:
    """The facts about the data with which every summary starts."""
    facts = {"n": len(dataset.points), "d": dataset.dimension, "columns": list(dataset.columns)}
    if dataset.projection is not None and dataset.is_projected:
        facts["explained_variance"] = dataset.projection.explained.tolist()
    if dataset.left_out:
        facts["left_out"] = len(dataset.table.frame) - len(dataset.rows)
    return facts


@contextmanager
def far_rows_noted(dataset: Dataset, message: str, notes: list[str]) -> Iterator[None]:
    """Turn the library's warning of far rows into a note that names them as the file does, in place of {rows}."""
    show = warnings.showwarning

    def note_or_show(warning: Any, *details: Any) -> None:
        if isinstance(warning, OutlierWarning):
            notes.append("warning: " + message.format(rows=row_numbers(dataset.table, dataset.rows[warning.rows])))
        else:
            show(warning, *details)

    with warnings.catch_warnings(action="always", category=OutlierWarning):
        warnings.showwarning = note_or_show  # type: ignore[assignment]
        yield


def finite_or_none(number: float) -> float | None:
    """JSON has no infinity."""
    return float(number) if math.isfinite(number) else None


def fit_report(
    arguments: Namespace,
    dataset: Dataset,
    model: Any,
    summary: dict[str, Any],
    results: Callable[[], Mapping[str, ArrayLike]],
    notes: list[str],
    page: Callable[[], bytes] = bytes,
) -> Report:
    """The report of `fit` or `cluster`. `results` gives the columns to add to the table, if one is written."""
    table = cache(lambda: with_results(dataset, results()))

    def content(suffix: str) -> bytes:
        if suffix == ".html":
            return page()
        if suffix == ".npz":
            return model_bytes(model, dataset)
        return render(summary, as_json=True).encode() if suffix == ".json" else table_bytes(table(), suffix)

    files = {path: content(path.suffix.lower()) for path in arguments.output}
    return Report(render(summary, as_json=arguments.json), notes, files)


def table_report(arguments: Namespace, table: pd.DataFrame, notes: list[str], text: str | None = None) -> Report:
    """The report of `score` or `sample`: the table goes to standard output unless it has a file or `text` is given."""
    files = {path: table_bytes(table, path.suffix.lower()) for path in arguments.output}
    if text is None:
        text = "" if files else table_bytes(table, ".csv").decode("utf-8-sig")
    return Report(text, notes, files)
