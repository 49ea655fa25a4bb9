"""The small controls that the sidebar is made of."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from lcviz.app.state.watching import watch
from lcviz.app.views.components import BROWSER, LiveHTML
from lcviz.app.views.sheet import SHEET_STYLES

DATA_STYLES = (BROWSER / "data.css").read_text(encoding="utf-8")
MARGIN = (6, 8)
WIDE = {"sizing_mode": "stretch_width", "margin": MARGIN}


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
    return LiveHTML(html, **{"stylesheets": [SHEET_STYLES, DATA_STYLES], "margin": MARGIN, **options})


def toggles(options: dict[str, Any], parameter: param.Parameter | None = None) -> pmui.RadioButtonGroup:
    """A row of buttons of which one is down, bound to a parameter if one is given."""
    style = {"width": "100%", "& .MuiToggleButton-root": {"flex": "1 1 auto", "py": 0.4, "whiteSpace": "nowrap"}}
    group = pmui.RadioButtonGroup(options=options, size="small", sx=style, **WIDE)
    if parameter is not None:
        bind(group, parameter)
    return group


def bind(widget: Any, parameter: param.Parameter) -> Any:
    """Keep a widget and a parameter equal."""
    owner, name = parameter.owner, str(parameter.name)
    watch(lambda: setattr(widget, "value", getattr(owner, name)), parameter)
    on_edit(widget, partial(getattr, owner, name), partial(setattr, owner, name))
    return widget


def on_edit(widget: Any, current: Callable[[], Any], change: Callable[[Any], None]) -> None:
    """Call `change` when the user edits a widget, but not when it is only brought up to date with `current`."""
    widget.param.watch(lambda event: change(event.new) if event.new != current() else None, "value")
