"""The panels that describe the result: against the labels, row by row, and in the original columns."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import param

from lcviz.analysis.clustering import Clustering
from lcviz.app.host.components import Box, Part
from lcviz.app.runtime.changes import choose
from lcviz.app.runtime.tasks import LatestOnly
from lcviz.app.runtime.watching import watch
from lcviz.app.tabs.cluster.state import ClusterState
from lcviz.app.tabs.cluster.tables import confusion_html, profiles_html, rows_html
from lcviz.app.ui.controls import Control, button, controls, note, pick, text_field
from lcviz.app.ui.layout import html
from lcviz.data.clusters import agreeing_categories
from lcviz.text import shortened, signed
from lcviz_core.mixture.settings import MAX_COUNT

_MOST_OFFERED = 6
_NO_LABELS = "These data have no categories to check the clusters against. Try an example, at the top right."


class _Derived(param.Parameterized):
    """Follows the result while its panel is on show. What `work` returns is called in the background."""

    value: param.Parameter[Any] = param.Parameter()

    def __init__(
        self, state: ClusterState, panel: str, work: Callable[[Clustering], Callable[[], Any]], *more: param.Parameter
    ) -> None:
        super().__init__()
        worker = LatestOnly(state.session)

        def follow() -> None:
            if state.result is None:
                worker.clear()
                self.value = None
            elif state.display.panel == panel:
                worker.request(work(state.result.clustering), partial(setattr, self, "value"))

        watch(follow, state.playback.param.result, state.display.param.panel, state.param.analysis, *more)

    def view(self) -> Part:
        return html(lambda: self.value or "", self.param.value, classes="grow filling")


def labels_panel(state: ClusterState) -> Part:
    """The confusion tables of both mixtures; or without labels, the categories that the clusters agree with best."""

    def tables(ours: Clustering) -> Callable[[], str]:
        rival, names = state.rival and state.rival.clustering, state.names
        both = lambda: confusion_html("Log-concave", ours, names) + confusion_html("Gaussian", rival)  # noqa: E731
        return lambda: f'<div class="pair">{both()}</div>' if ours.agreement else ""

    def offers() -> Iterator[Control | None]:
        if state.analysis.dataset.labels is None and categories.value is not None:
            about = "Check the clusters against a column. These agree with them best, by the adjusted Rand index:"
            yield note(about if categories.value else _NO_LABELS, "muted line")
            for name, score in categories.value[:_MOST_OFFERED]:
                yield button(f"{shortened(name, 40)} · {signed(score)}", partial(choose, state.editor, labels=name))

    categories = _Derived(state, "labels", lambda ours: lambda: agreeing_categories(ours.dataset, ours.clusters))
    return Box(
        "grow",
        controls("form", offers, categories.param.value),
        _Derived(state, "labels", tables, state.comparison.param.latest).view(),
    )


def rows_panel(state: ClusterState) -> Part:
    """The selected rows of the user's table."""

    def actions() -> Iterator[Control]:
        if (result := state.result) is not None and len(state.selected) and not state.is_applied:
            count = len(result.clustering.weights)
            clusters = {(state.names[k] or str(k + 1)) + " " * k: k for k in range(count)} | (
                {"a new cluster": count} if count < MAX_COUNT else {}
            )
            yield pick(
                "select",
                "Pin them to",
                {"choose…": None, **clusters},
                None,
                lambda k: None if k is None else state.pin(k),
                isAction=True,
                classes="line",
            )
        yield button("Least certain", partial(state.select_kind, "uncertain"))
        if state.analysis.dataset.labels is not None:
            yield button("Misclassified", partial(state.select_kind, "wrong"))
        if result is not None and result.clustering.strays.any():
            yield button("Set aside", partial(state.select_kind, "strays"))
        yield button("Clear", state.select, disabled=not len(state.selected))
        if state.analysis.choices.partition.pins is not None:
            yield button("Unpin all", state.unpin)

    table = _Derived(
        state, "rows", lambda ours: partial(rows_html, ours, state.selected, state.names), state.param.selected
    )
    side = controls(
        "form aside scroll", actions, state.param.selected, state.playback.param.result, state.param.analysis
    )
    return Box("grow beside", side, table.view())


def profiles_panel(state: ClusterState) -> Part:
    """Each cluster's means in the original columns, and its name."""

    def names() -> Iterator[Control]:
        for k in range(len(state.result.clustering.weights) if state.result else 0):
            yield text_field(f"Name of {k + 1}", state.names[k], partial(state.rename, k), classes="half")

    table = _Derived(state, "profiles", lambda ours: partial(profiles_html, ours, state.names))
    return Box(
        "grow beside",
        controls("form aside scroll", names, state.playback.param.result, state.param.analysis),
        table.view(),
    )
