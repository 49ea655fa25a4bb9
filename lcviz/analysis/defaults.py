"""The one set of defaults. The app, `explore`, `analyse` and the command line all begin with these choices."""

import re
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from lcviz.analysis.choices import Choices
from lcviz.data.selection import Selection
from lcviz.data.table import Table
from lcviz.data.transforms import Transform

_ROWS_PEEKED = 10_000
_LABEL_NAME = re.compile(r"((true|class|ground)[ _.-]?)?(labels?|class(es)?|target|truth)", re.IGNORECASE)


def default_choices(table: Table) -> Choices:
    """Every measurement is used, the view and the number of clusters are found, and rows with gaps are kept."""
    named_as_labels = [name for name in table.label_names if _LABEL_NAME.fullmatch(name)]
    columns = tuple(name for name in table.names("measurement") if name not in named_as_labels)
    # The classes of a bundled or generated table are known to be its labels. In a user's, only a name can say so.
    candidates = named_as_labels if table.reading else table.names("category")
    classes = {name: table.frame[name].head(_ROWS_PEEKED).nunique() for name in candidates}
    labels = min(classes, key=lambda name: (classes[name] < 2, classes[name]), default=None)
    return Choices(Selection(columns or None, labels=labels, components="auto", keeps_gaps=True))


def overruled(selection: Selection, **given: Any) -> Selection:
    """With the fields that a user has given. A column that is given one use loses any that it had by default."""
    selection = replace(selection, **given)
    if "columns" not in given and selection.columns is not None:
        other_uses = [given.get(use) for use in ("weights", "labels", "known")]
        columns = tuple(name for name in selection.columns if name not in other_uses)
        selection = replace(selection, columns=columns or None)
    if "labels" not in given and selection.labels in (*(selection.columns or ()), selection.weights, selection.known):
        selection = replace(selection, labels=None)
    return selection


def with_channel_transforms(
    table: Table, columns: tuple[str, ...], transforms: tuple[Transform | None, ...]
) -> tuple[Transform | None, ...]:
    """The automatic view takes the asinh of each fluorescence channel that has no transform of the user's."""
    cofactors = [table.columns[name].cofactor for name in columns]
    if not any(cofactors):
        return transforms
    usual = [Transform("asinh", cofactor) if cofactor else None for cofactor in cofactors]
    return tuple(own or other for own, other in zip_longest(transforms, usual))
