"""The preview: the table as it was read, and the controls that correct the reading."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import param
from panel.viewable import Viewable

from lcviz.app.plots.tables import cell_html, frame_rows, table_html
from lcviz.app.state.data import DataState, File
from lcviz.app.views.controls import Control, button, controls, note, pick, text_field
from lcviz.app.views.sidebar.status import remarks
from lcviz.data.errors import counted
from lcviz.data.options import DECIMAL_MARKS, DELIMITERS
from lcviz.data.table import Table
from lcviz.text import as_html

_ROWS_SHOWN = 50
_COLUMNS_SHOWN = 60
_MOST_REMARKS = 20
_MOST_SHEETS = 200
_ENCODINGS = ("utf-8", "utf-16", "windows-1252", "windows-1250", "windows-1251", "mac-roman", "shift-jis", "gb18030")
_CHOICES: dict[str, tuple[str, dict[str, Any]]] = {
    "sheet": ("Sheet or array", {}),
    "encoding": ("Encoding", {name: name for name in _ENCODINGS}),
    "delimiter": ("Delimiter", DELIMITERS),
    "decimal": ("Decimal mark", DECIMAL_MARKS),
    "header": ("Header", {"on": True, "off": False}),
    "skip_rows": ("Rows to skip", {str(count): count for count in range(51)}),
    "skip_footer": ("Rows to skip at the end", {str(count): count for count in range(51)}),
}


class _Dialog(param.Parameterized):
    is_open = param.Boolean()


def preview(data: DataState) -> Viewable:
    """A button, and the dialog that it opens."""
    dialog = _Dialog()

    def describe() -> Iterator[Control | None]:
        file = data.file if data.source == "file" else None
        yield button(
            "Preview, or correct the reading" if file else "Preview",
            partial(setattr, dialog, "is_open", True),
            classes="line",
        )
        if dialog.is_open:
            # The controls that follow go into it.
            yield Control(
                {"kind": "dialog", "label": "The table as it was read"}, lambda _: setattr(dialog, "is_open", False)
            )
            yield from _corrections(data, file) if file else ()
            yield note(_report(data, file.table if file else data.table), "line")

    followed = (data.param[name] for name in ("source", "file", "table", "dataset", "error", "busy"))
    return controls("form", describe, *followed, dialog.param.is_open)


def _corrections(data: DataState, file: File) -> Iterator[Control]:
    def correct(option: str, value: Any) -> None:
        data.read_again(**{option: value})

    reading = file.table.reading if file.table else None
    for option, (label, choices) in _CHOICES.items():
        found = getattr(reading.options, option) if reading else None
        if option == "sheet":
            choices = {name: name for name in file.sheets[:_MOST_SHEETS]}
        if choices and (option in ("sheet", "decimal") or reading is None or found is not None):
            wanted, name = (
                getattr(file.options, option),
                next((name for name in choices if choices[name] == found), found),
            )
            automatic = "auto " if found is None or wanted is not None else f"auto (found: {name})"
            yield pick("select", label, {automatic: None, **choices}, wanted, partial(correct, option))
    spellings = "; ".join(file.options.missing)
    yield text_field(
        "Also missing", spellings, lambda typed: correct("missing", _spellings(typed)), placeholder="-999; n.d."
    )


def _spellings(typed: str) -> tuple[str, ...]:
    return tuple(spelling.strip() for spelling in typed.split(";") if spelling.strip())


def _report(data: DataState, table: Table | None) -> str:
    if data.busy:
        return f'<div class="preview"><p><span class="spinner"></span>{data.busy}…</p></div>'
    error = f'<p class="error">{as_html(data.error)}</p>' if data.error else ""
    if table is None:
        return f'<div class="preview">{error}</div>'
    rows, columns = table.frame.shape
    kind = f"{table.reading.format}, " if table.reading else ""
    size = f"{kind}{counted(rows, 'row')} and {counted(columns, 'column')}."
    start = table.frame.iloc[:_ROWS_SHOWN, :_COLUMNS_SHOWN]
    if start.shape != table.frame.shape:
        size += f" The first {len(start)} rows{f' and {_COLUMNS_SHOWN} columns' if columns > _COLUMNS_SHOWN else ''}:"
    notes = "".join(f'<p class="remark">{as_html(remark)}</p>' for remark in remarks(data)[:_MOST_REMARKS])
    notes = f'<div class="remarks">{notes}</div>'
    head = [f"{cell_html(name)}<small>{table.columns[name].role}</small>" for name in start]
    cells = table_html(["row<small>in the file</small>", *head], frame_rows(start))
    return f'<div class="preview">{error}{notes}<p><b>{as_html(table.title)}</b>: {size}</p>{cells}</div>'
