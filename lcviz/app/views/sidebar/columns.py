"""Choosing the columns, their projection, the weights and the labels."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from panel.viewable import Viewable

from lcviz.app.state.data import DataState
from lcviz.app.state.data_choice import MOST_DRAWN_DIMENSIONS
from lcviz.app.state.watching import watch
from lcviz.app.views.components import Component, box
from lcviz.app.views.controls import Control, button, check, controls, note, pick
from lcviz.app.views.sidebar.reading import preview
from lcviz.data.errors import counted, listed
from lcviz.data.table import Table
from lcviz.data.transforms import KINDS, suggested_kind
from lcviz.text import as_html

_PROJECTIONS = {"Raw": None, "1 PC": 1, "2 PCs": 2, "3 PCs": 3}
_MOST_CHECKED, _ROWS_CHECKED = 200, 2000  # For skew. That is done on the server's thread.
_suggestions: WeakKeyDictionary[Table, dict[str, str | None]] = WeakKeyDictionary()


def column_controls(data: DataState) -> Viewable:
    """Everything that turns the table on offer into a dataset."""
    followed = (data.param.table, data.param.selection, data.param.dataset, data.param.source)
    return box("stack", preview(data), _picker(data), controls("form", lambda: _choices(data), *followed))


def _picker(data: DataState) -> Component:
    """A list of columns to tick, each with its loadings. It stays quick with thousands, and sets names as text."""

    def take(ticked: Any) -> None:
        if isinstance(ticked, list) and all(isinstance(position, int) for position in ticked):
            wanted = set(ticked)
            data.choose(
                columns=tuple(name for position, name in enumerate(picker.props["names"]) if position in wanted)
            )

    def show() -> None:
        names, chosen, projection = data.table.numeric_names, data.selection.columns or (), data.dataset.projection
        positions = {name: position for position, name in enumerate(names)}
        components: dict[str, Any] = {"explained": [], "loadings": [], "components": []}
        if (
            projection is not None
            and projection.is_pca
            and data.dataset.table is data.table
            and projection.columns == chosen
        ):
            components = {
                "explained": projection.explained.tolist(),
                "loadings": np.round(projection.components.T, 3).tolist(),
                "components": list(projection.names),
            }
        picker.set_props(
            names=list(names), chosen=[positions[name] for name in chosen if name in positions], **components
        )
        picker.visible = data.has_own_table and data.model is None

    picker = Component("column_picker", "", take)
    watch(show, data.param.table, data.param.selection, data.param.dataset, data.param.source)
    return picker


def _choices(data: DataState) -> Iterator[Control | None]:
    if not data.has_own_table:
        return
    selection, table = data.selection, data.table
    if data.model is None:
        yield from _coordinates(data)
        yield from _transforms(data)
    yield pick(
        "select",
        "Labels",
        column_options(table.label_names),
        selection.labels,
        lambda name: data.choose(labels=name),
        classes="half",
    )
    yield pick(
        "select",
        "Weights",
        column_options(table.numeric_names),
        selection.weights,
        lambda name: data.choose(weights=name),
        classes="half",
    )


def _coordinates(data: DataState) -> Iterator[Control]:
    selection, dataset = data.selection, data.dataset
    wanted, columns = selection.components or (), selection.columns or ()
    numbers = tuple(range(1, wanted + 1)) if isinstance(wanted, int) else wanted
    yield pick(
        "buttons",
        "Projection",
        _PROJECTIONS,
        len(numbers) or None,
        lambda count: data.choose(components=count),
        classes="line",
    )
    if len(numbers) > 1 and dataset.projection and len(spectrum := dataset.projection.spectrum) > len(numbers):
        options = {f"PC{number}": number for number in range(1, len(spectrum) + 1)}
        yield from _axis_menus(options, numbers, lambda chosen: data.choose(components=chosen))
    if numbers:
        yield check(
            "Standardise before PCA",
            selection.standardise,
            lambda value: data.choose(standardise=value),
            classes="line",
        )
    elif len(data.table.numeric_names) > MOST_DRAWN_DIMENSIONS >= len(columns):
        names = {name: name for name in data.table.numeric_names}
        yield from _axis_menus(names, columns, lambda chosen: data.choose(columns=chosen))


def _axis_menus(
    options: dict[str, Any], chosen: tuple[Any, ...], change: Callable[[tuple[Any, ...]], None]
) -> Iterator[Control]:
    """Picking what another axis has swaps the two."""

    def take(axis: int, value: Any) -> None:
        change(
            tuple(value if place == axis else chosen[axis] if old == value else old for place, old in enumerate(chosen))
        )

    for axis, value in enumerate(chosen):
        yield pick("select", f"{'xyz'[axis]} axis", options, value, partial(take, axis), classes="third")


def _transforms(data: DataState) -> Iterator[Control | None]:
    selection, columns = data.selection, data.selection.columns or ()
    kinds = {name: kind for kind in KINDS for name in getattr(selection, kind)}

    def transform(changes: Mapping[str, str | None]) -> None:
        data.choose(
            **{kind: tuple(name for name, each in {**kinds, **changes}.items() if each == kind) for kind in KINDS}
        )

    skewed = {
        name: kind for name in columns[:_MOST_CHECKED] if name not in kinds and (kind := _suggestion(data.table, name))
    }
    if skewed:
        which = as_html(listed(skewed)) if len(skewed) < 3 else counted(len(skewed), "column")
        yield note(f'<p class="remark">Strongly skewed: {which}.</p>', "rest")
        yield button(f"Take {' or '.join(sorted(set(skewed.values()), reverse=True))}", partial(transform, skewed))
    for kind in KINDS:
        # Each entry of a menu holds the changes that choosing it makes.
        taken = getattr(selection, kind)
        menu: dict[str, Mapping[str, str | None]] = {f"{counted(len(taken), 'column')} ": {}} if taken else {}
        menu["(none) "] = dict.fromkeys(taken)
        menu |= {f"{'✓ ' * (name in taken)}{name}": {name: None if name in taken else kind} for name in columns}
        yield pick("select", f"{kind.title()} of", menu, {}, transform, classes="half", isAction=True)


def _suggestion(table: Table, name: str) -> str | None:
    known, numbers = _suggestions.setdefault(table, {}), table.columns[name].numbers
    if name not in known:
        known[name] = None if numbers is None else suggested_kind(numbers[:: 1 + len(numbers) // _ROWS_CHECKED])
    return known[name]


def column_options(names: Iterable[str], none: str = "(none)") -> dict[str, str | None]:
    # Names are trimmed, so no column is called like this first entry.
    return {f"{none} ": None, **{name: name for name in names}}
