"""Changes to a selection, one click at a time."""

from dataclasses import replace
from typing import Any

import numpy as np

from lcviz.data.selection import Selection
from lcviz_core import MAX_DIMENSION

MOST_DRAWN_DIMENSIONS = 3


def changed(selection: Selection, **changes: Any) -> Selection:
    """A changed selection, with the rest adjusted so that one click never leads to a needless error."""
    selection = replace(selection, **changes)
    columns = selection.columns or ()
    if "weights" in changes or "labels" in changes:
        columns = tuple(name for name in columns if name not in (selection.weights, selection.labels))
    elif selection.labels in columns:
        selection = replace(selection, labels=None)
    components = selection.components
    if components is None and len(columns) > MAX_DIMENSION:
        if "components" in changes:
            columns = columns[:2]
        else:
            components = "auto"
    elif components not in (None, "auto") and "components" not in changes and 0 < len(columns) < np.max(components):
        components = "auto"
    log = tuple(name for name in selection.log if name in columns)
    asinh = tuple(name for name in selection.asinh if name in columns)
    return replace(selection, columns=columns, components=components, log=log, asinh=asinh)
