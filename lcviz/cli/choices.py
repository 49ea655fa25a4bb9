"""From the options of `fit` and `cluster` to the choices of an analysis."""

import csv
from argparse import Namespace
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from lcviz.analysis.choices import MIXTURE_DEFAULTS, SOLVER_DEFAULTS, Choices, Partition, Settings, settings_of
from lcviz.analysis.defaults import overruled
from lcviz.analysis.pinning import with_count, with_settings
from lcviz.data.errors import TableError
from lcviz.data.names import find_column
from lcviz.data.selection import Selection, chosen_columns
from lcviz.data.table import Table


def changed_by_options(choices: Choices, arguments: Namespace, table: Table) -> Choices:
    """Only those that were typed count."""
    given = {name: getattr(arguments, name) for name in arguments.given}
    plain = {name: given[name] for name in ("seed", "cases", "equal_priors") if name in given}
    view = "auto" if arguments.command == "cluster" else None
    choices = replace(choices, selection=_selection(choices.selection, given, table, view), **plain)
    if arguments.command != "cluster":
        return replace(choices, solver=_settings(choices.solver, given, SOLVER_DEFAULTS))
    return replace(choices, partition=_partition(choices.partition, given))


def _settings(before: Settings, given: Mapping[str, Any], defaults: Mapping[str, Any]) -> Settings:
    return settings_of(dict(before) | {name: given[name] for name in defaults if name in given}, defaults)


def _partition(partition: Partition, given: Mapping[str, Any]) -> Partition:
    if given.get("clusters", partition.count) != partition.count:
        partition = with_count(partition, given["clusters"])
    partition = with_settings(partition, _settings(partition.settings, given, MIXTURE_DEFAULTS))
    return replace(partition.unpinned(), alternative=given["alternative"] - 1) if "alternative" in given else partition


def _selection(selection: Selection, given: Mapping[str, Any], table: Table, default_view: str | None) -> Selection:
    if "pca" in given and "components" in given and given["pca"] != len(given["components"]):
        raise TableError("--pca and --components ask for different numbers of components. Give only one of them.")
    changes: dict[str, Any] = {
        name: find_column(table, given[name]) for name in ("weights", "labels", "known") if name in given
    }
    if "columns" in given:  # The transforms and components of a saved analysis were chosen for its own columns.
        changes |= {"columns": column_list(table, given["columns"]), "components": default_view, "log": (), "asinh": ()}
    if components := given.get("components") or given.get("pca"):
        changes["components"] = None if components == "none" else components
    changes["keeps_gaps"] = given.get("keep_gaps", selection.keeps_gaps)
    changes["standardise"] = given.get("standardise", selection.standardise)
    selection = overruled(selection, **changes)
    for kind in ("log", "asinh"):
        if (text := given.get(kind)) is not None:
            is_all = text == "all" and text not in table.columns
            names: Any = chosen_columns(table, selection) if is_all else column_list(table, text)
            selection = replace(selection, **{kind: names})
    return selection


def column_list(table: Table, text: str | None) -> tuple[str, ...] | None:
    """The columns in a list such as `A,B`. A name with commas in it is recognised, or can be put in double quotes."""
    if text is None:
        return None
    if text in table.columns:
        return (text,)
    parts = next(csv.reader([" ".join(text.split())], skipinitialspace=True), [])
    by_parts = {tuple(part.strip() for part in name.split(",")): name for name in table.columns if "," in name}
    names = []
    while parts:
        name, length = find_column(table, parts[0]), 1
        if name not in table.columns:
            fitting = [known for known in by_parts if known == tuple(map(str.strip, parts[: len(known)]))]
            name, length = (by_parts[max(fitting, key=len)], max(map(len, fitting))) if fitting else (name, 1)
        names.append(name)
        del parts[:length]
    return tuple(names)


def column_name(table: Table, typed: str | None) -> str | None:
    """The column that an option names, if it was given."""
    return None if typed is None else find_column(table, typed)
