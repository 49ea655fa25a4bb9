"""What is there? A card for each cluster, the levels, and the parts that have been opened."""

from collections.abc import Callable, Iterator
from functools import partial

from lcviz.analysis import nesting
from lcviz.analysis.clustering import Clustering
from lcviz.analysis.evidence import Findings
from lcviz.analysis.naming import unused_names
from lcviz.app.host.components import Part
from lcviz.app.runtime.changes import choose
from lcviz.app.tabs.cluster import actions
from lcviz.app.tabs.cluster.cards import card_html, doubts_html, level_html, traits_html
from lcviz.app.tabs.cluster.state import ClusterState
from lcviz.app.ui.controls import Control, button, controls, note, pick, text_field
from lcviz.app.ui.html import busy_html, status_message
from lcviz.data.errors import counted, listed
from lcviz.text import as_html, shortened
from lcviz_core.mixture.settings import MAX_COUNT


def clusters_panel(state: ClusterState) -> Part:
    def describe() -> Iterator[Control | None]:
        if state.result is None:
            return
        clustering, findings = state.result.clustering, state.findings
        for cluster in range(clustering.count):
            yield from _card(state, clustering, cluster)
        if findings is not None and (doubts := doubts_html(findings)):
            yield note(f"<div>{doubts}</div>", "line facts")
            if findings.division is not None:
                yield button("Show this division", partial(actions.choose_level, state, 2))
        if unused := unused_names(state.analysis, clustering):
            yield note(
                f'<p class="remark">No cluster now has the rows that were named {as_html(listed(unused))}.</p>', "line"
            )
        if state.analysis.choices.partition.pins is not None and not state.is_applied:
            yield note("Stability is not measured, since you have put rows in clusters by hand.", "help rest")
            yield button("Release them", partial(actions.unpin, state))
        yield from _parts(state, clustering)
        if findings is not None:
            yield from _left_out(state, findings)
            yield from _levels(state, clustering, findings)
        if state.study.status != "done":
            yield note(status_message(state.study) or busy_html("Checking the clusters"), "help line")

    followed = (state.playback.param.result, state.param.analysis, state.study.param.latest, state.study.param.status)
    return controls("form grow scroll cards", describe, *followed)


def _card(state: ClusterState, clustering: Clustering, cluster: int) -> Iterator[Control | None]:
    number, size = cluster + 1, clustering.sizes[cluster]
    rename = partial(actions.rename, state, cluster)
    yield text_field(
        f"Name of {number}",
        state.names[cluster],
        rename,
        placeholder=f"cluster {number}",
        classes=f"name of-{cluster % MAX_COUNT}",
    )
    yield note(f'<span title="{size / len(clustering.clusters):.0%} of the rows">{counted(size, "row")}</span>', "size")
    more: dict[str, Callable[[], object]] = {
        "⋯": tuple,
        "Show its rows": partial(state.select, partial(clustering.members, cluster), state.label(cluster)),
    }
    if not state.is_applied:
        if clustering.count < MAX_COUNT:
            more["Split it in two"] = partial(actions.split, state, cluster)
        for other in range(clustering.count):
            if other != cluster:
                name = f"{other + 1}, {state.names[other]}" if state.names[other] else state.label(other)
                more[f"Merge with {name}"] = partial(actions.merge, state, cluster, other)
        if clustering.count > 1:
            opening, title = partial(actions.open_cluster, state, cluster), "Look for clusters among these rows alone"
            yield button(f"Open {number}", opening, html="Open", title=title)
    yield pick("select", f"More for {number}", more, tuple, lambda act: act(), isAction=True, classes="more")
    labels = list(map(state.label, range(clustering.count)))
    yield note(f"<div>{card_html(state.findings, cluster, labels) if state.findings else ''}</div>", "line facts")


def _parts(state: ClusterState, clustering: Clustering) -> Iterator[Control | None]:
    choices = state.analysis.choices
    if state.is_applied or not choices.parts:
        return
    yield note("<h3>Opened</h3>", "line")
    present = {branch.place: branch.choices for branch in nesting.branches(state.analysis, clustering)}
    for place, part in enumerate(choices.parts):
        if place in present:
            part = present[place]
            label = f"{shortened(part.title, 26)} · {counted(len(part.selection.rows or ()), 'row')}"
            enter = partial(actions.go_to, state, nesting.entered(choices, place, part))
            yield button(label, enter, key=f"part {place}", classes="rest")
        else:
            yield note(f"No cluster now has the rows that were opened as <b>{as_html(part.title)}</b>.", "help rest")
        remaining = nesting.without_part(choices, place).parts
        yield button("Remove", partial(state.editor.edit, parts=remaining), key=f"remove {place}", classes="plain")
        yield note("<span></span>", "line")


def _left_out(state: ClusterState, findings: Findings) -> Iterator[Control | None]:
    """Rows with gaps are seldom a random part of a table."""
    if findings.left_out is None:
        return
    count, profiles = findings.left_out
    traits = traits_html(profiles, 1)
    words = (
        "They are unusual in these columns:"
        if traits
        else "Their other values are much like those of the remaining rows."
    )
    yield note(
        f'<h3>{counted(count, "row")} with missing values left out</h3><p class="help">{words}</p>{traits}', "line"
    )
    if not state.is_applied and len(state.analysis.dataset.columns) > 1:
        yield button("Give them a cluster", partial(choose, state.editor, keeps_gaps=True))


def _levels(state: ClusterState, clustering: Clustering, findings: Findings) -> Iterator[Control | None]:
    if findings.level_rows is None:
        return
    words = "Click a bar to get that many clusters. Each block is a cluster, coloured by its rows' present clusters."
    yield note(f'<h3>Levels</h3><p class="help">{words}</p>', "line")
    present, partition = clustering.clusters[findings.level_rows], state.analysis.choices.partition
    for labels, count in findings.levels:
        yield button(
            counted(count, "cluster"),
            partial(actions.choose_level, state, count),
            html=f"<small>{count}</small>{level_html(labels, present)}",
            pressed=count == clustering.count and partition == partition.first(),
            classes="line level",
        )
