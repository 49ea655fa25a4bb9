"""Setting up what a link says, with defaults and a message for whatever it gets wrong."""

import itertools
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import parse_qsl

from lcviz.analysis.axes import axis_names
from lcviz.analysis.choices import Choices, Pins
from lcviz.analysis.value import Analysis
from lcviz.app.runtime import link_fields as fields
from lcviz.app.runtime.link import LONGEST_ROWS
from lcviz.app.runtime.link_fields import number, one_of, parameter_value
from lcviz.app.runtime.menus import MENUS
from lcviz.app.runtime.origins import BOUNDS, Drawn, Example, Generated, Origin
from lcviz.app.runtime.session import Session
from lcviz.data.examples import EXAMPLES
from lcviz.data.generators import GENERATORS
from lcviz.data.pca import MOST_COMPONENTS
from lcviz.data.selection import Selection, labels_in
from lcviz_core import MAX_DIMENSION

# Panel's own, and those that mail programs and social sites add.
_FOREIGN = ("theme", "bokeh-", "utm_", "fbclid", "gclid")
_LONGEST_VALUE, _LONGEST_POINTS = 200, 8000
_LONGEST_QUOTE = 24
_MOST_COMPLAINTS = 3


class _Reader:
    """Takes arguments one by one, and remembers what was wrong with them."""

    def __init__(self, arguments: Mapping[str, str]) -> None:
        self._left = dict(arguments)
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

    def choose(self, name: str, choices: Collection[Any], default: Any) -> Any:
        return self.take(name, lambda text: one_of(text, list(choices)), default)

    def message(self) -> str:
        complaints = [*self.complaints, *(f"{_quoted(name)} means nothing here." for name in self._left)]
        if not complaints:
            return ""
        more = [f"And {len(complaints) - _MOST_COMPLAINTS} more."] if len(complaints) > _MOST_COMPLAINTS else []
        return " ".join(["Defaults stand in for part of this link:", *complaints[:_MOST_COMPLAINTS], *more])


def follow_link(session: Session, arguments: Mapping[str, str], is_first: bool = False, keep: str = "") -> None:
    """Set up what a link's arguments say. Any that cannot be used are named in a message.

    What they leave out gets its default, except in the display of the tab to `keep`. Undo takes back all but the
    page's first link.
    """
    own = {name: text for name, text in arguments.items() if not name.startswith(_FOREIGN)}
    if own.get("tab") == "cluster" and own.keys() <= {"tab", "lesson"}:
        own["example"] = "wine"  # The default sample has no clusters.
    reader = _Reader(own)
    editor = session.editor
    if reader.choose("source", ["file"], None):
        reader.complaints.append("it was made with a file, which no link holds. Load that file again, under File.")
    origin, settings = _read_origin(reader), Choices()
    for menu in MENUS:
        settings = menu.applied(settings, reader.choose(menu.link_name, menu.options.values(), menu.default))

    def use(origin: Origin, choices: Choices) -> None:
        editor.propose(
            replace(editor.workspace.using(origin, choices), model=None), place=0 if is_first else None, at_once=True
        )

    first = editor.store.open(origin).analysis
    selection = _read_selection(reader, first) if isinstance(origin, Example) else first.choices.selection
    use(origin, _read_rows(reader, first, replace(settings, selection=selection)))
    if editor.error:
        reader.complaints.append(editor.error)
        origin = replace(origin, size=Generated.size) if isinstance(origin, Generated) else origin
        use(origin, replace(settings, selection=editor.store.open(origin).analysis.choices.selection))
    if (axes := editor.analysis.choices.axes) and len(set(axes) & set(axis_names(editor.analysis.dataset))) < 2:
        reader.complaints.append(f"cluster.axes is {_quoted(','.join(axes))}, but must name two axes of this data.")
        use(origin, replace(editor.analysis.choices, axes=()))
    _follow_displays(session, reader, keep)
    for display in session.displays.values():
        if not any(display.link_name(each) in own for each in display.parameters):
            display.follow_origin(origin)
    if message := reader.message():
        session.message = message


def follow_page(session: Session, query: str) -> None:
    """Only the tab, and those settings of the displays that the query names."""
    _follow_displays(session, _Reader(dict(parse_qsl(query))), resets=False)


def go_to_place(session: Session, tab: object, lesson: object) -> None:
    """What the browser's Back and Forward do. The data and the settings stay as they are, so no work is undone."""
    if isinstance(tab, str) and tab in session.displays:
        session.displays[tab].go_to(lesson)
        session.tab = tab


def _follow_displays(session: Session, reader: _Reader, keep: str = "", resets: bool = True) -> None:
    tab = reader.choose("tab", session.displays, "learn" if reader.has("lesson") else "fit")
    for display in session.displays.values():
        if display.tab != keep:
            values = {
                str(each.name): reader.take(
                    display.link_name(each), partial(parameter_value, each), each.default, _LONGEST_POINTS
                )
                for each in display.parameters
                if resets or reader.has(display.link_name(each))
            }
            # param is slow to set many at once, and a link changes few.
            display.param.update({name: value for name, value in values.items() if value != getattr(display, name)})
    session.tab = tab


def _read_origin(reader: _Reader) -> Generated | Example | Drawn:
    if reader.has("points"):
        dimension = reader.choose("dimension", [1, 2], 2)
        if drawn := reader.take("points", lambda text: fields.drawn_points(text, dimension), None, _LONGEST_POINTS):
            return drawn
    generator = reader.choose("generator", GENERATORS, Generated.generator)
    numbers = {
        name: reader.take(name, partial(number, least=least, most=most), getattr(Generated, name))
        for name, (least, most) in BOUNDS.items()
    }
    if reader.has("example"):
        return Example(reader.choose("example", EXAMPLES, Example.example))
    return Generated(generator, **numbers)


def _read_selection(reader: _Reader, first: Analysis) -> Selection:
    usual, names = first.choices.selection, [None, *first.table.columns]

    def column(text: str, least: int = 0) -> str | None:
        return names[number(text, least, len(names) - 1)]

    def columns(text: str) -> tuple[str | None, ...]:
        return tuple(column(part, 1) for part in text.split(","))

    def components(text: str) -> Any:
        if "," in text:
            return tuple(number(part, 1, MOST_COMPONENTS) for part in text.split(","))
        return one_of(text, [*range(MAX_DIMENSION + 1), "auto"]) or None

    return replace(
        usual,
        columns=reader.take("columns", columns, usual.columns),
        log=reader.take("log", columns, ()),
        asinh=reader.take("asinh", columns, ()),
        labels=reader.take("labels", column, usual.labels),
        weights=reader.take("weights", column, usual.weights),
        components=reader.take("pca", components, usual.components),
        standardise=reader.choose("standardise", [True, False], usual.standardise),
    )


def _read_rows(reader: _Reader, first: Analysis, choices: Choices) -> Choices:
    """The choices that name rows, columns or labels of the table."""
    table, labels = first.table, choices.selection.labels
    size, columns = len(table.frame), list(table.columns)
    held, typical = (
        reader.take(f"cluster.{name}", partial(fields.row_sets, size=size), (), LONGEST_ROWS)
        for name in ("pins", "typical")
    )
    alternative = reader.take("cluster.alternative", lambda text: number(text, 1, 5), 1) - 1
    keys = itertools.takewhile(reader.has, (f"cluster.name{place}" for place in itertools.count(1)))
    names = [reader.take(key, partial(fields.cluster_name, size=size), None, LONGEST_ROWS) for key in keys]
    groups = sorted(set(labels_in(table, labels))) if labels and reader.has("fit.cases") else []
    return replace(
        choices,
        partition=replace(choices.partition, alternative=alternative, pins=Pins(held, typical) if held else None),
        names=tuple(filter(None, names)),
        colour=reader.take("cluster.colour", lambda text: columns[number(text, 1, len(columns)) - 1], None),
        axes=reader.take("cluster.axes", lambda text: tuple(text.split(",")[:2]), ()),
        cases=reader.choose("fit.cases", groups, None),
    )


def _quoted(text: str) -> str:
    shown = "".join(letter if letter.isprintable() else "�" for letter in text[:_LONGEST_QUOTE])
    return f"“{shown}{'…' if len(text) > _LONGEST_QUOTE else ''}”"
