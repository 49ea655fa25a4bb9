"""Compact, labelled controls that are bound to parameters, and that look the same on every tab."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param
from bokeh.models import LayoutDOM
from panel.viewable import Viewable

from lcviz.app.state.fit_settings import CutSettings
from lcviz.app.state.tasks import Task
from lcviz.app.state.watching import watch
from lcviz.text import as_html

_COMPACT = """
.MuiTypography-root { font-size: 0.875rem !important; }
.MuiFormControlLabel-root { margin: 0 !important; }
.MuiCheckbox-root { padding: 0.3rem 0.2rem !important; }
.MuiFormLabel-root { font-size: 0.75rem !important; }
"""
_TASK_WORDS = {
    "compiling": "Compiling. Each method and dimension needs this once on a computer; later starts are quick.",
    "waiting": "Waiting for a turn: the server is busy with other work.",
}


def toolbar(*controls: Viewable) -> pn.FlexBox:
    """A row of controls that wraps when the window is narrow."""
    layout = {"align_items": "center", "gap": "0 0.6rem", "styles": {"flex": "none"}}
    return pn.FlexBox(*controls, sizing_mode="stretch_width", margin=(8, 12, 0, 12), **layout)


def choice_buttons(parameter: param.Parameter, **params: Any) -> pmui.RadioButtonGroup:
    """One button for each of a selector's values."""
    style = {"& .MuiToggleButton-root": {"padding": "0.25rem 0.7rem", "fontSize": "0.875rem"}}
    defaults = {"label": "", "description": "", "size": "small", "sx": style, "margin": 0}
    return pmui.RadioButtonGroup.from_param(parameter, **{**defaults, **params})


def tick_box(parameter: param.Parameter) -> pmui.Checkbox:
    """A checkbox with the parameter's label."""
    return pmui.Checkbox.from_param(parameter, description="", size="small", stylesheets=[_COMPACT], margin=0)


def slider(parameter: param.Parameter) -> pmui.FloatSlider:
    """A short slider with the parameter's label."""
    style = {"padding": "0.3rem 0", "marginBottom": 0}
    return pmui.FloatSlider.from_param(
        parameter,
        show_value=False,
        tooltips=False,
        size="small",
        width=84,
        margin=(0, 0),
        sx=style,
        stylesheets=[_COMPACT],
    )


def button(label: str, action: Callable[[], object], **params: Any) -> pmui.Button:
    """A button of second rank, unless told otherwise."""
    defaults = {"variant": "outlined", "size": "small", "margin": 0}
    return pmui.Button(label=label, on_click=lambda _: action(), **{**defaults, **params})


class CutControls:
    """The axis and place of a cut through a 3-D picture, and how far its cells are pulled apart."""

    def __init__(self, settings: CutSettings) -> None:
        self._settings = settings
        self._axis = pmui.Select(label=settings.param.axis.label, size="small", width=104, margin=(6, 0, 0, 0))
        self._axis.param.watch(self._take_axis, "value")
        settings.param.watch(lambda _: self._show_axis(self._axis.options), "axis")
        self._cut, self._spread = slider(settings.param.cut), slider(settings.param.spread)
        self.widgets = [self._axis, self._cut, self._spread]

    def show(self, names: tuple[str, ...], cut: bool, spread: bool) -> None:
        """Offer what applies to the picture on show."""
        if cut:
            self._show_axis(list(names))
        self._axis.visible = self._cut.visible = cut
        self._spread.visible = spread

    def _show_axis(self, names: list[str]) -> None:
        # By name and not by number: the box shows a new name only if its value changes.
        if names:
            self._axis.param.update(options=names, value=names[self._settings.axis])

    def _take_axis(self, *_: object) -> None:
        self._settings.axis = self._axis.options.index(self._axis.value)


def tab_menu(parameter: param.Parameter, titles: Mapping[str, str], **params: Any) -> pmui.TabMenu:
    """Tabs that set a parameter to the keys of `titles`."""
    keys, owner, name = list(titles), parameter.owner, str(parameter.name)
    menu = pmui.TabMenu(items=list(titles.values()), active=0, **params)
    watch(lambda: menu.param.update(active=keys.index(getattr(owner, name))), parameter)
    menu.param.watch(lambda event: owner.param.update({name: keys[event.new]}), "active")
    return menu


def panel_menu(parameter: param.Parameter, height: str, numbered: bool = False, **params: Any) -> pmui.TabMenu:
    """Tabs of second rank, one for each of a selector's values. By default they share the whole width."""
    names = enumerate(parameter.names.items(), start=1)
    titles = {key: f"{number}. {title}" if numbered else title for number, (title, key) in names}
    params = {"variant": "fullWidth", "sizing_mode": "stretch_width", **params}
    tab = {"minHeight": height, "minWidth": 0, "padding": "0 0.25rem" if params["variant"] == "fullWidth" else "0 1rem"}
    style = {"minHeight": height, "borderBottom": 1, "borderColor": "divider", "& .MuiTab-root": tab}
    return tab_menu(parameter, titles, sx=style, **params)


def lazy_places(parameter: param.Parameter, builders: Mapping[str, Callable[[], Viewable]]) -> list[pn.Column]:
    """A place for each of a parameter's values, of which one is visible. Each is filled when it is first shown."""
    places = {key: filling_column() for key in builders}

    def show() -> None:
        for key, place in places.items():
            place.visible = key == getattr(parameter.owner, str(parameter.name))
            if place.visible and not place.objects:
                place.objects = [builders[key]()]

    watch(show, parameter)
    return list(places.values())


def filling_column(*objects: Viewable, **styles: str) -> pn.Column:
    """A column that takes the room there is, and gives it back when the window shrinks."""
    return pn.Column(
        *objects, sizing_mode="stretch_both", margin=0, styles={"min-height": "0", "min-width": "0", **styles}
    )


def bokeh_pane(figure: LayoutDOM) -> pn.pane.Bokeh:
    """A figure that fills its place."""
    return pn.pane.Bokeh(figure, sizing_mode="stretch_both", margin=0)


def scrolling_column(*objects: Viewable) -> pn.Column:
    """A column for text and controls, which scrolls if large type or a small window leaves too little room."""
    return filling_column(*objects, overflow="hidden auto")


def hindrance_html(task: Task) -> str:
    """Why a task is getting nowhere, or nothing if there is no such reason."""
    if task.status == "failed":
        return f'<p class="error" role="alert">{as_html(task.error)}</p>'
    return busy_html(_TASK_WORDS[task.status]) if task.status in _TASK_WORDS else ""


def busy_html(words: str) -> str:
    """Words beside a spinner."""
    return f'<p role="status"><span class="spinner"></span>{words}</p>'


def progress_html(done: int, total: int, label: str) -> str:
    """A progress bar."""
    return f'<progress value="{done}" max="{total}" aria-label="{label}"></progress>'
