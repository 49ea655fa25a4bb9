"""How the fitted coordinates were chosen."""

from collections.abc import Iterator
from functools import partial

from lcviz.analysis.view.account import account
from lcviz.app.host.components import Box, Part
from lcviz.app.runtime.changes import choose
from lcviz.app.tabs.cluster.charts import scree_html
from lcviz.app.tabs.cluster.state import ClusterState
from lcviz.app.tabs.cluster.tables import loadings_html
from lcviz.app.ui.controls import Control, button, controls, layer, note
from lcviz.app.ui.layout import html
from lcviz.app.ui.stills import chart_place
from lcviz.data.projection import Projection
from lcviz.text import as_html

_RAW = "The columns are fitted as they are. To combine them into fewer, choose Auto or PCA in the sidebar."


def projection_panel(state: ClusterState) -> Part:
    def describe() -> Iterator[Control | None]:
        dataset = state.analysis.dataset
        projection = dataset.projection
        is_auto = state.analysis.choices.selection.components == "auto" and not state.is_applied
        if projection is None or not (projection.is_linear or is_auto):
            yield note(_RAW, "help line")
            return
        *others, last = projection.names
        names = f"{', '.join(others)} and {last}" if others else last
        share = (
            f"<p>{names}: <b>{projection.explained.sum():.0%}</b> of the variance.</p>" if projection.is_linear else ""
        )
        yield note("".join(f"<p>{as_html(each)}</p>" for each in account(projection) if is_auto) + share, "line prose")
        if is_auto:
            yield button("Use plain PCA", partial(choose, state.editor, components=min(dataset.dimension, 3)))
        elif not state.is_applied:
            yield button("Find the view", partial(choose, state.editor, components="auto"))
        if 1 < dataset.dimension <= 3 and projection.is_linear:
            yield layer(state.display.param.loadings)

    def charted() -> Projection | None:
        projection = state.analysis.dataset.projection
        return projection if projection and projection.spectrum else None

    changed = state.param.analysis
    loadings = html(lambda: loadings_html(state.analysis.dataset.projection), changed, classes="grow filling")
    return Box(
        "grow stack",
        controls("form", describe, changed),
        chart_place(state.session, charted, scree_html, changed),
        loadings,
    )
