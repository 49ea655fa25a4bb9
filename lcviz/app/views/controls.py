"""Rows of the browser's own buttons, menus and sliders, described anew whenever the state changes.

One component holds a whole row. A Panel widget for each control would cost the server ten times as much a page.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

import param

from lcviz.app.state.fit_settings import CutSettings
from lcviz.app.state.watching import watch
from lcviz.app.views.components import Component
from lcviz.text import as_html

_WAITING_WORDS = {
    "compiling": "Compiling. Each method and dimension needs this once on a computer; later starts are quick.",
    "waiting": "Waiting for a turn: the server is busy with other work.",
}


class Control(NamedTuple):
    look: dict[str, Any]  # As `browser/components/controls.js` reads it
    change: Callable[[Any], object] | None = None  # It gets what the browser sent, unchecked.
    parameter: param.Parameter | None = None  # Followed, so that the control stays up to date


def controls(
    classes: str, describe: Callable[[], Iterable[Control | None]], *followed: param.Parameter, **props: Any
) -> Component:
    """`describe` is called now, and whenever one of `followed` or a parameter behind a control changes."""
    changes: dict[str, Callable[[Any], object]] = {}
    watched = set(followed)

    def take(message: Any) -> None:
        match message:
            case {"key": str() as key, "value": value} if key in changes:
                changes[key](value)

    def show() -> None:
        changes.clear()
        fields: list[dict[str, Any]] = []
        for look, change, parameter in filter(None, describe()):
            key = look.get("key") or f"{look['kind']} {look.get('label', len(fields))}"
            fields.append(look | {"key": key})
            changes.update({key: change} if change else {})
            if parameter is not None and parameter not in watched:
                watched.add(parameter)
                parameter.owner.param.watch(lambda _: show(), parameter.name)
        row.set_props(fields=fields)

    row = Component("controls", classes, take, **props)
    watch(show, *followed)
    return row


def pick(
    kind: str, label: str, options: Mapping[str, Any], value: Any, change: Callable[[Any], object], **look: Any
) -> Control:
    """One of several options, as "buttons", "tabs" or a "select". Their names may be the user's text."""
    values = list(options.values())
    place = values.index(value) if value in values else -1

    def take(chosen: Any) -> None:
        if type(chosen) is int and chosen in range(len(values)):
            change(values[chosen])

    return Control({"kind": kind, "label": label, "options": list(options), "value": place, **look}, take)


def choice(
    parameter: Any, kind: str = "buttons", options: Mapping[str, Any] | None = None, label: str = "", **look: Any
) -> Control:
    """The same for a parameter."""
    value, change = _access(parameter)
    return pick(kind, label or parameter.label, options or parameter.get_range(), value, change, **look)._replace(
        parameter=parameter
    )


def check(label: str, value: bool, change: Callable[[bool], object], **look: Any) -> Control:
    return Control({"kind": "check", "label": label, "value": value, **look}, lambda ticked: change(ticked is True))


def tick_box(parameter: param.Parameter, label: str = "") -> Control:
    return check(label or str(parameter.label), *_access(parameter))._replace(parameter=parameter)


def slider(parameter: Any, **look: Any) -> Control:
    (value, change), (least, most) = _access(parameter), parameter.bounds
    look |= {
        "kind": "slider",
        "label": parameter.label,
        "value": value,
        "min": least,
        "max": most,
        "step": parameter.step,
    }
    return Control(look, lambda new: isinstance(new, int | float) and least <= new <= most and change(new), parameter)


def text_field(label: str, value: str, change: Callable[[str], object], **look: Any) -> Control:
    return Control({"kind": "text", "label": label, "value": value, **look}, lambda typed: change(str(typed)[:1000]))


def button(label: str, action: Callable[[], object], **look: Any) -> Control:
    return Control({"kind": "button", "label": label, **look}, lambda _: action())


def note(html: str, classes: str = "help") -> Control | None:
    """HTML among the controls, in which anything of the user's has been escaped."""
    return Control({"kind": "html", "value": html, "classes": classes}) if html else None


def cut_controls(settings: CutSettings, names: tuple[str, ...], can_spread: bool) -> list[Control]:
    """The axis and place of a cut through a 3-D picture, and how far its cells are pulled apart."""
    axis = choice(settings.param.axis, "select", {name: axis for axis, name in enumerate(names)})
    return [axis, slider(settings.param.cut), *[slider(settings.param.spread)] * can_spread]


def hindrance_html(work: Any) -> str:
    """Why a Task or a Playback is getting nowhere, or nothing if there is no such reason."""
    if work.status == "failed":
        return f'<p class="error" role="alert">{as_html(work.error)}</p>'
    return busy_html(_WAITING_WORDS[work.status]) if work.status in _WAITING_WORDS else ""


def busy_html(words: str) -> str:
    return f'<p role="status"><span class="spinner"></span>{words}</p>'


def progress_html(done: int, total: int, label: str) -> str:
    return f'<progress value="{done}" max="{total}" aria-label="{label}"></progress>'


def _access(parameter: param.Parameter) -> tuple[Any, Callable[[Any], None]]:
    return getattr(parameter.owner, str(parameter.name)), partial(setattr, parameter.owner, str(parameter.name))
