"""The small controls that the sidebar is made of."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from lcviz.state.watching import watch
from lcviz.text import as_html
from lcviz.views.components import BROWSER, LiveHTML

DATA_STYLES = (BROWSER / "data.css").read_text(encoding="utf-8")
MARGIN = (6, 8)
WIDE = {"sizing_mode": "stretch_width", "margin": MARGIN}
_LONGEST_CELL = 60


def stack(*parts: Any, **options: Any) -> pn.Column:
    """Parts one above the other, as wide as their place."""
    return pn.Column(*parts, sizing_mode="stretch_width", margin=0, **options)


def side_by_side(*parts: Any) -> pn.Row:
    """Parts that share the width equally, however long their text is."""
    for part in parts:
        if part.sizing_mode == "stretch_width":
            part.styles = {**part.styles, "min-width": "0"}
    return pn.Row(*parts, sizing_mode="stretch_width", margin=0)


def text(html: str = "", **options: Any) -> LiveHTML:
    """HTML in which anything of the user's has been escaped."""
    return LiveHTML(html, **{"stylesheets": [DATA_STYLES], "margin": MARGIN, **options})


def toggles(label: str, options: dict[str, Any], parameter: param.Parameter | None = None) -> pmui.RadioButtonGroup:
    """A row of buttons of which one is down, bound to a parameter if one is given."""
    style = {"width": "100%", "& .MuiToggleButton-root": {"flex": "1 1 auto", "py": 0.4, "whiteSpace": "nowrap"}}
    group = pmui.RadioButtonGroup(options=options, size="small", sx=style, **WIDE)
    if parameter is not None:
        bind(group, parameter)
    return group


def bind(widget: Any, parameter: param.Parameter) -> Any:
    """Keep a widget and a parameter equal. A value that the parameter refuses is taken back."""
    owner, name = parameter.owner, parameter.name

    def show() -> None:
        widget.value = getattr(owner, name)

    def take(value: Any) -> None:
        if value != getattr(owner, name):
            try:
                setattr(owner, name, value)
            except ValueError:
                show()

    watch(show, parameter)
    widget.param.watch(lambda event: take(event.new), "value")
    return widget


def on_edit(widget: Any, current: Callable[[], Any], change: Callable[[Any], None]) -> None:
    """Call `change` when the user edits a widget, but not when it is only brought up to date with `current`."""
    widget.param.watch(lambda event: change(event.new) if event.new != current() else None, "value")


def html_table(names: Sequence[object], rows: Iterable[Sequence[object]], subtitles: Sequence[str] = ()) -> str:
    """A table of the user's cells, which scrolls within its place. The first column holds the row numbers."""
    below = [f"<small>{subtitle}</small>" for subtitle in subtitles] or [""] * len(names)
    head = "".join(f"<th>{_cell(name)}{more}</th>" for name, more in zip(names, below, strict=True))
    body = "".join(f"<tr>{''.join(f'<td>{_cell(cell)}</td>' for cell in row)}</tr>" for row in rows)
    return f'<div class="sheet" tabindex="0"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else f"{value:.10g}"
    shown = "" if value is None or str(value) == "<NA>" else str(value)
    return as_html(shown if len(shown) <= _LONGEST_CELL else shown[: _LONGEST_CELL - 1] + "…")
