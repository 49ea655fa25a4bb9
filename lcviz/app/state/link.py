"""The link that brings back what a visitor sees. It holds generators, examples and drawn points, and never a file."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import param

from lcviz.app.state.data import RECIPE
from lcviz.app.state.data_choice import first_choice
from lcviz.app.state.learn_settings import LearnSettings
from lcviz.app.state.link_fields import SETTINGS, as_text, fields_of
from lcviz.app.state.session import Session
from lcviz.app.state.watching import watch
from lcviz.data.examples import example_table
from lcviz.data.selection import Selection


class Link(param.Parameterized):
    """Follows a session."""

    query = param.String(doc="What comes after the question mark")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._fields = {kind: fields_of(session, kind) for kind in SETTINGS}
        data = [session.data.param[name] for name in ("source", "selection", "dataset", *RECIPE)]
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


def query_of(values: Mapping[str, object]) -> str:
    """What comes after the question mark in a link with these values."""
    return urlencode({name: as_text(value) for name, value in values.items()}, safe=",")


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
            **{kind: tuple(numbers[name] for name in getattr(chosen, kind)) for kind in ("log", "asinh")},
            "standardise": chosen.standardise,
        }

    usual = values(first_choice(table).selection)
    return {name: value for name, value in values(selection).items() if value != usual[name]}
