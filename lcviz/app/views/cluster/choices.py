"""The panels that question the result: how many clusters, which partition, and which principal components."""

import math
from collections.abc import Iterator
from functools import partial

from panel.viewable import Viewable

from lcviz.app.plots.cluster_charts import evidence, scree, thumbnail
from lcviz.app.plots.packing import pack
from lcviz.app.state.cluster import ClusterState
from lcviz.app.state.watching import watch
from lcviz.app.views.components import Component, box
from lcviz.app.views.controls import Control, busy_html, button, controls, hindrance_html, note, tick_box
from lcviz.data.errors import counted
from lcviz.text import signed

_EVIDENCE = """The evidence is the log-likelihood less the cost of the parameters, for so many simple shapes. One cloud
may need several, so shapes count as clusters only if the density dips between them."""
_NOT_FOR_A_MODEL = "A saved mixture is open. Close it in the sidebar to fit these rows."
_NO_COMPONENTS = (
    "These coordinates are not principal components. For a table with several columns, the sidebar offers those."
)


def count_panel(state: ClusterState) -> Viewable:
    task, chart = state.evidence, Component("chart", "grow small")

    def describe() -> Iterator[Control | None]:
        if state.model is not None:
            yield note(_NOT_FOR_A_MODEL)
        elif task.latest is None:
            yield note(hindrance_html(task) or busy_html("Trying each number"), "line")
            yield button("Cancel", task.stop) if task.busy else None
        else:
            clusters = counted(task.latest[0], "cluster")
            yield note(f"<p>The data supports <b>{clusters}</b>.</p>", "line")
            if state.settings.clusters not in ("auto", task.latest[0]):
                yield button(f"Use {clusters}", partial(setattr, state.settings, "clusters", task.latest[0]))
        yield note(_EVIDENCE, "help line")

    watch(lambda: chart.set_props(chart=task.latest and pack(evidence(*task.latest))), task.param.latest)
    return box("grow beside", controls("form aside scroll", describe, task.param.status, task.param.latest), chart)


def alternatives_panel(state: ClusterState) -> Viewable:
    task = state.alternatives

    def describe() -> Iterator[Control | None]:
        for place, (mixture, clustering) in enumerate(task.latest or ()):
            gap = mixture.selection_score_ - task.latest[0].mixture.selection_score_
            score = "first choice" if place == 0 else f"{signed(gap, '.3f')} nats a row" if math.isfinite(gap) else ""
            is_shown = state.edits.alternative == place and state.edits.known is None
            yield button(
                f"Partition {place + 1}",
                partial(state.choose_alternative, place),
                html=f"{thumbnail(clustering)}<small>{score}</small>",
                pressed=is_shown,
            )
        if state.model is not None:
            yield note(_NOT_FOR_A_MODEL)
        elif task.busy or task.latest is None:
            yield note(hindrance_html(task) or busy_html("Looking for other partitions"))
            yield button("Cancel", task.stop) if task.busy else None
        elif len(task.latest) == 1:
            yield note("The search found no clearly different partition.")

    return controls("form grow scroll", describe, task.param.status, task.param.latest, state.param.edits)


def components_panel(state: ClusterState) -> Viewable:
    chart = Component("chart", "grow small")

    def describe() -> Iterator[Control | None]:
        projection = state.dataset.projection
        chart.set_props(chart=pack(scree(projection)) if projection and projection.spectrum else None)
        if projection is None or not projection.is_pca:
            yield note(_NO_COMPONENTS, "help line")
            return
        *others, last = projection.names
        names = f"{', '.join(others)} and {last}" if others else last
        share = f"{names}: <b>{projection.explained.sum():.0%}</b> of the variance."
        yield note(
            f'<p>{share}</p><p class="help">Groups may lie in later components. Pick others in the sidebar.</p>', "line"
        )
        yield tick_box(state.settings.param.loadings) if state.dataset.dimension > 1 else None

    return box("grow beside", controls("form aside scroll", describe, state.playback.param.number), chart)
