"""The panels that question the result: how many clusters, which partition, and which principal components."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from lcviz.analysis.pinning import with_count
from lcviz.app.host.components import Box, Part
from lcviz.app.tabs.cluster.charts import evidence, scree, thumbnail
from lcviz.app.tabs.cluster.state import ClusterState
from lcviz.app.ui.controls import Control, button, controls, layer, note
from lcviz.app.ui.html import busy_html, hindrance_html
from lcviz.app.ui.pictures import chart_place
from lcviz.app.wire.records import Chart
from lcviz.data.errors import counted
from lcviz.text import signed

_EVIDENCE = """The evidence is the log-likelihood less the cost of the parameters, for so many simple shapes. One cloud
may need several, so shapes count as clusters only if the density dips between them."""
_NOT_FOR_A_MODEL = "A saved mixture is open. Close it in the sidebar to fit these rows."
_NO_COMPONENTS = (
    "These coordinates are not principal components. For a table with several columns, the sidebar offers those."
)


def count_panel(state: ClusterState) -> Part:
    task = state.evidence

    def describe() -> Iterator[Control | None]:
        if state.is_applied:
            yield note(_NOT_FOR_A_MODEL)
        elif task.latest is None:
            yield note(hindrance_html(task) or busy_html("Trying each number"), "line")
            yield button("Cancel", task.stop) if task.busy else None
        else:
            clusters = counted(task.latest[0], "cluster")
            yield note(f"<p>The data supports <b>{clusters}</b>.</p>", "line")
            if (partition := state.analysis.choices.partition).count not in ("auto", task.latest[0]):
                yield button(
                    f"Use {clusters}", partial(state.editor.edit, partition=with_count(partition, task.latest[0]))
                )
        yield note(_EVIDENCE, "help line")

    chart = chart_place(lambda: task.latest and evidence(*task.latest), task.param.latest, classes="grow small")
    return Box("grow beside", controls("form aside scroll", describe, task.param.status, task.param.latest), chart)


def alternatives_panel(state: ClusterState) -> Part:
    task = state.alternatives

    def describe() -> Iterator[Control | None]:
        first = state.analysis.choices.partition.first()
        for place, (mixture, clustering) in enumerate(task.latest or ()):
            gap = mixture.selection_score_ - task.latest[0].mixture.selection_score_
            score = "first choice" if place == 0 else f"{signed(gap, '.3f')} nats a row" if math.isfinite(gap) else ""
            is_shown = state.analysis.choices.partition == replace(first, alternative=place)
            yield button(
                f"Partition {place + 1}",
                partial(state.choose_alternative, place),
                html=f"{thumbnail(clustering)}<small>{score}</small>",
                pressed=is_shown,
            )
        if state.is_applied:
            yield note(_NOT_FOR_A_MODEL)
        elif task.busy or task.latest is None:
            yield note(hindrance_html(task) or busy_html("Looking for other partitions"))
            yield button("Cancel", task.stop) if task.busy else None
        elif len(task.latest) == 1:
            yield note("The search found no clearly different partition.")

    return controls("form grow scroll", describe, task.param.status, task.param.latest, state.param.analysis)


def components_panel(state: ClusterState) -> Part:
    def shares() -> Chart | None:
        projection = state.analysis.dataset.projection
        return scree(projection) if projection and projection.spectrum else None

    chart = chart_place(shares, state.playback.param.number, classes="grow small")

    def describe() -> Iterator[Control | None]:
        projection = state.analysis.dataset.projection
        if projection is None or not projection.is_pca:
            yield note(_NO_COMPONENTS, "help line")
            return
        *others, last = projection.names
        names = f"{', '.join(others)} and {last}" if others else last
        share = f"{names}: <b>{projection.explained.sum():.0%}</b> of the variance."
        yield note(
            f'<p>{share}</p><p class="help">Groups may lie in later components. Pick others in the sidebar.</p>', "line"
        )
        yield layer(state.display.param.loadings) if state.analysis.dataset.dimension > 1 else None

    return Box("grow beside", controls("form aside scroll", describe, state.playback.param.number), chart)
