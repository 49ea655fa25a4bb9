"""From a table of settings to an estimator's signature, docstring and attributes."""

import inspect
import textwrap
from collections.abc import Sequence
from typing import Any

from lcviz_core.solvers.table import Setting


def add_arguments(estimator: Any, settings: Sequence[Setting], lines: list[str]) -> Any:
    """Put the settings into the constructor's signature, where scikit-learn looks, and `lines` into the docstring."""
    signature = inspect.signature(estimator.__init__)
    own = list(signature.parameters.values())[:-1]
    added = [inspect.Parameter(each.name, own[-1].kind, default=each.default) for each in settings]
    estimator.__init__.__signature__ = signature.replace(parameters=own[:2] + added + own[2:])
    estimator.__doc__ = inspect.cleandoc(estimator.__doc__ or "").replace("%(settings)s", "\n".join(lines))
    return estimator


def documented(setting: Setting, notes: str = "") -> list[str]:
    """Its entry under Parameters."""
    kind = type(setting.default).__name__ if isinstance(setting.default, int) else "float"
    if setting.menu and setting.bounds is None:
        kind = f"{{{', '.join(map(repr, setting.menu.values()))}}}"
    words = textwrap.wrap(setting.help + notes, 100, initial_indent="    ", subsequent_indent="    ")
    return [f"{setting.name} : {kind}, default={setting.default!r}", *words]


def store(estimator: Any, settings: Sequence[Setting], given: dict[str, Any]) -> None:
    """For the constructor."""
    for setting in settings:
        setattr(estimator, setting.name, given.pop(setting.name, setting.default))
    if given:
        raise TypeError(f"{type(estimator).__name__}() got an unexpected keyword argument {next(iter(given))!r}")
