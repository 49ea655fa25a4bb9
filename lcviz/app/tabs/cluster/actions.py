"""What a visitor can do to the clusters. Each action is one step of Undo."""

from collections.abc import Callable
from dataclasses import replace

from lcviz.analysis import naming, nesting, pinning
from lcviz.analysis.choices import Choices, Partition
from lcviz.analysis.clustering import Clustering
from lcviz.app.tabs.cluster.state import ClusterState
from lcviz_core.errors import InputError


def rename(state: ClusterState, cluster: int, text: str) -> None:
    if state.result is not None:
        state.editor.edit(names=naming.renamed(state.analysis.choices.names, state.result.clustering, cluster, text))


def pin(state: ClusterState, cluster: int) -> None:
    """Hold the selected rows in a cluster, which may be one more than there are."""
    if len(rows := state.analysis.dataset.rows[state.selected]):
        state.deselect()
        _repartition(state, lambda partition, clustering: pinning.pinned(partition, clustering, rows, cluster))


def unpin(state: ClusterState) -> None:
    state.editor.edit(partition=state.analysis.choices.partition.unpinned())


def split(state: ClusterState, cluster: int) -> None:
    _repartition(state, lambda partition, clustering: pinning.split(partition, clustering, cluster))


def merge(state: ClusterState, first: int, second: int) -> None:
    _repartition(state, lambda partition, clustering: pinning.merged(partition, clustering, first, second))


def choose_alternative(state: ClusterState, place: int) -> None:
    state.editor.edit(partition=replace(state.analysis.choices.partition.first(), alternative=place))


def choose_level(state: ClusterState, count: int) -> None:
    state.editor.edit(partition=replace(state.analysis.choices.partition.first(), count=count))


def open_cluster(state: ClusterState, cluster: int) -> None:
    if state.result is not None:
        go_to(state, nesting.opened_cluster(state.analysis, state.result.clustering, cluster))


def open_selection(state: ClusterState) -> None:
    if state.result is not None:
        title = naming.tidy_name(state.selection_title)
        go_to(state, nesting.opened_selection(state.analysis, state.result.clustering, state.selected, title))


def go_to(state: ClusterState, choices: Choices) -> None:
    """To a part of the table, or back from one."""
    state.editor.propose(state.editor.workspace.with_choices(choices))
    state.display.panel = "none"


def _repartition(state: ClusterState, change: Callable[[Partition, Clustering], Partition]) -> None:
    if state.result is not None:
        try:
            state.editor.edit(partition=change(state.analysis.choices.partition, state.result.clustering))
        except InputError as error:
            state.session.message = str(error)
