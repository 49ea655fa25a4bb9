"""Setting up what a link says, with defaults and a message for whatever it gets wrong."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from lcviz.app.state.data import RECIPE, DataState
from lcviz.app.state.data_choice import first_choice, try_selection
from lcviz.app.state.learn_settings import LearnSettings
from lcviz.app.state.link_fields import SETTINGS, TABS, Field, drawn_points, fields_of, number, one_of
from lcviz.app.state.session import Session
from lcviz.app.state.sketch import TITLE
from lcviz.data.examples import example_table
from lcviz.data.projection import MOST_COMPONENTS
from lcviz.data.selection import Selection

# Panel's own, and those that mail programs and social sites add.
_FOREIGN = ("theme", "bokeh-", "utm_", "fbclid", "gclid")
_LONGEST_VALUE, _LONGEST_POINTS = 200, 8000
_LONGEST_QUOTE = 24
_MOST_COMPLAINTS = 3


def follow_link(session: Session, arguments: Mapping[str, str], keep: Sequence[type] = ()) -> None:
    """Set up what a link's arguments say. Any that cannot be used are named in a message.

    What they leave out gets its default, except in the kinds of settings to `keep`.
    """
    reader = _Reader(arguments)
    if not _follow_own_data(session.data, reader):
        _follow_data(session.data, reader)
    for kind in SETTINGS:
        if kind not in keep:
            session.settings(kind).param.update(reader.values(fields_of(session, kind)))
    session.tab = reader.take("tab", lambda text: one_of(text, TABS), "learn" if "lesson" in arguments else TABS[0])
    if message := reader.message():
        session.message = message


def go_to_place(session: Session, tab: object, lesson: object) -> None:
    """What the browser's Back and Forward do. The data and the settings stay as they are, so no work is undone."""
    lessons = session.settings(LearnSettings)
    if tab == "learn":
        lessons.lesson = str(lesson) if lesson in lessons.param.lesson.objects else LearnSettings.lesson
    if tab in TABS:
        session.tab = str(tab)


def _follow_own_data(data: DataState, reader: "_Reader") -> bool:
    """Whether the link brings drawn points. Of a file it can only tell."""
    if reader.take("source", lambda text: one_of(text, ["file"]), None):
        reader.complaints.append("it was made with a file, which no link holds. Load that again, under File.")
    if not reader.has("points"):
        return False
    dimension = reader.take("dimension", lambda text: one_of(text, [1, 2]), 2)
    points = reader.take("points", lambda text: drawn_points(text, dimension), None, _LONGEST_POINTS)
    if points is not None:
        data.use_points(points, TITLE)
    return points is not None


def _follow_data(data: DataState, reader: "_Reader") -> None:
    source = "example" if reader.has("example") else "generator"
    data.param.update(source=source, **reader.values([Field(name, data.param[name]) for name in RECIPE]))
    if source == "example":
        choice = try_selection(data.table, _read_selection(reader, data.example))
        if choice.error:
            reader.complaints.append(choice.error)
        elif choice.selection != data.selection:
            data.choose(**vars(choice.selection))
    elif data.error:
        reader.complaints.append(data.error)
        data.size = data.param.size.default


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


def _read_selection(reader: _Reader, example: str) -> Selection:
    table = example_table(example)
    usual, names = first_choice(table).selection, [None, *table.columns]

    def column(text: str, least: int = 0) -> str | None:
        return names[number(text, least, len(names) - 1, whole=True)]

    def columns(text: str) -> tuple[str | None, ...]:
        return tuple(column(part, 1) for part in text.split(","))

    def components(text: str) -> int | tuple[int, ...] | None:
        if "," in text:
            return tuple(number(part, 1, MOST_COMPONENTS, whole=True) for part in text.split(","))
        return one_of(text, [0, 1, 2, 3]) or None

    return Selection(
        columns=reader.take("columns", columns, usual.columns),
        log=reader.take("log", columns, ()),
        asinh=reader.take("asinh", columns, ()),
        labels=reader.take("labels", column, usual.labels),
        weights=reader.take("weights", column, usual.weights),
        components=reader.take("pca", components, usual.components),
        standardise=reader.take("standardise", lambda text: one_of(text, [True, False]), usual.standardise),
    )
