"""All that a user decides about a table, as plain values that can be compared, hashed and saved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from lcviz.data.rows import Rows
from lcviz.data.selection import Selection
from lcviz_core.errors import InputError
from lcviz_core.mixture import settings as mixture
from lcviz_core.solvers import table as solvers

Count = int | Literal["auto"]
Settings = tuple[tuple[str, str | bool | int | float | None], ...]  # An estimator's arguments, unless they are default

MIXTURE_DEFAULTS = {setting.name: setting.default for setting in mixture.SETTINGS}
SOLVER_DEFAULTS = {"method": "auto", "max_seconds": None} | {each.name: each.default for each in solvers.all_settings()}


def settings_of(values: Mapping[str, Any], defaults: Mapping[str, Any]) -> Settings:
    """In the order of the defaults, so that equal settings compare equal."""
    _check_names(list(values.items()), defaults)
    return tuple((name, values[name]) for name in defaults if values.get(name, defaults[name]) != defaults[name])


def _check_names(settings: Sequence[tuple[str, Any]], defaults: Mapping[str, Any]) -> None:
    for name, _ in settings:
        if name not in defaults:
            raise InputError(f"There is no setting {name!r}. Choose among {', '.join(defaults)}.")


@dataclass(frozen=True)
class Pins:
    """Rows that are held in a cluster. Each tuple has one set for each of the first clusters."""

    held: tuple[Rows, ...]
    # Rows that hold the other clusters in place, or renumbering could meet a pin. A split or merge has only these.
    typical: tuple[Rows, ...] = ()
    unpinned_count: Count | None = None  # The number of clusters before a pin added one


@dataclass(frozen=True)
class Partition:
    """What decides the clusters of given points."""

    count: Count = "auto"
    settings: Settings = ()
    alternative: int = 0  # Its place among the alternatives. It has no effect while there are pins.
    pins: Pins | None = None

    def __post_init__(self) -> None:
        _check_names(self.settings, MIXTURE_DEFAULTS)

    def unpinned(self) -> Self:
        return replace(self, pins=None, count=(self.pins and self.pins.unpinned_count) or self.count)

    def first(self) -> Self:
        """Without pins, and the first of its alternatives."""
        return replace(self.unpinned(), alternative=0)


@dataclass(frozen=True)
class Name:
    """It belongs to rows and not to a number, so that it cannot pass to another cluster when the partition changes."""

    text: str
    size: int  # Of the cluster that was named
    members: Rows  # Some of its rows, at random


@dataclass(frozen=True)
class Choices:
    selection: Selection = field(default_factory=Selection)
    solver: Settings = ()  # Of a single density
    partition: Partition = Partition()
    seed: int = 0
    names: tuple[Name, ...] = ()
    colour: str | None = None  # The column that colours the points, if the clusters do not
    cases: str | None = None  # Of two groups, the one that high values point to
    equal_priors: bool = False  # For the groups
    stand_ins: tuple[tuple[str, str], ...] = ()  # For a column that a saved model needs, the table's own
    axes: tuple[str, ...] = ()  # The two columns or coordinates on show, if not the fit's first
    # For a part of the table that was opened as an analysis of its own; see `nesting.py`.
    is_cluster: bool = False  # If so, its title and `selection.rows` hold only until they are next looked up.
    takes_strays: bool = True  # Whether an opened cluster has its set-aside rows too. In format 1 it did not.
    title: str = ""
    parent: "Choices | None" = None  # Only while this part is open. It then lacks this among its `parts`.
    place: int = 0  # Where it belongs among those, while it is open
    parts: tuple["Choices", ...] = ()

    def __post_init__(self) -> None:
        _check_names(self.solver, SOLVER_DEFAULTS)

    @property
    def has_edits(self) -> bool:
        """Whether there are choices that another table could not take over."""
        return bool(self.names or self.partition.pins or self.parts or self.parent)

    def density_arguments(self, **instead: Any) -> dict[str, Any]:
        """Those of `LogConcaveDensity`, unless they are its defaults."""
        arguments = dict(self.solver) | {"random_state": self.seed or None} | instead
        return {name: value for name, value in arguments.items() if value is not None}

    def with_settings_of(self, other: "Choices") -> Self:
        """The settings of the methods are all that carries over from another table."""
        partition = replace(self.partition, settings=other.partition.settings)
        return replace(self, solver=other.solver, partition=partition, seed=other.seed)
