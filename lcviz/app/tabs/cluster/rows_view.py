"""What is inside? Selecting rows by a lasso, a filter or their doubt; and opening or pinning them."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import param

from lcviz.analysis.axes import axis_values, chosen_axes
from lcviz.analysis.clustering import Clustering
from lcviz.analysis.picking import filtered, least_certain, typed_limit, within
from lcviz.app.host.components import Box, Part
from lcviz.app.runtime.jobs import Job
from lcviz.app.runtime.watching import watch
from lcviz.app.tabs.cluster import actions
from lcviz.app.tabs.cluster.options import scatter_axes
from lcviz.app.tabs.cluster.state import ClusterState
from lcviz.app.tabs.cluster.tables import rows_html
from lcviz.app.ui.controls import Control, button, column_options, controls, pick, text_field
from lcviz.app.ui.layout import html
from lcviz.data.selection import labels_in
from lcviz_core.arrays import Floats, Ints
from lcviz_core.errors import InputError
from lcviz_core.mixture.settings import MAX_COUNT

_MOST_VALUES = 200  # In the menu of a filter on text


class Derived(param.Parameterized):
    """Follows the result while its panel is on show. What `work` returns is called in the background."""

    value: param.Parameter[Any] = param.Parameter()

    def __init__(
        self, state: ClusterState, panel: str, work: Callable[[Clustering], Callable[[], Any]], *more: param.Parameter
    ) -> None:
        super().__init__()
        job = Job(state.session)

        def take(*_: object) -> None:
            if job.status == "done":
                self.value = job.result
            elif job.status == "failed":
                state.session.message = job.error

        def follow() -> None:
            if state.result is None:
                job.clear()
                self.value = None
            elif state.display.panel == panel:
                job.start_next(work(state.result.clustering))

        job.param.watch(take, "status")
        watch(follow, state.playback.param.result, state.display.param.panel, state.param.analysis, *more)

    def view(self) -> Part:
        return html(lambda: self.value or "", self.param.value, classes="grow filling")


class _Filter(param.Parameterized):
    column: param.Parameter[Any] = param.Parameter()
    value: param.Parameter[Any] = param.Parameter(doc="Of a column of categories or text")
    least = param.String(doc="Of a column of numbers, as typed")
    most = param.String()


def select_within(state: ClusterState, outline: Floats, axes: tuple[int, int]) -> None:
    """An interval's two ends, or a lasso's corners one after another, in the panel of two of the axes on show."""
    dataset, names = state.analysis.dataset, scatter_axes(state) or chosen_axes(state.analysis, state.result)
    if len(outline) == 2:
        state.select(partial(within, dataset.points, outline))
    elif max(axes) < len(names):
        state.select(lambda: within(np.column_stack([axis_values(dataset, names[axis]) for axis in axes]), outline))


def rows_panel(state: ClusterState) -> Part:
    chosen = _Filter()
    table = Derived(
        state, "rows", lambda ours: partial(rows_html, ours, state.selected, state.names), state.param.selected
    )

    def describe() -> Iterator[Control]:
        yield from _filter_controls(state, chosen)
        if state.result is not None:
            yield from _kinds(state, state.result.clustering)
            if len(state.selected):
                yield from _uses(state, state.result.clustering)

    followed = (state.param.selected, state.playback.param.result, state.param.analysis)
    return Box(
        "grow stack", controls("form", describe, *followed, chosen.param.column, chosen.param.value), table.view()
    )


def _filter_controls(state: ClusterState, chosen: _Filter) -> Iterator[Control]:
    dataset, table = state.analysis.dataset, state.analysis.table
    name = chosen.column if chosen.column in table.columns else None

    def change(**values: Any) -> None:
        chosen.param.update(**values)
        if name is None or "column" in values:
            return
        try:
            least = typed_limit(table, chosen.least, -math.inf)
            most = typed_limit(table, chosen.most, math.inf)
        except InputError as error:
            state.session.message = str(error)
            return
        title = f"{name} {least:g} to {most:g}" if chosen.value is None else str(chosen.value)
        title = title.replace("-inf to", "up to").replace("to inf", "and up")
        state.select(partial(filtered, dataset, name, chosen.value, least, most), title)

    columns = column_options(
        table.names("category", "measurement", "identifier", "time", "result", "text"), "choose a column"
    )
    yield pick(
        "select",
        "Filter by",
        columns,
        name,
        lambda new: change(column=new, value=None, least="", most=""),
        classes="half",
    )
    if name is None:
        return
    if table.columns[name].role == "category" or table.columns[name].numbers is None:
        present = sorted(set(labels_in(table, name)[dataset.rows]) - {""})
        prompt = "choose…" if len(present) <= _MOST_VALUES else f"first {_MOST_VALUES} of {len(present):,}…"
        values = column_options(present[:_MOST_VALUES], prompt)
        yield pick("select", "equal to", values, chosen.value, lambda value: change(value=value), classes="half")
    else:
        yield text_field(
            "from", chosen.least, lambda typed: change(least=typed), inputMode="decimal", key=f"from {name}"
        )
        yield text_field("to", chosen.most, lambda typed: change(most=typed), inputMode="decimal", key=f"to {name}")


def _kinds(state: ClusterState, clustering: Clustering) -> Iterator[Control]:
    finders: dict[str, Callable[[], Ints]] = {"Least certain": lambda: least_certain(clustering.probabilities)}
    if (agreement := clustering.agreement) is not None:
        finders["Misclassified"] = partial(np.flatnonzero, agreement.wrong)
    if clustering.strays.any():
        finders["Set aside"] = partial(np.flatnonzero, clustering.strays)
    if clustering.dataset.gaps is not None:
        finders["With gaps"] = partial(np.flatnonzero, clustering.dataset.gaps)
    for label, find in finders.items():
        yield button(label, partial(state.select, find, label.lower()))


def _uses(state: ClusterState, clustering: Clustering) -> Iterator[Control]:
    yield button("Clear", state.deselect)
    if state.is_applied:
        return
    clusters: dict[str, int | None] = {"choose…": None}
    clusters |= {f"{k + 1}, {name}" if name else state.label(k): k for k, name in enumerate(state.names)}
    if clustering.count < MAX_COUNT:
        clusters["a new cluster"] = clustering.count
    yield pick(
        "select",
        "Pin them to",
        clusters,
        None,
        lambda k: None if k is None else actions.pin(state, k),
        isAction=True,
        classes="half",
    )
    yield button("Open these rows", partial(actions.open_selection, state), classes="primary")
