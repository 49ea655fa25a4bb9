"""The settings of an analysis that the app offers, in its menus and in its links. They come from the core's tables."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from lcviz.analysis.choices import MIXTURE_DEFAULTS, SOLVER_DEFAULTS, Choices, settings_of
from lcviz.analysis.pinning import with_count, with_settings
from lcviz_core.mixture import settings as mixture
from lcviz_core.solvers.table import Setting, all_settings

_PRESET = "preset"  # In a link, for a setting that is left to the preset


class Menu(NamedTuple):
    link_name: str
    label: str
    options: Mapping[str, Any]
    value: Callable[[Choices], Any]
    changes: Callable[[Choices, Any], dict[str, Any]]  # The fields of the choices that a value changes
    help: str = ""

    @property
    def default(self) -> Any:
        return self.value(Choices())

    def applied(self, choices: Choices, value: Any) -> Choices:
        return replace(choices, **self.changes(choices, value))


def _solver_value(setting: Setting, choices: Choices) -> Any:
    value = dict(choices.solver).get(setting.name, setting.default)
    return _PRESET if value is None else value


def _solver_changes(setting: Setting, choices: Choices, value: Any) -> dict[str, Any]:
    values = dict(choices.solver) | {setting.name: None if value == _PRESET else value}
    return {"solver": settings_of(values, SOLVER_DEFAULTS)}


def _start(choices: Choices) -> Any:
    settings = MIXTURE_DEFAULTS | dict(choices.partition.settings)
    return "paper" if settings["preset"] == "paper" else settings["init"]


def _start_changes(choices: Choices, start: str) -> dict[str, Any]:
    chosen = {"preset": "paper", "init": "auto"} if start == "paper" else {"preset": "default", "init": start}
    settings = settings_of(dict(choices.partition.settings) | chosen, MIXTURE_DEFAULTS)
    return {"partition": with_settings(choices.partition, settings)}


SOLVER_MENUS = [
    Menu(
        f"solver.{setting.name}",
        setting.label,
        {"The preset's": _PRESET, **setting.menu} if setting.default is None else setting.menu,
        partial(_solver_value, setting),
        partial(_solver_changes, setting),
        setting.help,
    )
    for setting in all_settings()
]
PRESET = next(menu for menu in SOLVER_MENUS if menu.link_name == "solver.preset")
COUNT = Menu(
    "cluster.k",
    "Clusters",
    {"Auto": "auto", **{str(count): count for count in range(1, mixture.MAX_COUNT + 1)}},
    lambda choices: choices.partition.count,
    lambda choices, count: {"partition": with_count(choices.partition, count)},
)
_STARTS = next(setting.menu for setting in mixture.SETTINGS if setting.name == "init")
START = Menu("cluster.start", "Start", {**_STARTS, "Paper's EM": "paper"}, _start, _start_changes)
MENUS = [*SOLVER_MENUS, COUNT, START]
