"""Choosing the columns, their projection, the weights and the labels."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from lcviz.analysis.selecting import MOST_DRAWN_DIMENSIONS
from lcviz.analysis.view.scales import Transforms, helpful_transforms
from lcviz.app.host.components import Box, PageComponent, Part
from lcviz.app.runtime.changes import choose, choose_stand_in
from lcviz.app.runtime.editor import Editor
from lcviz.app.runtime.watching import watch
from lcviz.app.tabs.sidebar.reading import preview
from lcviz.app.ui.controls import Control, button, check, column_options, controls, note, pick
from lcviz.app.wire.components import COLUMN_PICKER, ColumnPickerProps
from lcviz.data.dataset import Dataset
from lcviz.data.errors import counted, listed
from lcviz.data.matching import fitted_names
from lcviz.data.names import find_column
from lcviz.data.projection import Projection
from lcviz.data.table import Table
from lcviz.data.transforms import KINDS
from lcviz.style import subsample
from lcviz.text import as_html
from lcviz_core import MAX_DIMENSION

_MOST_MENUS = 200
# So many columns and rows are checked for transforms. They are few, since that is done on the server's thread.
_MOST_CHECKED = 60
_ROWS_CHECKED = 400
_advice: WeakKeyDictionary[Dataset, dict[str, str]] = WeakKeyDictionary()


def column_controls(editor: Editor) -> Part:
    """Everything that turns the table on offer into a dataset."""
    followed = (editor.param.workspace, editor.param.draft)
    return Box("stack", preview(editor), _picker(editor), controls("form", lambda: _choices(editor), *followed))


def _projection(editor: Editor) -> Projection | None:
    """The principal components in use, if they are of the columns on offer."""
    dataset = editor.analysis.dataset
    columns = editor.offered.choices.selection.columns
    is_offered = editor.offered_table is editor.analysis.table and dataset.columns == columns
    return dataset.projection if is_offered and dataset.is_projected else None


def _picker(editor: Editor) -> Part:
    """A list of columns to tick, each with its loadings. It stays quick with thousands, and sets names as text."""

    def take(ticked: Any) -> None:
        if isinstance(ticked, list) and all(isinstance(position, int) for position in ticked):
            wanted = set(ticked)
            choose(editor, columns=tuple(name for place, name in enumerate(picker.props["names"]) if place in wanted))

    def props() -> ColumnPickerProps:
        table = editor.offered_table
        projection = _projection(editor)
        places = {name: place for place, name in enumerate(table.numeric_names if table else ())}
        return {
            "names": list(places),
            "chosen": [places[name] for name in editor.offered.choices.selection.columns or () if name in places],
            "components": list(projection.names[:MOST_DRAWN_DIMENSIONS]) if projection else [],
            "explained": projection.explained[:MOST_DRAWN_DIMENSIONS].tolist() if projection else [],
            "loadings": np.round(projection.components[:MOST_DRAWN_DIMENSIONS].T, 3).tolist() if projection else [],
        }

    def show() -> None:
        picker.show(props())
        picker.set_visible(editor.offered_table is not None and editor.offered.model is None)

    picker = PageComponent(COLUMN_PICKER, "", take)
    watch(show, editor.param.workspace, editor.param.draft)
    return picker


def _choices(editor: Editor) -> Iterator[Control | None]:
    selection = editor.offered.choices.selection
    table = editor.offered_table
    if table is None:
        return
    if editor.offered.model is None:
        yield from _coordinates(editor, table)
    elif editor.store.is_open(editor.offered.origin, editor.offered.model):
        yield from _stand_ins(editor, table, editor.store.model(editor.offered.model))
    dataset = editor.analysis.dataset
    has_gaps = dataset.gaps is not None or any(group.gaps_in in dataset.columns for group in dataset.left_out)
    if editor.offered.model is None and (has_gaps or "missing value" in editor.error):
        yield check(
            "Keep rows with gaps", selection.keeps_gaps, lambda on: choose(editor, keeps_gaps=on), classes="line"
        )
    labels = column_options(table.label_names)
    weights = column_options(table.numeric_names)
    yield pick("select", "Labels", labels, selection.labels, lambda name: choose(editor, labels=name), classes="half")
    yield pick(
        "select", "Weights", weights, selection.weights, lambda name: choose(editor, weights=name), classes="half"
    )
    if editor.offered.model is None:
        yield from _transforms(editor, table)


def _stand_ins(editor: Editor, table: Table, model: Any) -> Iterator[Control | None]:
    """A menu for each column that the model needs and the table lacks."""
    chosen = dict(editor.offered.choices.stand_ins)
    absent = [name for name in fitted_names(model) or () if find_column(table, name) not in table.columns]
    if absent and (chosen or editor.error):
        yield note("The model needs these columns. Choose the table's own for each.", "help line")
        options = column_options(table.numeric_names, "choose…")
        for name in absent[:_MOST_MENUS]:
            change = partial(choose_stand_in, editor, name)
            yield pick("select", name, options, chosen.get(name), change, classes="half", key=f"needed {name}")


def _coordinates(editor: Editor, table: Table) -> Iterator[Control]:
    selection = editor.offered.choices.selection
    projection = _projection(editor)
    wanted = selection.components or ()
    columns = selection.columns or ()
    numbers = () if wanted == "auto" else tuple(range(1, wanted + 1)) if isinstance(wanted, int) else wanted
    kinds = {"Raw": None, "Auto": "auto", "PCA": len(numbers) or min(2, len(columns)) or 1}
    kind = len(numbers) or selection.components
    yield pick(
        "buttons",
        "Projection",
        kinds,
        kind,
        lambda chosen: choose(editor, components=chosen),
        classes="line",
    )
    if numbers:
        counts = {str(count): count for count in range(1, min(len(columns), MAX_DIMENSION) + 1)}
        yield pick(
            "select", "Components", counts, kind, lambda count: choose(editor, components=count), classes="third"
        )
    if 1 < len(numbers) <= MOST_DRAWN_DIMENSIONS and projection and len(spectrum := projection.spectrum) > len(numbers):
        options = {f"PC{number}": number for number in range(1, len(spectrum) + 1)}
        yield from _axis_menus(options, numbers, lambda chosen: choose(editor, components=chosen))
    if numbers:
        yield check(
            "Standardise before PCA",
            selection.standardise,
            lambda value: choose(editor, standardise=value),
            classes="line",
        )
    elif not wanted and len(table.numeric_names) > MOST_DRAWN_DIMENSIONS >= len(columns):
        names = {name: name for name in table.numeric_names}
        yield from _axis_menus(names, columns, lambda chosen: choose(editor, columns=chosen))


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


def _transforms(editor: Editor, table: Table) -> Iterator[Control | None]:
    selection = editor.offered.choices.selection
    columns = selection.columns or ()
    kinds = {name: kind for kind in KINDS for name in getattr(selection, kind)}

    def transform(changes: Mapping[str, str | None]) -> None:
        choose(
            editor,
            **{kind: tuple(name for name, each in {**kinds, **changes}.items() if each == kind) for kind in KINDS},
        )

    is_raw = not kinds and selection.components != "auto" and editor.draft is None
    if skewed := _helpful(editor.analysis.dataset) if is_raw else {}:
        which = as_html(listed(skewed)) if len(skewed) < 3 else counted(len(skewed), "column")
        yield note(f'<p class="remark">Another scale may give a better fit for {which}.</p>', "rest")
        yield button(f"Take {' or '.join(sorted(set(skewed.values()), reverse=True))}", partial(transform, skewed))
    for kind in KINDS:
        # Each entry of a menu holds the changes that choosing it makes.
        taken = getattr(selection, kind)
        menu: dict[str, Mapping[str, str | None]] = {f"{counted(len(taken), 'column')} ": {}} if taken else {}
        menu["(none) "] = dict.fromkeys(taken)
        menu |= {f"✓ {name}" if name in taken else name: {name: None if name in taken else kind} for name in columns}
        yield pick("select", f"{kind.title()} of", menu, {}, transform, classes="half", isAction=True)


def _helpful(dataset: Dataset) -> dict[str, str]:
    """The transforms that the automatic view would take."""
    if dataset not in _advice:
        names = dataset.columns
        transforms = Transforms()
        if len(names) <= _MOST_CHECKED:
            rows = dataset.rows[subsample(len(dataset.rows), _ROWS_CHECKED)]
            values = np.column_stack([np.asarray(dataset.table.columns[name].numbers)[rows] for name in names])
            values = values[:, (has_value := ~np.isnan(values).all(axis=0))]
            names = tuple(name for name, has in zip(names, has_value, strict=True) if has)
            transforms = helpful_transforms(values, values, np.arange(len(names)))
        kinds = {name: each.kind for name, each in zip(names, transforms, strict=False) if each}
        lows = {name: np.nanmin(np.asarray(dataset.table.columns[name].numbers)) for name in kinds}
        _advice[dataset] = {name: kind if lows[name] > 0 else "asinh" for name, kind in kinds.items()}
    return _advice[dataset]
