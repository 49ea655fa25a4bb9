"""How many clusters? A score on held-out data for each number."""

from collections.abc import Sequence

import panel as pn
from panel.viewable import Viewable

from lcviz.app.plots.cluster.sweep import SweepChart
from lcviz.app.state.cluster import MOST_SWEEP_POINTS, SWEEP_COUNTS, ClusterState
from lcviz.app.state.watching import watch
from lcviz.app.views.controls import bokeh_pane, button, filling_column, hindrance_html, progress_html
from lcviz.app.views.sheet import text
from lcviz.data.errors import counted
from lcviz.estimators.selection import SweepPoint, suggested_count

_ABOUT = (
    '<p class="help">Fits each number of clusters to part of the data, and scores the rest by its mean log density. '
    "Higher is better. BIC does not apply: these components have no fixed number of parameters.</p>"
)


def sweep_panel(state: ClusterState) -> Viewable:
    """The panel for one visitor."""
    task, session = state.sweep, state.session
    words, place = text(), filling_column()
    layout = {"margin": (2, 8, 6, 0)}
    start = button(f"Try {SWEEP_COUNTS[0]} to {SWEEP_COUNTS[-1]} clusters", state.run_sweep, **layout)
    cancel = button("Cancel", task.stop, **layout)
    use = button("", lambda: state.settings.param.update(clusters=suggested_count(task.latest)), **layout)
    chart: SweepChart

    def rebuild() -> None:
        nonlocal chart
        chart = SweepChart(session.look, SWEEP_COUNTS)
        place.objects = [bokeh_pane(chart.figure)]
        show()

    def show() -> None:
        points = task.latest or ()
        is_done = task.status == "done" and bool(points)
        is_subset = len(state.dataset.points) > MOST_SWEEP_POINTS
        subset = f'<p class="help">It uses {MOST_SWEEP_POINTS:,} of the points, drawn at random.</p>' * is_subset
        with pn.io.hold():
            chart.show(points)
            place.visible = bool(points)
            start.visible, cancel.visible, use.visible = not (task.busy or is_done), task.busy, is_done
            if is_done:
                use.label = f"Use {counted(suggested_count(points), 'cluster')}"
                words.html = _verdict(points) + subset
            else:
                progress = progress_html(len(points), len(SWEEP_COUNTS), "Sweep") if task.busy else ""
                words.html = progress + (hindrance_html(task) or _ABOUT + subset)

    watch(rebuild, session.param.dark, session.param.large)
    watch(show, task.param.status, task.param.latest, state.param.stage)
    side = pn.Column(
        pn.Row(start, cancel, use), words, styles={"flex": "none", "width": "15rem", "overflow": "hidden auto"}
    )
    return filling_column(pn.Row(side, place, sizing_mode="stretch_both", styles={"min-height": "0"}))


def _verdict(points: Sequence[SweepPoint]) -> str:
    ours, gaussian = suggested_count(points), suggested_count(points, "gaussian")
    return (
        f"<p>Enough: <b>{ours}</b> log-concave, or <b>{gaussian}</b> Gaussian.</p>"
        '<p class="help">That is the fewest whose whisker, one standard error long, reaches the best score. The score '
        "is the mean smoothed log density of held-out points.</p>"
    )
