"""Carrying the choices over to another reading of the same file."""

from dataclasses import replace

from lcviz.analysis.choices import Choices
from lcviz.analysis.defaults import default_choices
from lcviz.analysis.selecting import changed
from lcviz.data.rows import Rows
from lcviz.data.selection import Selection
from lcviz.data.table import Table


def carried_over(choices: Choices, before: Table, after: Table) -> Choices:
    """Every choice about a column that is still there stays. Pins and names follow their rows' numbers in the file."""
    if _rows_source(before) != _rows_source(after):
        return default_choices(after).with_settings_of(choices)
    selection = _carried_selection(choices.selection, before, after)

    def moved(rows: Rows) -> Rows:
        positions = rows.positions[rows.positions < len(before.frame)]
        positions = after.frame.index.get_indexer(before.frame.index[positions])
        return Rows.at(positions[positions >= 0])

    pins = choices.partition.pins
    pins = pins and replace(pins, held=tuple(map(moved, pins.held)), typical=tuple(map(moved, pins.typical)))
    return replace(
        choices,
        selection=replace(selection, rows=choices.selection.rows and moved(choices.selection.rows)),
        parent=choices.parent and carried_over(choices.parent, before, after),
        parts=tuple(carried_over(part, before, after) for part in choices.parts),
        partition=replace(choices.partition, pins=pins),
        names=tuple(replace(name, members=moved(name.members)) for name in choices.names),
    )


def _carried_selection(selection: Selection, before: Table, after: Table) -> Selection:
    """A column is ticked or unticked as the user left it. If the user left it alone, it follows its new role."""
    usual_before = default_choices(before).selection
    usual = default_choices(after).selection
    new_names = _new_names(before, after)

    def carried(field: str) -> tuple[str, ...]:
        old = set(getattr(selection, field) or ())
        old_usual = set(getattr(usual_before, field) or ())
        added = {new_names.get(name) for name in old - old_usual}
        removed = {new_names.get(name) for name in old_usual - old}
        wanted = (set(getattr(usual, field) or ()) | added) - removed
        return tuple(name for name in after.numeric_names if name in wanted)

    labels = usual.labels if selection.labels == usual_before.labels else new_names.get(selection.labels or "")
    weights = new_names.get(selection.weights or "")
    known = new_names.get(selection.known or "")
    wanted = [name for name in carried("columns") if name not in (labels, known)]
    # The order of the columns is that of the axes.
    ordered = [new_names.get(name) for name in selection.columns or ()]
    columns = [*(name for name in ordered if name in wanted), *(name for name in wanted if name not in ordered)]
    if not columns:
        return usual
    log = carried("log")
    selection = replace(
        selection,
        labels=labels,
        weights=weights if weights in after.numeric_names else None,
        known=known,
        log=log,
        asinh=tuple(name for name in carried("asinh") if name not in log),
    )
    return changed(selection, columns=tuple(columns))


def _new_names(before: Table, after: Table) -> dict[str, str]:
    """For each column that is still there. Another encoding or header renames columns, and leaves them in place."""
    new_names = {name: name for name in before.columns if name in after.columns}
    if len(before.columns) == len(after.columns):
        pairs = zip(before.columns, after.columns, strict=True)
        new_names |= {old: new for old, new in pairs if old not in after.columns and new not in before.columns}
    return new_names


def _rows_source(table: Table) -> tuple[str | None, bool] | None:
    """Another sheet or another shape has other rows."""
    return (table.reading.options.sheet, bool(table.reading.options.reshape)) if table.reading else None
