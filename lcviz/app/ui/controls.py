"""Rows of the browser's own buttons, menus and sliders, described anew whenever the state changes.

One component holds a whole row. A Panel widget for each control would cost the server ten times as much a page.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Literal, NamedTuple, Unpack

import param

from lcviz.app.host.components import PageComponent, Part
from lcviz.app.runtime.display import CutDisplay
from lcviz.app.runtime.editor import Editor
from lcviz.app.runtime.menus import Menu
from lcviz.app.runtime.watching import watch
from lcviz.app.wire.components import CONTROLS, Field, FieldOptions, Layer

ChoiceKind = Literal["buttons", "tabs", "select"]


class Control(NamedTuple):
    field: Field
    change: Callable[[Any], object] | None = None  # It gets what the browser sent, unchecked.
    parameter: param.Parameter | None = None  # Followed, so that the control stays up to date


def controls(classes: str, describe: Callable[[], Iterable[Control | None]], *followed: param.Parameter) -> Part:
    """`describe` is called now, and whenever one of `followed` or a parameter behind a control changes."""
    changes: dict[str, Callable[[Any], object]] = {}
    watched = set(followed)

    def take(message: Any) -> None:
        match message:
            case {"key": str() as key, "value": value} if key in changes:
                changes[key](value)

    def show() -> None:
        changes.clear()
        fields: list[Field] = []
        for field, change, parameter in filter(None, describe()):
            field.setdefault("key", f"{field['kind']} {field['label'] or len(fields)}")
            fields.append(field)
            if change is not None:
                changes[field["key"]] = change
            if parameter is not None and parameter not in watched:
                watched.add(parameter)
                parameter.owner.param.watch(lambda _: show(), parameter.name)
        row.show({"fields": fields})

    row = PageComponent(CONTROLS, classes, take)
    watch(show, *followed)
    return row


def pick(
    kind: ChoiceKind,
    label: str,
    options: Mapping[str, Any],
    value: Any,
    change: Callable[[Any], object],
    **look: Unpack[FieldOptions],
) -> Control:
    """One of several options. Their names may be the user's text."""
    values = list(options.values())
    place = values.index(value) if value in values else -1

    def take(chosen: Any) -> None:
        if type(chosen) is int and chosen in range(len(values)):
            change(values[chosen])

    return Control({"kind": kind, "label": label, "options": list(options), "value": place, **look}, take)


def choice(
    parameter: Any,
    kind: ChoiceKind = "buttons",
    options: Mapping[str, Any] | None = None,
    label: str = "",
    **look: Unpack[FieldOptions],
) -> Control:
    """The same for a parameter."""
    control = pick(kind, label or parameter.label, options or parameter.get_range(), *_access(parameter), **look)
    return control._replace(parameter=parameter)


def setting(editor: Editor, menu: Menu, shown: str = "", **look: Unpack[FieldOptions]) -> Control:
    """The same for a setting of the analysis. `shown` takes the place of the chosen option's name."""
    value = menu.value(editor.analysis.choices)
    options = dict(menu.options) | ({} if value in menu.options.values() else {str(value): value})
    options = {shown if shown and each == value else name: each for name, each in options.items()}

    def change(chosen: Any) -> None:
        editor.edit(**menu.changes(editor.analysis.choices, chosen))

    return pick("select", menu.label, options, value, change, **look)._replace(parameter=editor.param.analysis)


def check(label: str, value: bool, change: Callable[[bool], object], **look: Unpack[FieldOptions]) -> Control:
    return Control({"kind": "check", "label": label, "value": value, **look}, lambda ticked: change(ticked is True))


def tick_box(parameter: param.Parameter, label: str = "", **look: Unpack[FieldOptions]) -> Control:
    return check(label or str(parameter.label), *_access(parameter), **look)._replace(parameter=parameter)


def slider(parameter: Any, **look: Unpack[FieldOptions]) -> Control:
    value, change = _access(parameter)
    least, most = parameter.bounds
    label = parameter.label
    return Control(
        {"kind": "slider", "label": label, "value": value, "min": least, "max": most, "step": parameter.step, **look},
        lambda new: isinstance(new, int | float) and least <= new <= most and change(new),
        parameter,
    )


def text_field(label: str, value: str, change: Callable[[str], object], **look: Unpack[FieldOptions]) -> Control:
    return Control({"kind": "text", "label": label, "value": value, **look}, lambda typed: change(str(typed)[:1000]))


def button(label: str, action: Callable[[], object], **look: Unpack[FieldOptions]) -> Control:
    return Control({"kind": "button", "label": label, **look}, lambda _: action())


def note(html: str, classes: str = "help") -> Control | None:
    """HTML among the controls, in which anything of the user's has been escaped."""
    return Control({"kind": "html", "label": "", "value": html, "classes": classes}) if html else None


def layer(parameter: Any, option: str = "", label: str = "", options: Mapping[str, Any] | None = None) -> Control:
    """The control for a setting of a Display that the browser applies by itself: `option` in `records.Layers`."""
    own: Layer = {"player": parameter.owner.tab, "option": option or parameter.name}
    if isinstance(parameter, param.Boolean):
        return tick_box(parameter, label, layer=own)
    if not isinstance(parameter, param.Selector):
        return slider(parameter, layer=own)
    own["values"] = list((options or parameter.get_range()).values())
    return choice(parameter, "select" if options else "buttons", options, label, layer=own)


def cut_controls(display: CutDisplay, names: tuple[str, ...], can_spread: bool) -> list[Control]:
    """The axis and place of a cut through a 3-D picture, and how far its cells are pulled apart."""
    cut = [layer(display.param.axis, options={name: axis for axis, name in enumerate(names)}), layer(display.param.cut)]
    return [*cut, layer(display.param.spread)] if can_spread else cut


def truncation_note(editor: Editor, drawn: int) -> Control | None:
    """For a tab that has room for fewer coordinates than there are."""
    count = editor.analysis.dataset.dimension
    return note(f"The first {drawn} of {count} coordinates" if count > drawn else "")


def column_options(names: Iterable[str], none: str = "(none)") -> dict[str, str | None]:
    # Names are trimmed, so no column is called like this first entry.
    return {f"{none} ": None, **{name: name for name in names}}


def _access(parameter: param.Parameter) -> tuple[Any, Callable[[Any], None]]:
    return getattr(parameter.owner, str(parameter.name)), partial(setattr, parameter.owner, str(parameter.name))
