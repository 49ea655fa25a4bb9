"""The preview: the table as it was read, and the controls that correct the reading."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import param

from lcviz.app.host.components import Part
from lcviz.app.runtime.changes import read_again
from lcviz.app.runtime.editor import Editor
from lcviz.app.runtime.origins import Uploaded
from lcviz.app.tabs.sidebar.status import remarks
from lcviz.app.ui.controls import Control, button, check, controls, note, pick, text_field
from lcviz.app.ui.html import cell_html, frame_rows, table_html
from lcviz.data.errors import counted
from lcviz.data.options import DECIMAL_MARKS, DELIMITERS
from lcviz.data.reading.columns.numbers import typed_number
from lcviz.data.reading.formats.fcs import FCS_FORMAT
from lcviz.data.table import Table
from lcviz.text import as_html

_ROWS_SHOWN = 50
_COLUMNS_SHOWN = 60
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


def preview(editor: Editor) -> Part:
    """A button, and the dialog that it opens."""
    dialog = _Dialog()

    def describe() -> Iterator[Control | None]:
        origin = editor.offered.origin
        file = origin if isinstance(origin, Uploaded) and editor.store.can_be_read_again(origin) else None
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
            yield from _corrections(editor, file) if file else ()
            yield note(_report(editor, editor.offered_table), "line")

    followed = (editor.param[name] for name in ("workspace", "draft", "error", "busy"))
    return controls("form", describe, *followed, dialog.param.is_open)


def _corrections(editor: Editor, file: Uploaded) -> Iterator[Control]:
    def correct(option: str, value: Any) -> None:
        read_again(editor, **{option: value})

    reading = editor.offered_table.reading if editor.offered_table else None
    sheets = reading.sheets if reading else editor.sheets
    for option, (label, choices) in _CHOICES.items():
        found = getattr(reading.options, option) if reading else None
        if option == "sheet":
            choices = {name: name for name in sheets[:_MOST_SHEETS]}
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
    yield check("Keep codes such as -999 as numbers", file.options.keep_codes, partial(correct, "keep_codes"))
    if reading is None and "reshape" in editor.error:
        yield button("Read it without reshaping", partial(correct, "reshape", False))
    is_reshaped = bool(reading.options.reshape if reading else file.options.reshape)
    yield check("Reshape a long or transposed table", is_reshaped, partial(correct, "reshape"))
    if reading.format == FCS_FORMAT if reading else file.name.lower().endswith(".fcs"):
        yield check("Compensate", file.options.compensate, partial(correct, "compensate"))
        cofactor = f"{reading.options.cofactor:g}" if reading else ""
        yield text_field("Cofactor", cofactor, partial(_set_cofactor, editor), inputMode="decimal")


def _set_cofactor(editor: Editor, typed: str) -> None:
    """The field then shows the cofactor in use, which is the usual one if no number was typed."""
    number = typed_number(typed)
    read_again(editor, cofactor=number if number is not None and math.isfinite(number) else None)


def _spellings(typed: str) -> tuple[str, ...]:
    return tuple(spelling.strip() for spelling in typed.split(";") if spelling.strip())


def _report(editor: Editor, table: Table | None) -> str:
    if editor.busy:
        return f'<div class="preview"><p><span class="spinner"></span>{editor.busy}…</p></div>'
    error = f'<p class="error">{as_html(editor.error)}</p>' if editor.error else ""
    if table is None:
        return f'<div class="preview">{error}</div>'
    rows, columns = table.frame.shape
    kind = f"{table.reading.format}, " if table.reading else ""
    size = f"{kind}{counted(rows, 'row')} and {counted(columns, 'column')}."
    start = table.frame.iloc[:_ROWS_SHOWN, :_COLUMNS_SHOWN]
    if start.shape != table.frame.shape:
        size += f" The first {len(start)} rows{f' and {_COLUMNS_SHOWN} columns' if columns > _COLUMNS_SHOWN else ''}:"
    notes = "".join(f'<p class="remark">{as_html(remark)}</p>' for remark in remarks(editor))
    notes = f'<div class="remarks">{notes}</div>'
    head = [f"{cell_html(name)}<small>{table.columns[name].role}</small>" for name in start]
    cells = table_html(["row<small>in the file</small>", *head], frame_rows(start))
    return f'<div class="preview">{error}{notes}<p><b>{as_html(table.title)}</b>: {size}</p>{cells}</div>'
