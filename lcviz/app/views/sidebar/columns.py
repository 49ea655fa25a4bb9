"""Choosing the columns, their projection, the weights and the labels."""

from collections.abc import Iterable
from typing import Any, ClassVar

import numpy as np
import panel as pn
import panel_material_ui as pmui
import param
from panel.custom import JSComponent
from panel.viewable import Viewable

from lcviz.app.state.data import DataState
from lcviz.app.state.watching import watch
from lcviz.app.views.components import BROWSER, STYLES
from lcviz.app.views.sidebar.parts import DATA_STYLES, WIDE, on_edit, side_by_side, stack, toggles

_PROJECTIONS = {"Raw": 0, "1 PC": 1, "2 PCs": 2, "3 PCs": 3}
_NONE = "(none)"


class ColumnPicker(JSComponent):
    """A list of columns to tick, each with its loadings. It stays quick with thousands, and sets names as text."""

    names = param.List()
    state = param.Dict(default={}, doc="`chosen` positions, `explained` shares, and `loadings` of the chosen")

    _esm = BROWSER / "column_picker.js"
    _stylesheets: ClassVar = [STYLES, DATA_STYLES]

    def __init__(self, data: DataState) -> None:
        super().__init__(**WIDE)
        self._data = data
        watch(self._show, data.param.table, data.param.selection, data.param.dataset)

    def _show(self) -> None:
        data = self._data
        names, chosen = data.table.numeric_names, data.selection.columns or ()
        positions = {name: position for position, name in enumerate(names)}
        state: dict[str, Any] = {"chosen": [positions[name] for name in chosen if name in positions], "explained": []}
        projection = data.dataset.projection
        if projection is not None and data.dataset.table is data.table and projection.columns == chosen:
            state |= {
                "explained": projection.explained.tolist(),
                "loadings": np.round(projection.components.T, 3).tolist(),
            }
        self.param.update(names=list(names), state=state)

    def _handle_msg(self, data: Any) -> None:
        if isinstance(data, list) and all(isinstance(position, int) for position in data):
            ticked = set(data)
            self._data.choose(columns=tuple(name for position, name in enumerate(self.names) if position in ticked))


def column_controls(data: DataState) -> Viewable:
    """Everything that turns the table on offer into a dataset."""
    projection = toggles(_PROJECTIONS)
    standardise = pmui.Switch(label="Standardise before PCA", size="small", margin=(0, 14, 4, 14))
    labels, weights = (
        pmui.Select(label=label, options=[_NONE], size="small", **WIDE) for label in ("Labels", "Weights")
    )
    controls = stack(ColumnPicker(data), projection, standardise, side_by_side(labels, weights))
    offered = None

    def show() -> None:
        nonlocal offered
        selection = data.selection
        with pn.io.hold():
            controls.visible = data.has_own_table
            projection.value = selection.components or 0
            standardise.param.update(value=selection.standardise, visible=selection.components is not None)
            if offered is not data.table:
                offered = data.table
                labels.param.update(options=_options(offered.label_names), value=selection.labels or "")
                weights.param.update(options=_options(offered.numeric_names), value=selection.weights or "")
            labels.value, weights.value = selection.labels or "", selection.weights or ""

    watch(show, data.param.table, data.param.selection, data.param.source)
    on_edit(projection, lambda: data.selection.components or 0, lambda count: data.choose(components=count or None))
    on_edit(standardise, lambda: data.selection.standardise, lambda value: data.choose(standardise=value))
    on_edit(labels, lambda: data.selection.labels or "", lambda name: data.choose(labels=name or None))
    on_edit(weights, lambda: data.selection.weights or "", lambda name: data.choose(weights=name or None))
    return controls


def _options(names: Iterable[str]) -> dict[str, str]:
    # Names are trimmed, so no column is called like this first entry.
    return {f"{_NONE} ": "", **{name: name for name in names}}
