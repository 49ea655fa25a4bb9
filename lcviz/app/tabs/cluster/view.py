"""The Cluster tab: one large picture, and beside it what is there, what is inside, and how it was found."""

from collections.abc import Callable, Iterator
from functools import partial

from lcviz.analysis.axes import axis_names, chosen_axes
from lcviz.analysis.nesting import trail
from lcviz.app.host.components import Box, Part
from lcviz.app.runtime.changes import use_origin
from lcviz.app.runtime.menus import COUNT, START
from lcviz.app.runtime.origins import Example, Generated
from lcviz.app.runtime.session import Session
from lcviz.app.tabs.cluster import actions, check_views
from lcviz.app.tabs.cluster.clusters_view import clusters_panel
from lcviz.app.tabs.cluster.figure import cluster_figure
from lcviz.app.tabs.cluster.options import picture_options, scatter_axes
from lcviz.app.tabs.cluster.projection_view import projection_panel
from lcviz.app.tabs.cluster.rows_view import rows_panel, select_within
from lcviz.app.tabs.cluster.samples import Samples
from lcviz.app.tabs.cluster.samples_view import samples_panel
from lcviz.app.tabs.cluster.save_view import save_panel
from lcviz.app.tabs.cluster.settings import CHECKS
from lcviz.app.tabs.cluster.state import ClusterState
from lcviz.app.tabs.cluster.tables import verdict_html
from lcviz.app.ui.controls import (
    Control,
    button,
    choice,
    column_options,
    controls,
    layer,
    note,
    pick,
    setting,
    tick_box,
)
from lcviz.app.ui.html import busy_html, status_message
from lcviz.app.ui.layout import switch
from lcviz.app.ui.pictures import RunView, readout
from lcviz.app.ui.saving import Saver
from lcviz.app.wire.components import Curve, Instead
from lcviz.data.examples import EXAMPLES
from lcviz.text import as_html, shortened

_EXAMPLES = {key.title(): Example(key) for key in EXAMPLES} | {"Skewed": Generated("skewed-clusters")}
_CURVE: Curve = {"name": "likelihood", "title": "Log-likelihood of the fitted rows, by step of EM"}


def cluster_tab(session: Session) -> Part:
    state = ClusterState(session)
    display = state.display
    playback = state.playback
    comparison = state.comparison
    changed = (playback.param.result, state.param.analysis)
    drawn = [parameter for parameter in display.parameters if parameter.name != "panel"]
    run = RunView(
        "cluster",
        playback,
        partial(picture_options, state),
        *drawn,
        *changed,
        comparison.param.latest,
        state.param.selected,
        state.param.telling_columns,
        classes="tall",
    )
    run.on_select = partial(select_within, state)
    saver = Saver(session, run, partial(cluster_figure, state))
    samples = Samples(state)
    panels: dict[str, Callable[[], Part]] = {
        "none": partial(clusters_panel, state),
        "rows": partial(rows_panel, state),
        "samples": partial(samples_panel, state, samples, saver),
        "components": partial(projection_panel, state),
        "profiles": partial(check_views.profiles_panel, state),
        "labels": partial(check_views.labels_panel, state),
        "sweep": partial(check_views.count_panel, state),
        "alternatives": partial(check_views.alternatives_panel, state),
        "run": partial(_em_panel, state, run),
        "save": partial(save_panel, state, samples, saver),
    }
    followed = (*changed, comparison.param.latest, comparison.param.status, display.param.gaussian)
    words = readout(run, ["story"], partial(_words, state), *followed, classes="summary")
    toolbar = controls("toolbar", partial(_toolbar, state), *changed, display.param.pairs)
    side = Box(
        "side medium",
        controls("form", partial(_head, state), *changed, playback.param.status, display.param.steps),
        switch("grow", lambda: display.panel, panels, display.param.panel),
    )
    return Box("tab beside", Box("stage", toolbar, run.view, words, saver.progress), side)


def _head(state: ClusterState) -> Iterator[Control | None]:
    """The trail back, the number of clusters, and the panels' tabs."""
    display = state.display
    playback = state.playback
    *above, _ = trail(state.analysis.choices)
    for depth, choices in enumerate(above):
        back = partial(actions.go_to, state, choices)
        yield button(f"{shortened(choices.title, 20) or 'All rows'} ›", back, key=f"trail {depth}", classes="link")
    if above:
        yield note(f"<b>{as_html(state.analysis.choices.title)}</b>", "rest")
        yield note("<span></span>", "line")
    if not state.is_applied:
        asked = state.analysis.choices.partition.count
        found = state.result and state.result.clustering.count
        shown = "" if found in (None, asked) else f"Auto: {found}" if asked == "auto" else f"{asked}, but {found} found"
        yield setting(state.editor, COUNT, shown, classes="inline")
    if not display.steps and playback.status == "stopped":
        yield button("Continue", playback.resume)
    elif not display.steps and playback.busy:
        yield button("Stop", playback.stop)
    elif state.analysis.table.reading is None:
        examples = {"an example": None, **_EXAMPLES}
        yield pick(
            "select",
            "Try",
            examples,
            None,
            lambda origin: use_origin(state.editor, origin) if origin else None,
            classes="inline",
            isAction=True,
        )
    check = display.panel if display.panel in CHECKS.values() else "profiles"
    tabs = {
        "Clusters": "none",
        "Rows": "rows",
        "Samples": "samples",
        "View": "components",
        "Check": check,
        "Save": "save",
    }
    yield choice(display.param.panel, "tabs", tabs, "Details", classes="line")
    if display.panel in CHECKS.values():
        yield choice(display.param.panel, "buttons", CHECKS, "Checks", classes="line")


def _toolbar(state: ClusterState) -> Iterator[Control]:
    display = state.display
    dataset = state.analysis.dataset
    editor = state.editor
    names = axis_names(dataset)
    axes = chosen_axes(state.analysis, state.result)

    def set_axis(place: int, name: str | None) -> None:
        """Picking what the other axis has swaps the two."""
        other = axes[1 - place] if len(axes) > 1 else None if place == 0 else axes[0]
        other = (axes[place] if len(axes) > 1 else None) if other == name else other
        pair = (name, other or axes[0]) if place == 0 else (other, name)
        editor.edit(axes=() if None in pair else pair)

    if len(names) > 2 or (len(names) == 2 and dataset.dimension == 1):
        options: dict[str, str | None] = {name: name for name in names}
        yield pick("select", "x", options, axes[0], partial(set_axis, 0), classes="short")
        vertical = options if dataset.dimension > 1 else {"density ": None, **options}
        yield pick("select", "y", vertical, axes[1] if len(axes) > 1 else None, partial(set_axis, 1), classes="short")
        yield tick_box(display.param.pairs)
    columns = dataset.table.names("category", "measurement")
    if others := [name for name in columns if name not in dataset.columns or dataset.is_projected]:
        colours = column_options(others, "by cluster")
        yield pick(
            "select",
            "Colour",
            colours,
            state.analysis.choices.colour,
            lambda name: editor.edit(colour=name),
            classes="short",
        )
    if not scatter_axes(state):
        if dataset.dimension > 1:
            yield layer(display.param[f"view_{dataset.dimension}d"], "view")
        if dataset.dimension < 3 or display.view_3d == "solid":
            yield layer(display.param["boundary_3d" if dataset.dimension == 3 else "boundary"], "boundary")
    if not state.is_applied:
        yield layer(display.param.gaussian)
        yield layer(display.param.steps)
        if display.steps:
            yield setting(editor, START)


def _em_panel(state: ClusterState, run: RunView) -> Part:
    def describe() -> list[Control | None]:
        return [] if state.is_applied or state.display.steps else [setting(state.editor, START, classes="line")]

    start = controls("form", describe, state.param.analysis, state.display.param.steps)
    return Box("grow stack", start, readout(run, [], Instead, classes="grow progress", curves=[_CURVE]))


def _words(state: ClusterState) -> Instead:
    playback = state.playback
    rival = state.rival
    if playback.status == "stopped":
        stopped = "<p><b>Stopped</b> before the end. Press <b>Continue</b> to go on.</p>"
        return {"waiting": stopped, "atEnd": stopped}
    if state.result is None:
        waiting = status_message(playback) or busy_html("Looking for clusters")
        return {"waiting": waiting, "atEnd": waiting if playback.status == "failed" else ""}
    if state.is_applied:
        return {"atEnd": "<p>The saved mixture has assigned these rows. It was not fitted to them.</p>"}
    if not state.display.gaussian:
        return {}
    if rival and rival.held_out:
        return {"after": f"<p>{verdict_html(rival.held_out)}</p>"}
    return {"after": status_message(state.comparison) or busy_html("Scoring both mixtures on held-out rows")}
