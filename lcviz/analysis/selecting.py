"""The first selection from a table, and changes to it."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from lcviz.data.selection import Selection
from lcviz.data.table import Table
from lcviz_core import MAX_DIMENSION

MOST_DRAWN_DIMENSIONS = 3
_ROWS_PEEKED = 10_000
_LABEL_NAME = re.compile(r"((true|class|ground)[ _.-]?)?(labels?|class(es)?|target|truth)", re.IGNORECASE)


def first_selection(table: Table) -> Selection:
    """Every measurement, projected if there are too many to draw.

    A user's table gets the automatic view and keeps its gaps, and only a column whose name says so holds labels. An
    example gets two principal components, as its links expect, and its coarsest category for labels.
    """
    named = [name for name in table.label_names if _LABEL_NAME.fullmatch(name)]
    candidates = named if table.reading else table.names("category")
    columns = tuple(name for name in table.names("measurement") if name not in named)
    classes = {name: table.frame[name].head(_ROWS_PEEKED).nunique() for name in candidates}
    labels = min(classes, key=lambda name: (classes[name] < 2, classes[name]), default=None)
    selection = Selection(columns or None, labels=labels, keeps_gaps=table.reading is not None)
    is_wide = len(columns) > MOST_DRAWN_DIMENSIONS
    return replace(selection, components="auto" if table.reading else 2) if is_wide else selection


def changed(selection: Selection, **changes: Any) -> Selection:
    """A changed selection, with the rest adjusted so that one click never leads to a needless error."""
    selection = replace(selection, **changes)
    columns = selection.columns or ()
    if "weights" in changes or "labels" in changes:
        columns = tuple(name for name in columns if name not in (selection.weights, selection.labels))
    elif selection.labels in columns:
        selection = replace(selection, labels=None)
    components, is_wide = selection.components, len(columns) > MAX_DIMENSION
    if "components" in changes:
        columns = columns[:2] if components is None and is_wide else columns
    elif components == "auto":
        components = None if "columns" in changes and 0 < len(columns) <= MOST_DRAWN_DIMENSIONS else components
    elif components is not None and 0 < len(columns) < np.max(components):
        components = None
    if components is None and len(columns) > MAX_DIMENSION:
        components = "auto"
    log, asinh = (tuple(name for name in names if name in columns) for names in (selection.log, selection.asinh))
    return replace(selection, columns=columns, components=components, log=log, asinh=asinh)
