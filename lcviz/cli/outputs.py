"""What `--output` writes, which its suffix decides."""

import math
import os
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

import pandas as pd

from lcviz.analysis.saved import SUFFIX, analysis_bytes, model_bytes
from lcviz.analysis.shapes import SHAPE_TABLES
from lcviz.analysis.value import Analysis
from lcviz.cli.arguments import explain
from lcviz.cli.report import Report, announced, as_json
from lcviz.data.atomic import check_writable
from lcviz.data.dataset import Dataset, row_numbers
from lcviz.data.errors import TableError, quoted
from lcviz.data.export import TABLE_SUFFIXES, table_bytes
from lcviz.figures import rendering
from lcviz_core.errors import InputError, OutlierWarning

Makers = dict[Path, Callable[[str], bytes]]  # Each gets its file's suffix.
FIT_SUFFIXES = (SUFFIX, ".npz", ".json", *TABLE_SUFFIXES, *rendering.SUFFIXES)
_FIGURE_WIDTH = 470  # About one column of a journal


def check_outputs(arguments: Namespace, suffixes: tuple[str, ...]) -> None:
    """Refuse an output that cannot be written now, not after a long fit."""
    inputs = [Path(path) for name in ("file", "model") if (path := getattr(arguments, name, None))]
    inputs += map(Path, getattr(arguments, "more", ()))
    wanted = [(path, suffixes) for path in arguments.output]
    wanted += [(path, (*TABLE_SUFFIXES, *rendering.SUFFIXES)) for path in getattr(arguments, "shares", ())]
    for path, known in wanted + [(path, TABLE_SUFFIXES) for path in shape_paths(arguments).values()]:
        name = quoted(path.name)
        if path.suffix.lower() not in known:
            raise TableError(f"Cannot tell what to write to {name}. End its name in one of {', '.join(known)}.")
        if os.path.isdir(path):
            raise TableError(f"Cannot write {name}: it is a folder.")
        if not os.path.isdir(path.parent) or not os.access(path.parent, os.W_OK):
            raise TableError(f"Cannot write {name}: its folder does not exist, or is read-only.")
        if os.path.exists(path) and any(os.path.exists(source) and path.samefile(source) for source in inputs):
            raise TableError(f"Writing {name} would replace the input. Choose another name.")
        check_writable(path)


def shape_paths(arguments: Namespace) -> dict[str, Path]:
    return {name: path for name in SHAPE_TABLES if (path := getattr(arguments, name, None)) is not None}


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
    analysis: Analysis,
    model: Any,
    summary: dict[str, Any],
    make_table: Callable[[], pd.DataFrame],
    notes: list[str],
    plot: Callable[..., Any],
    words: str,
    page: Callable[[], bytes] = bytes,
    further: Makers | None = None,
) -> Report:
    """The report of `fit` or `cluster`. `words` are printed unless --json is given. `further` makes other files."""
    table = cache(make_table)
    picture = cache(partial(plot, arguments.plot, width=_FIGURE_WIDTH))

    def content(suffix: str) -> bytes:
        if suffix == ".html":
            return page()
        if suffix == SUFFIX:
            return analysis_bytes(analysis, page=_page_of(arguments))
        if suffix == ".npz":
            return model_bytes(model)
        if suffix == ".json":
            return as_json(summary).encode()
        if suffix in rendering.SUFFIXES:
            return rendering.figure_bytes(picture(), suffix)
        return table_bytes(table(), suffix)

    def shapes(name: str, suffix: str) -> bytes:
        return table_bytes(SHAPE_TABLES[name](model, analysis.dataset.names), suffix)

    makers: Makers = dict.fromkeys(arguments.output, content)
    makers |= {path: partial(shapes, name) for name, path in shape_paths(arguments).items()}
    text = as_json(summary) if arguments.json else words
    return with_files(text, notes, makers | (further or {}))


def with_files(text: str, notes: list[str], makers: Makers) -> Report:
    """Whatever goes wrong in one maker costs only that file."""
    files = {}
    refusals = []
    for path, make in makers.items():
        try:
            with announced(f"making {path}"):
                files[path] = make(path.suffix.lower())
        except Exception as error:
            refusals.append(InputError(f"Cannot make {quoted(path.name)}. {_cause(error)}"))
    return Report(text, notes, files, refusals)


def _cause(error: Exception) -> str:
    if isinstance(error, InputError):
        return explain(error)
    if isinstance(error, MemoryError):
        return "Out of memory. Use fewer rows or columns, or another kind of file."
    if isinstance(error, OSError):
        return f"The system says: {error}. Mend that, or choose another kind of file."
    return f"That is a fault in lcviz ({type(error).__name__}: {error}). Choose another kind of file, and report it."


def _page_of(arguments: Namespace) -> str:
    """Where the app opens the analysis."""
    if arguments.command == "cluster":
        return "tab=cluster"
    return "tab=fit" if arguments.labels is None else "tab=fit&fit.groups=1"


def table_report(
    arguments: Namespace, table: pd.DataFrame, notes: list[str], text: str | None = None, further: Makers | None = None
) -> Report:
    """The report of `score` or `sample`: the table goes to standard output unless it has a file or `text` is given."""
    if text is None:
        text = "" if arguments.output else table_bytes(table, ".csv").decode("utf-8-sig")
    return with_files(text, notes, dict.fromkeys(arguments.output, partial(table_bytes, table)) | (further or {}))
