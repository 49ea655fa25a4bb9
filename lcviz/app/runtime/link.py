"""The link that brings back what a visitor sees. It holds generators, examples and drawn points, and never a file."""

from dataclasses import replace
from typing import Any

import param

from lcviz.analysis.axes import axis_names
from lcviz.analysis.choices import Choices
from lcviz.analysis.nesting import whole
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.link_fields import query_of
from lcviz.app.runtime.menus import MENUS
from lcviz.app.runtime.origins import Drawn, Example, Generated, Origin, Uploaded
from lcviz.app.runtime.session import Session
from lcviz.app.runtime.watching import watch
from lcviz.data.selection import Selection
from lcviz.data.table import Table

LONGEST_ROWS = 3000  # Letters of pins, or of names. Some servers and mail programs refuse far longer links.


class Link(param.Parameterized):
    """Follows a session."""

    query = param.String(doc="What comes after the question mark")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.omissions = session, ""  # A message, if the link leaves anything out
        shown = (parameter for display in session.displays.values() for parameter in display.parameters)
        watch(self._write, session.param.tab, session.editor.param.workspace, *shown)

    def _write(self) -> None:
        editor = self._session.editor
        origin, choices, left_out = editor.workspace.origin, whole(editor.analysis.choices), []
        values = {"tab": self._session.tab} | _origin_values(origin)
        if isinstance(origin, Uploaded):
            left_out.append("your file, with its columns, pins and names")
        elif isinstance(origin, Example):
            usual = editor.store.open(origin).analysis.choices.selection
            values |= _selection_values(choices.selection, usual, editor.analysis.table)
        if choices.parts:
            left_out.append("the parts that you opened")
        if editor.workspace.model is not None:
            left_out.append("the saved mixture")
        if self._session.tab == "draw" and any(
            board.coordinates for board in editor.workspace.boards if board != origin
        ):
            left_out.append("the drawn points that are not the data in use")
        values |= _menu_values(choices, left_out)
        if not isinstance(origin, Uploaded):
            values |= _row_values(replace(editor.analysis, choices=choices), left_out)
        advice = "To pass on everything, use Save analysis in the sidebar."
        self.omissions = f"The link leaves out {'; and '.join(left_out)}. {advice}" if left_out else ""
        self.query = query_of(values | display_values(self._session))


def display_values(session: Session) -> dict[str, Any]:
    return {
        display.link_name(parameter): getattr(display, str(parameter.name))
        for display in session.displays.values()
        if display.is_in_every_link or display.tab == session.tab
        for parameter in display.parameters
        if display.is_in_link(parameter, session.editor.workspace.origin)
    }


def _origin_values(origin: Origin) -> dict[str, Any]:
    """Written even where they are the defaults, so that a reader of the link sees what to change."""
    if isinstance(origin, Generated):
        names = ("corners",) if origin.generator == "polygon" else ("dimension", "size", "seed")
        return {name: getattr(origin, name) for name in ("generator", *names)}
    if isinstance(origin, Drawn):
        return {"dimension": origin.dimension, "points": origin.coordinates}
    return {"example": origin.example} if isinstance(origin, Example) else {"source": "file"}


def _selection_values(selection: Selection, usual: Selection, table: Table) -> dict[str, Any]:
    """How a selection from an example differs from its first. Columns go by their numbers, from 1."""
    numbers = {name: position for position, name in enumerate(table.columns, start=1)}

    def values(chosen: Selection) -> dict[str, Any]:
        return {
            "columns": tuple(numbers.get(name, 0) for name in chosen.columns or ()),
            "labels": numbers.get(chosen.labels or "", 0),
            "weights": numbers.get(chosen.weights or "", 0),
            "pca": chosen.components or 0,
            **{kind: tuple(numbers[name] for name in getattr(chosen, kind)) for kind in ("log", "asinh")},
            "standardise": chosen.standardise,
        }

    return {name: value for name, value in values(selection).items() if value != values(usual)[name]}


def _menu_values(choices: Choices, left_out: list[str]) -> dict[str, Any]:
    """A saved analysis may have settings that no menu offers."""
    values, followed = {}, Choices()
    for menu in MENUS:
        if (value := menu.value(choices)) != menu.default and value in menu.options.values():
            values[menu.link_name], followed = value, menu.applied(followed, value)
    own = replace(choices.partition, pins=None, alternative=0)
    if (followed.solver, followed.partition, followed.seed) != (choices.solver, own, choices.seed):
        left_out.append("the settings that the app has no menu for")
    return values


def _row_values(analysis: Analysis, left_out: list[str]) -> dict[str, Any]:
    choices, columns = analysis.choices, list(analysis.table.columns)
    values: dict[str, Any] = {}
    if choices.cases is not None:
        values["fit.cases"] = choices.cases
    if choices.colour in columns:
        values["cluster.colour"] = columns.index(choices.colour) + 1
    if choices.axes and set(choices.axes) <= set(axis_names(analysis.dataset)):
        values["cluster.axes"] = choices.axes
    if choices.partition.alternative:
        values["cluster.alternative"] = choices.partition.alternative + 1
    pins = choices.partition.pins
    long_values: dict[str, dict[str, Any]] = {
        "the pins": {"cluster.pins": pins.held, "cluster.typical": pins.typical} if pins else {},
        "the clusters' names": {f"cluster.name{number}": name for number, name in enumerate(choices.names, 1)},
    }
    for words, own in long_values.items():
        if len(query_of(own)) > LONGEST_ROWS:
            left_out.append(f"{words}, which are too many")
        else:
            values |= own
    return values
