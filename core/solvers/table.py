"""Every solver and every setting, declared once.

The estimator, the command line, the app's race, settings and links, and the precompiler all read this table. It
imports no numerical library, so that `lcviz --help` is instant; a solver's module is imported when it is first run.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any

from lcviz_core import MAX_DIMENSION
from lcviz_core.errors import InputError

if TYPE_CHECKING:
    from numpy.random import Generator

    from lcviz_core.density.sample import WeightedSample
    from lcviz_core.solvers.snapshots import Snapshot


@dataclass(frozen=True)
class Setting:
    """A keyword of a solver's `solve`. It becomes an option and a menu, and checks the estimator's argument."""

    name: str
    default: str | float | None  # None stands for the preset's value.
    label: str
    help: str
    menu: Mapping[str, str | float] = field(
        default_factory=dict
    )  # What the app offers. Without bounds, the only values
    bounds: tuple[float, float] | None = None  # Of a number, which must be whole if the default is an int
    option: str | None = None  # A mixture's flag on the command line. That of a Boolean gives the opposite.


@dataclass(frozen=True)
class Solver:
    """A method. Its module has `solve(sample, random, **settings)`, a generator of snapshots."""

    name: str
    module: str
    summary: str
    max_dimension: int = MAX_DIMENSION
    settings: tuple[Setting, ...] = ()
    is_automatic: bool = False  # Whether "auto" may choose it
    is_slow: bool = False  # If so, its module has `expected_seconds(size, dimension)`.
    warm_up_steps: int | None = None  # Steps on a tiny sample that reach all its kernels. None: the whole run
    warm_up_settings: Mapping[str, Any] = field(default_factory=dict)

    def solve(self, sample: "WeightedSample", random: "Generator", /, **settings: Any) -> Iterator["Snapshot"]:
        """Settings that are left out get their defaults. Those of other solvers are ignored."""
        own = {setting.name: settings.get(setting.name, setting.default) for setting in self.settings}
        return import_module(self.module).solve(sample, random, **own)

    def expected_seconds(self, size: int, dimension: int) -> float:
        """The order of magnitude of a run, or 0 for a solver that is never slow enough to warn about."""
        return import_module(self.module).expected_seconds(size, dimension) if self.is_slow else 0.0


_SPARSE_SETTINGS = (
    Setting(
        "preset",
        "default",
        "Preset",
        "A quicker preset is less accurate. The paper's method is the published algorithm, with a few repairs.",
        {"Default": "default", "Quick": "quick", "Precise": "precise", "The paper's method": "paper"},
    ),
    Setting(
        "gamma",
        None,
        "Smoothing γ",
        "How much the creases between planes are rounded while optimising. More leaves fewer planes.",
        {f"{value:g}": value for value in (0.1, 0.03, 0.01, 0.003, 0.001, 0.0003)},
        bounds=(1e-5, 10),  # The kernel divides planes by γ in float32.
    ),
    Setting(
        "prune_threshold",
        None,
        "Pruning threshold",
        "A plane is removed when its cell holds fewer integration nodes than this.",
        {f"{value:g} nodes": value for value in (1e-5, 0.001, 0.1, 1.0, 10.0)},
        bounds=(0, math.inf),
    ),
    Setting(
        "grid_density",
        1.0,
        "Grid density",
        "Multiplies the number of integration nodes. More are slower, and more accurate.",
        {f"{value:g}×": value for value in (0.25, 0.5, 1.0, 2.0, 4.0)},
        bounds=(0.01, 100),
    ),
    Setting(
        "init",
        None,
        "Initialisation",
        "The first guess: a kernel estimate, a few smooth planes, or the likelier of the two.",
        {"The better of the two": "best", "Kernel estimate": "kernel", "A few smooth planes": "smooth"},
    ),
)

SOLVERS = {
    solver.name: solver
    for solver in (
        Solver(
            "sparse",
            "lcviz_core.solvers.sparse.solver",
            "fast and nearly optimal",
            settings=_SPARSE_SETTINGS,
            is_automatic=True,
            is_slow=True,
            warm_up_settings={"preset": "quick"},
        ),
        Solver("triangulated", "lcviz_core.solvers.triangulated", "optimal and slow", is_slow=True, warm_up_steps=5),
        Solver(
            "active-set",
            "lcviz_core.solvers.active_set",
            "optimal and fast, for one column",
            max_dimension=1,
            is_automatic=True,
        ),
    )
}


def all_settings() -> list[Setting]:
    return [setting for solver in SOLVERS.values() for setting in solver.settings]


def solvers_for(dimension: int) -> list[Solver]:
    return [solver for solver in SOLVERS.values() if dimension <= solver.max_dimension]


def automatic_solver(dimension: int) -> Solver:
    """What "auto" means: the most specialised solver that takes this dimension."""
    automatic = (solver for solver in solvers_for(dimension) if solver.is_automatic)
    return min(automatic, key=lambda solver: solver.max_dimension)


def choose_solver(method: object, dimension: int) -> Solver:
    """The solver of this name, or for "auto" the automatic one."""
    if not isinstance(method, str) or method not in ("auto", *SOLVERS):
        raise InputError(f"method={method!r} is not known. Choose one of {', '.join(map(repr, ('auto', *SOLVERS)))}.")
    solver = automatic_solver(dimension) if method == "auto" else SOLVERS[method]
    if dimension > solver.max_dimension:
        columns = "one column" if solver.max_dimension == 1 else f"at most {solver.max_dimension} columns"
        others = " or ".join(repr(other.name) for other in solvers_for(dimension))
        raise InputError(
            f"The method {method!r} fits {columns}, and the data has {dimension}. "
            f"Choose {columns}, or the method {others}."
        )
    return solver
