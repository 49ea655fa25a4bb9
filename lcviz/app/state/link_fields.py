"""The parameters of a link. Links live on in slides and course pages: never rename one, or change what it means."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import param

from lcviz.app.plots.board import SPAN
from lcviz.app.state.cluster_settings import ClusterSettings
from lcviz.app.state.fit_settings import CompareDisplay, FitDisplay, SolverSettings
from lcviz.app.state.learn_settings import LearnSettings, Positions
from lcviz.app.state.session import Session
from lcviz.app.state.sketch import MOST_POINTS, SketchSettings, what_is_missing
from lcviz_core.arrays import Floats
from lcviz_core.solvers.table import all_settings


def _within(prefix: str, *names: str) -> dict[str, str]:
    return {f"{prefix}.{name}": name for name in names}


_CUT = ("axis", "cut", "spread")

# For each settings model: the name in a link, and the attribute that it stands for.
SETTINGS: dict[type[param.Parameterized], dict[str, str]] = {
    SolverSettings: _within("solver", *(setting.name for setting in all_settings())),
    FitDisplay: _within(
        "fit", "view_2d", "view_3d", "points", "contours", "nodes", "marginals", "smooth", "panel", *_CUT
    )
    | _within("fit", "groups", "boundary", "errors"),
    CompareDisplay: _within("compare", "view", "points", *_CUT),
    ClusterSettings: {"cluster.k": "clusters"}
    | _within(
        "cluster", "start", "view_2d", "view_3d", "gaussian", "boundary", "boundary_3d", "errors", "loadings", "panel"
    ),
    SketchSettings: _within("draw", "dimension"),
    LearnSettings: {"lesson": "lesson"}
    | _within(
        "learn", "shape", "chord", "poles", "bandwidth", "gamma", "corners", "truth", "truth_size", "size", "seed"
    )
    | _within("learn", "centres", "skew"),
}
TABS = ("fit", "compare", "cluster", "draw", "learn")


class Field:
    """One parameter of a link, and the parameter of a model that it stands for."""

    def __init__(self, name: str, parameter: param.Parameter) -> None:
        self.name = name
        self.parameter = parameter

    @property
    def value(self) -> Any:
        """What the model holds now."""
        return getattr(self.parameter.owner, str(self.parameter.name))

    def read(self, text: str) -> Any:
        """The value that some text stands for. The ValueError says what the text should have been."""
        parameter = self.parameter
        if isinstance(parameter, param.Boolean):
            return one_of(text, [True, False])
        if isinstance(parameter, param.Selector):
            return one_of(text, list(parameter.objects))
        if isinstance(parameter, Positions):
            return _positions(text, parameter)
        least, most = parameter.bounds
        return number(text, least, most, whole=isinstance(parameter, param.Integer))


def fields_of(session: Session, kind: type[param.Parameterized]) -> list[Field]:
    """Those of one of SETTINGS."""
    return [Field(name, session.settings(kind).param[attribute]) for name, attribute in SETTINGS[kind].items()]


def as_text(value: object) -> str:
    """A value as it stands in a link."""
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, tuple):
        return ",".join(map(as_text, value))
    return f"{value:g}" if isinstance(value, float) else str(value)


def one_of(text: str, choices: Sequence[Any]) -> Any:
    """The choice that the text names. A number may be spelt in any way."""
    for choice in choices:
        if text == as_text(choice) or _as_float(text) == choice:
            return choice
    raise ValueError(f"one of {', '.join(map(as_text, choices))}")


def number(text: str, least: float, most: float, whole: bool = False) -> Any:
    """A number within bounds."""
    value = _as_float(text)
    if not least <= value <= most or (whole and not value.is_integer()):
        raise ValueError(f"a {'whole ' if whole else ''}number from {least:,} to {most:,}")
    return int(value) if whole else value


def drawn_points(text: str, dimension: int) -> Floats:
    """(n, dimension), from their coordinates in a row."""
    values, (least, most) = np.array([_as_float(part) for part in text.split(",")]), SPAN
    if (
        len(values) % dimension == 0
        and len(values) <= dimension * MOST_POINTS
        and ((least <= values) & (values <= most)).all()
    ):
        points = values.reshape(-1, dimension)
        if not what_is_missing(points):
            return points
    raise ValueError(
        f"the coordinates, from {least:g} to {most:g}, of up to {MOST_POINTS} points that have an estimate"
    )


def _positions(text: str, parameter: Positions) -> tuple[float, ...]:
    values, (least, most) = tuple(map(_as_float, text.split(","))), parameter.reach
    if len(values) != parameter.length or not all(least <= value <= most for value in values):
        raise ValueError(f"{parameter.length} numbers from {least:g} to {most:g}, with commas between them")
    return values


def _as_float(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
