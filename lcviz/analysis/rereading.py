"""Carrying the choices over to another reading of the same file."""

from dataclasses import replace

from lcviz.analysis.choices import Choices
from lcviz.analysis.defaults import default_choices
from lcviz.data.rows import Rows
from lcviz.data.table import Table


def carried_over(choices: Choices, before: Table, after: Table) -> Choices:
    """The selection stays if the columns came out the same. Pins and names follow their rows' numbers in the file."""
    if _sheet(before) != _sheet(after):
        return default_choices(after).with_settings_of(choices)
    selection = choices.selection if _roles(before) == _roles(after) else default_choices(after).selection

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


def _roles(table: Table) -> dict[str, str]:
    return {name: column.role for name, column in table.columns.items()}


def _sheet(table: Table) -> str | None:
    return table.reading.options.sheet if table.reading else None
