"""The step of EM in words, above the curve of the likelihood."""

import numpy as np
import panel as pn
from panel.viewable import Viewable

from lcviz.plots.progress import ProgressCurve
from lcviz.state.cluster import ClusterState
from lcviz.state.watching import watch
from lcviz.text import as_html
from lcviz.views.cluster.parts import text
from lcviz.views.controls import busy_html, filling_column, hindrance_html


def run_panel(state: ClusterState) -> Viewable:
    """The panel for one visitor."""
    player, words = state.player, text()
    followed = (player.param.frame, player.param.playing, player.param.complete, player.task.param.status)
    watch(lambda: words.param.update(html=f'<div class="card step">{_story(state)}</div>'), *followed)
    layout = {"flex": "none", "width": "clamp(300px, 24vw, 460px)", "min-height": "0"}
    return pn.Column(words, _Curve(state).view, sizing_mode="stretch_both", margin=(4, 16, 0, 0), styles=layout)


def _story(state: ClusterState) -> str:
    player = state.player
    if player.task.status == "failed" or player.frame is None:
        return hindrance_html(player.task) or busy_html("Finding a first grouping.")
    snapshot = player.frame.snapshot
    if snapshot.notes:
        return f'<p class="remark">{as_html(snapshot.notes[-1])}</p>'
    if player.frame.step == 0:
        invitation = "" if player.playing else " Press Play to run EM."
        return f"<p><b>The start.</b> Each group of a first guess gets a log-concave density.{invitation}</p>"
    if snapshot.phase == "start" and not player.at_end:
        return "<p><b>Comparing starts.</b> EM goes on from the likeliest of several first guesses.</p>"
    if not player.at_end:
        return "<p><b>EM.</b> Each cluster is refitted to its share of every point.</p>"
    if state.run.fitted is not None and state.run.fitted.converged_:
        return "<p><b>Converged.</b> Hover over a point, or drag round several, to see their rows.</p>"
    return "<p><b>Stopped</b> while the likelihood was still rising.</p>"


class _Curve:
    def __init__(self, state: ClusterState) -> None:
        self._state, self._player = state, state.player
        self.view = filling_column()
        watch(self._rebuild, state.session.param.dark, state.session.param.large)
        watch(self._show_run, state.player.param.last_step)
        watch(self._show_step, state.player.param.frame)

    def _rebuild(self) -> None:
        look = self._state.session.look
        self._curve = ProgressCurve(look, "Log-likelihood by step")
        self._curve.figure.xaxis.ticker = [1, 3, 10, 30, 100]
        self.view.objects = [pn.pane.Bokeh(self._curve.figure, sizing_mode="stretch_both", margin=0)]
        self._show_run()

    def _show_run(self) -> None:
        frames = self._player.recording.frames()
        steps = np.array([frame.step for frame in frames], dtype=float)
        self._curve.set_run(steps, np.array([frame.snapshot.log_likelihood for frame in frames], dtype=float))
        self._show_step()

    def _show_step(self) -> None:
        self._curve.set_step(-1 if self._player.frame is None else self._player.frame.step)
