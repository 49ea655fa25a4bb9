"""The link that brings back what a visitor sees. It holds generators, examples and drawn points, and never a file."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any
from urllib.parse import parse_qsl, urlencode

import param

from lcviz.data.examples import example_table
from lcviz.data.selection import Selection
from lcviz.state.data import DataState
from lcviz.state.data_choice import first_choice, try_selection
from lcviz.state.learn_settings import LearnSettings
from lcviz.state.link_fields import DATA, SETTINGS, TABS, Field, as_text, drawn_points, number, one_of
from lcviz.state.session import Session
from lcviz.state.sketch import TITLE, holds_sketch
from lcviz.state.watching import watch

# Panel's own, and those that mail programs and social sites add.
_FOREIGN = ("theme", "bokeh-", "utm_", "fbclid", "gclid")
_LONGEST_VALUE, _LONGEST_POINTS = 200, 8000
_LONGEST_QUOTE = 24
_MOST_COMPLAINTS = 3


class Link(param.Parameterized):
    """Follows a session."""

    query = param.String(doc="What comes after the question mark")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._fields = {kind: _fields(session, kind) for kind in SETTINGS}
        data = [session.data.param[name] for name in ("source", "selection", "dataset", *DATA)]
        watch(
            self._write,
            session.param.tab,
            *data,
            *(field.parameter for fields in self._fields.values() for field in fields),
        )

    @property
    def holds_the_data(self) -> bool:
        """False while the data is the visitor's file."""
        return self.session.data.source != "file"

    def _write(self) -> None:
        # A link to another tab must not give away the answers to the lessons.
        kinds = [kind for kind in SETTINGS if kind is not LearnSettings or self.session.tab == "learn"]
        fields = [field for kind in kinds for field in self._fields[kind]]
        changed = {field.name: field.value for field in fields if field.value != field.parameter.default}
        self.query = query_of({"tab": self.session.tab, **self._data_values(), **changed})

    def _data_values(self) -> dict[str, Any]:
        """Written even where they are the defaults, so that a reader of the link sees what to change."""
        data = self.session.data
        if data.source == "example":
            return {"example": data.example, **_selection_values(data.selection, data.example)}
        if data.source in ("file", "drawn") and not data.has_own_table:
            return {}
        if data.source == "file":
            return {"source": "file"}
        if data.source == "drawn":
            return {"dimension": data.dataset.dimension, "points": tuple(data.dataset.points.ravel().tolist())}
        names = ("corners",) if data.generator == "polygon" else ("dimension", "size", "seed")
        return {name: getattr(data, name) for name in ("generator", *names)}


def follow_link(session: Session, arguments: Mapping[str, str], keep: Sequence[type] = ()) -> None:
    """Set up what a link's arguments say. Any that cannot be used are named in a message.

    What they leave out gets its default, except in the kinds of settings to `keep`.
    """
    reader = _Reader(arguments)
    if not _follow_own_data(session.data, reader):
        _follow_data(session.data, reader)
    for kind in SETTINGS:
        if kind not in keep:
            session.settings(kind).param.update(reader.values(_fields(session, kind)))
    session.tab = reader.take("tab", lambda text: one_of(text, TABS), "learn" if "lesson" in arguments else TABS[0])
    if message := reader.message():
        session.message = message


def return_to_link(session: Session, query: str) -> None:
    """Follow one of this visitor's own earlier links, as the browser's Back and Forward do."""
    arguments = dict(parse_qsl(query))
    follow_link(session, arguments, keep=() if arguments.get("tab") == "learn" else [LearnSettings])


def _fields(session: Session, kind: type[param.Parameterized]) -> list[Field]:
    return [Field(name, session.settings(kind).param[attribute]) for name, attribute in SETTINGS[kind].items()]


def _follow_own_data(data: DataState, reader: "_Reader") -> bool:
    """Whether the link asks for drawn points or this visitor's file, and they can be had."""
    if reader.take("source", lambda text: one_of(text, ["file"]), None):
        if data.file is not None:
            data.source = "file"
            return True
        reader.complaints.append("it was made with a file, which no link holds. Load that again, under File.")
    if not reader.has("points"):
        return False
    dimension = reader.take("dimension", lambda text: one_of(text, [1, 2]), 2)
    points = reader.take("points", lambda text: drawn_points(text, dimension), None, _LONGEST_POINTS)
    if points is not None and not holds_sketch(data, points):
        data.use_points(points, TITLE)
    return points is not None


def _follow_data(data: DataState, reader: "_Reader") -> None:
    source = "example" if reader.has("example") else "generator"
    data.param.update(source=source, **reader.values([Field(name, data.param[name]) for name in DATA]))
    if source == "example":
        choice = try_selection(data.table, _read_selection(reader, data.example))
        if choice.error:
            reader.complaints.append(choice.error)
        elif choice.selection != data.selection:
            data.choose(**vars(choice.selection))
    elif data.error:
        reader.complaints.append(data.error)
        data.size = data.param.size.default


def query_of(values: Mapping[str, object]) -> str:
    """What comes after the question mark in a link with these values."""
    return urlencode({name: as_text(value) for name, value in values.items()}, safe=",")


class _Reader:
    """Takes arguments one by one, and remembers what was wrong with them."""

    def __init__(self, arguments: Mapping[str, str]) -> None:
        self._left = {name: text for name, text in arguments.items() if not name.startswith(_FOREIGN)}
        self.complaints: list[str] = []

    def has(self, name: str) -> bool:
        return name in self._left

    def take(self, name: str, read: Callable[[str], Any], default: Any, longest: int = _LONGEST_VALUE) -> Any:
        if (text := self._left.pop(name, None)) is None:
            return default
        try:
            if len(text) > longest:
                raise ValueError(f"at most {longest:,} characters long")
            return read(text)
        except ValueError as wanted:
            self.complaints.append(f"{name} is {_quoted(text)}, but must be {wanted}.")
            return default

    def values(self, fields: Sequence[Field]) -> dict[str, Any]:
        return {
            str(field.parameter.name): self.take(field.name, field.read, field.parameter.default) for field in fields
        }

    def message(self) -> str:
        complaints = [*self.complaints, *(f"{_quoted(name)} means nothing here." for name in self._left)]
        if not complaints:
            return ""
        more = [f"And {len(complaints) - _MOST_COMPLAINTS} more."] if len(complaints) > _MOST_COMPLAINTS else []
        return " ".join(["Defaults stand in for part of this link:", *complaints[:_MOST_COMPLAINTS], *more])


def _quoted(text: str) -> str:
    shown = "".join(letter if letter.isprintable() else "�" for letter in text[:_LONGEST_QUOTE])
    return f"“{shown}{'…' if len(text) > _LONGEST_QUOTE else ''}”"


def _selection_values(selection: Selection, example: str) -> dict[str, Any]:
    """How a selection from an example differs from its first. Columns go by their numbers, from 1."""
    table = example_table(example)
    numbers = {name: position for position, name in enumerate(table.columns, start=1)}

    def values(chosen: Selection) -> dict[str, Any]:
        return {
            "columns": tuple(numbers.get(name, 0) for name in chosen.columns or ()),
            "labels": numbers.get(chosen.labels or "", 0),
            "weights": numbers.get(chosen.weights or "", 0),
            "pca": chosen.components or 0,
            "standardise": chosen.standardise,
        }

    usual = values(first_choice(table).selection)
    return {name: value for name, value in values(selection).items() if value != usual[name]}


def _read_selection(reader: _Reader, example: str) -> Selection:
    table = example_table(example)
    usual, names = first_choice(table).selection, [None, *table.columns]

    def column(text: str, least: int = 0) -> str | None:
        return names[number(text, least, len(names) - 1, whole=True)]

    return Selection(
        columns=reader.take("columns", lambda text: tuple(column(part, 1) for part in text.split(",")), usual.columns),
        labels=reader.take("labels", column, usual.labels),
        weights=reader.take("weights", column, usual.weights),
        components=reader.take("pca", lambda text: one_of(text, [0, 1, 2, 3]) or None, usual.components),
        standardise=reader.take("standardise", lambda text: one_of(text, [True, False]), usual.standardise),
    )
