"""The step of EM in words, above the curve of the likelihood."""

import panel as pn
from panel.viewable import Viewable

from lcviz.app.plots.progress import ProgressCurve
from lcviz.app.state.cluster import ClusterState
from lcviz.app.state.watching import watch
from lcviz.app.views.controls import busy_html, hindrance_html
from lcviz.app.views.curves import RunCurves
from lcviz.app.views.sheet import text
from lcviz.data.dataset import row_numbers
from lcviz.data.errors import counted
from lcviz.style import Look
from lcviz.text import as_html


def run_panel(state: ClusterState) -> Viewable:
    """The panel for one visitor."""
    player, words = state.player, text()
    followed = (player.param.frame, player.param.playing, player.param.complete, player.task.param.status)
    watch(lambda: words.param.update(html=f'<div class="card step">{_story(state)}</div>'), *followed)
    layout = {"flex": "none", "width": "clamp(300px, 24vw, 460px)", "min-height": "0"}
    return pn.Column(
        words,
        RunCurves(state.session, player, _curve).view,
        sizing_mode="stretch_both",
        margin=(4, 16, 0, 0),
        styles=layout,
    )


def _story(state: ClusterState) -> str:
    player = state.player
    if player.task.status == "failed" or player.frame is None:
        return hindrance_html(player.task) or busy_html("Comparing partitions.")
    snapshot = player.frame.snapshot
    if snapshot.notes:
        return f'<p class="remark">{as_html(snapshot.notes[-1])}</p>'
    if player.frame.step == 0:
        invitation = "" if player.playing else " Press Play to run EM."
        return f"<p><b>The start.</b> Each group of the best partition gets a log-concave density.{invitation}</p>"
    if not player.at_end:
        return "<p><b>EM.</b> Each cluster is refitted to its share of every point.</p>"
    if snapshot.outliers is not None and snapshot.outliers.any():
        rows = state.dataset.rows[snapshot.outliers[snapshot.rows.positions]]
        aside = f"{counted(len(rows), 'row')} set aside, in no cluster: {row_numbers(state.dataset.table, rows)}."
        return f'<p class="remark">{as_html(aside)}</p>'
    if snapshot.converged:
        colours = "Colours now show calibrated probabilities. " * (snapshot.predictive is not None)
        return f"<p><b>Converged.</b> {colours}Hover over a point, or drag round several, to see their rows.</p>"
    return "<p><b>Stopped</b> while the likelihood was still rising.</p>"


def _curve(look: Look) -> dict[str, ProgressCurve]:
    curve = ProgressCurve(look, "Log-likelihood by step")
    curve.figure.xaxis.ticker = [1, 3, 10, 30, 100]
    return {"log_likelihood": curve}
