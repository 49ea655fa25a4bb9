"""From the command line's options to an analysis."""

import sys
from argparse import Namespace
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from lcviz.analysis.density import for_a_density
from lcviz.analysis.nesting import whole
from lcviz.analysis.opening import content_of, holds_an_analysis, open_content
from lcviz.analysis.pinning import lost_edits
from lcviz.analysis.value import Analysis
from lcviz.analysis.view.account import account
from lcviz.cli.choices import changed_by_options
from lcviz.data.dataset import Dataset
from lcviz.data.errors import TableError, listed, quoted
from lcviz.data.limits import MOST_FILE_BYTES
from lcviz.data.options import ReadOptions
from lcviz.data.selection import Selection
from lcviz.data.spreadsheet import check_sheet_length
from lcviz_core import MAX_DIMENSION


def read_input(arguments: Namespace) -> tuple[Analysis, bool]:
    """What the FILE argument names, and whether that is a saved analysis."""
    given: dict[str, Any] = {field.name: getattr(arguments, field.name, None) for field in fields(ReadOptions)}
    options, is_file = replace(ReadOptions(**given), missing=tuple(arguments.missing)), arguments.file != "-"
    name = Path(arguments.file).name if is_file else "standard input"
    content = content_of(Path(arguments.file)) if is_file else sys.stdin.buffer.read(MOST_FILE_BYTES + 1)
    if (is_saved := holds_an_analysis(content, name)) and options != ReadOptions():
        raise TableError(f"{quoted(name)} holds a table that has been read already. Leave out the options for reading.")
    analysis = open_content(content, name, options, is_file).analysis
    if any(path.suffix.lower() == ".xlsx" for path in arguments.output):
        check_sheet_length(len(analysis.table.frame))
    return analysis, is_saved


def analysis_to_fit(arguments: Namespace) -> tuple[Analysis, list[str]]:
    """What `fit` or `cluster` was asked for, and notes on all that was guessed or left out.

    A saved analysis keeps each of its choices that no option changes.
    """
    analysis, is_saved = read_input(arguments)
    table = analysis.table
    before = whole(analysis.choices)
    if arguments.command != "cluster":
        # A density is of complete rows in their own columns, unless a saved analysis has chosen otherwise.
        saved = for_a_density(replace(analysis, choices=before)).choices if is_saved else None
        before = saved or replace(before, selection=Selection(before.selection.columns))
    choices = changed_by_options(before, arguments, table)
    keeps_model = arguments.command == "cluster" and choices == before
    analysis = replace(analysis, choices=choices, applied=analysis.applied if keeps_model else None)
    dataset, selection = analysis.dataset, choices.selection
    if dataset.dimension > MAX_DIMENSION:
        transposed = (
            " With more columns than rows, it may be transposed." if dataset.dimension > len(dataset.rows) else ""
        )
        raise TableError(
            f"The table gives {dataset.dimension:,} columns, and a density can have at most {MAX_DIMENSION}."
            f"{transposed} Choose some with --columns A,B, or project them with --pca D."
        )
    notes = reading_notes(dataset)
    # The view is the default of `cluster`, which describes it only on request.
    describes_view = selection.components == "auto" and (arguments.command != "cluster" or arguments.verbose)
    if describes_view and dataset.projection is not None and dataset.names != dataset.columns:
        notes += [f"note: {sentence}" for sentence in account(dataset.projection)]
    used = {*dataset.columns, selection.weights, selection.labels, selection.known}
    unused = [name for name in table.columns if name not in used]
    if unused and not is_saved and arguments.columns is None:
        notes.append(
            f"note: Not taken as measurements: {listed(unused)}. To choose the columns yourself, use --columns."
        )
    if lost := lost_edits(before.partition, choices.partition):
        notes.append(
            f"note: {lost.capitalize()} that do not suit these options are left out. The saved analysis has them."
        )
    return analysis, notes


def reading_notes(dataset: Dataset) -> list[str]:
    """A warning for each guess of the reader, and for each reason why rows were left out."""
    guesses = dataset.table.reading.warnings if dataset.table.reading else ()
    return [f"warning: {text}" for text in (*guesses, *dataset.left_out_remarks(), *dataset.gap_remarks())]
