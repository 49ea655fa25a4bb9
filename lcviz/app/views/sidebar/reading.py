"""The preview: the table as it was read, and the controls that correct the reading."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui
from panel.viewable import Viewable, Viewer

from lcviz.app.state.data import DataState, File
from lcviz.app.state.watching import watch
from lcviz.app.views.controls import button
from lcviz.app.views.sheet import cell_html, frame_rows, sheet_html
from lcviz.app.views.sidebar.parts import WIDE, side_by_side, stack, text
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
}
_AUTOMATIC = object()


class PreviewDialog(Viewer):
    """A button, and the dialog that it opens."""

    def __init__(self, data: DataState) -> None:
        super().__init__()
        self._data = data
        self._is_updating = False
        self._selects = {
            option: pmui.Select(label=label, options={"auto": _AUTOMATIC}, size="small", **WIDE)
            for option, (label, _) in _CHOICES.items()
        }
        self._missing = pmui.TextInput(label="Also missing", placeholder="-999; n.d.", size="small", **WIDE)
        selects = list(self._selects.values())
        self._controls = stack(side_by_side(*selects[:4]), side_by_side(*selects[4:], self._missing))
        self._report = text()
        self._dialog = pmui.Dialog(
            stack(self._controls, self._report),
            title="The table as it was read",
            title_variant="h6",
            width_option="lg",
            close_on_click=True,
            show_close_button=True,
            sx={"& .MuiDialog-paper": {"width": "60rem", "backgroundImage": "none"}},
            margin=0,
        )
        layout = {"sizing_mode": "stretch_width", "margin": (0, 8, 4, 8), "sx": {"paddingBlock": "0.15rem !important"}}
        self._button = button("Preview", partial(setattr, self._dialog, "open", True), **layout)
        for option, select in self._selects.items():
            select.param.watch(lambda event, option=option: self._correct(option, event.new), "value")
        self._missing.param.watch(lambda event: self._correct("missing", _spellings(event.new)), "value")
        followed = (data.param[name] for name in ("source", "file", "table", "dataset", "error", "busy"))
        watch(self._show, *followed, self._dialog.param.open)

    def __panel__(self) -> Viewable:
        return stack(self._button, self._dialog)

    def _correct(self, option: str, value: Any) -> None:
        if not self._is_updating:
            self._data.read_again(**{option: None if value is _AUTOMATIC else value})

    def _show(self) -> None:
        data = self._data
        file = data.file if data.source == "file" else None
        self._button.label = "Preview, or correct the reading" if file else "Preview"
        if not self._dialog.open:
            return
        table = file.table if file else data.table
        self._is_updating = True
        try:
            with pn.io.hold():
                self._controls.visible = file is not None
                if file and not data.busy:
                    self._show_options(file)
                self._report.html = _report(data, table)
        finally:
            self._is_updating = False

    def _show_options(self, file: File) -> None:
        asked, reading = file.options, file.table.reading if file.table else None
        for option, select in self._selects.items():
            choices, wanted = _CHOICES[option][1], getattr(asked, option)
            found = getattr(reading.options, option) if reading else None
            if option == "sheet":
                choices = {name: name for name in file.sheets[:_MOST_SHEETS]}
                select.visible = bool(choices)
            elif option != "decimal":
                select.visible = reading is None or found is not None
            name = next((name for name, value in choices.items() if value == found), found)
            # The finding goes in the label. In the chosen option's name, a slow browser would send the old name back.
            finding = "" if found is None or wanted is not None else f" (found: {name})"
            select.param.update(
                label=_CHOICES[option][0] + finding,
                options={"auto": _AUTOMATIC, **choices},
                value=_AUTOMATIC if wanted is None else wanted,
            )
        self._missing.value = "; ".join(asked.missing)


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
    cells = sheet_html(["row<small>in the file</small>", *head], frame_rows(start))
    return f'<div class="preview">{error}{notes}<p><b>{as_html(table.title)}</b>: {size}</p>{cells}</div>'
