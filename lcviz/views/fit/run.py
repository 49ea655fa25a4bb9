"""Beside the picture: the step in words, its figures, and the curves of the run."""

import time

import numpy as np
import panel as pn
from panel.viewable import Viewable

from lcviz.plots.progress import ProgressCurve
from lcviz.state.fit import FitState
from lcviz.state.watching import watch
from lcviz.views.components import LiveHTML
from lcviz.views.controls import busy_html, filling_column, hindrance_html
from lcviz.views.fit.story import step_in_words

# Each curve costs the browser nearly as much as the picture, which should have the frames.
_SECONDS_A_CURVE_UPDATE = 0.3


def run_panel(fit: FitState) -> Viewable:
    """The panel for one visitor."""
    player, words = fit.player, LiveHTML()

    def show_words() -> None:
        words.html = f'<div class="card story">{_story_html(fit)}</div><dl class="figures">{_figures_html(fit)}</dl>'

    watch(show_words, player.param.frame, player.param.playing, player.task.param.status, fit.param.result)
    return filling_column(words, _Curves(fit).view)


def _story_html(fit: FitState) -> str:
    player = fit.player
    if player.task.status == "failed":
        return f"<h3>The fit failed</h3>{hindrance_html(player.task)}"
    if player.frame is None:
        return f"<h3>Getting ready</h3>{hindrance_html(player.task) or busy_html('Placing the planes.')}"
    if player.at_end and player.task.status == "stopped":
        return "<h3>Stopped</h3><p>The best density so far is kept, and can be checked and saved.</p>"
    heading, words = step_in_words(player.frame.snapshot, player.recording.at(player.frame.step, -1).snapshot)
    if player.frame.step == 0 and not player.playing:
        words += " <b>Press Play</b> to watch most of them go."
    return f"<h3>{heading}</h3><p>{words}</p>"


def _figures_html(fit: FitState) -> str:
    frame = fit.player.frame
    figures = {"hyperplanes": "–", "objective": "–"}
    if frame is not None:
        figures = {"hyperplanes": f"{frame.snapshot.n_pieces:,}"}
        if fit.player.at_end and fit.result is not None:
            figures["exact log-likelihood"] = f"{fit.result.log_likelihood_:,.4f}".replace("-", "−")
        else:
            figures["objective"] = f"{frame.snapshot.objective:,.2f}".replace("-", "−")
    return "".join(f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in figures.items())


class _Curves:
    def __init__(self, fit: FitState) -> None:
        self._session, self._player = fit.session, fit.player
        self._updated = 0.0
        self.view = filling_column()
        watch(self._rebuild, fit.session.param.dark, fit.session.param.large)
        watch(
            self._follow,
            fit.player.task.param.status,
            *(fit.player.param[name] for name in ("frame", "last_step", "playing", "complete")),
        )

    def _rebuild(self) -> None:
        look = self._session.look
        self._curves = {
            "objective": ProgressCurve(look, "Objective (≈ log-likelihood)"),
            "n_pieces": ProgressCurve(look, "Hyperplanes", "step", counts=True),
        }
        self.view.objects = [
            pn.pane.Bokeh(curve.figure, sizing_mode="stretch_both", margin=0) for curve in self._curves.values()
        ]
        self._run_shown: tuple[object, int] | None = None
        self._show()

    def _follow(self) -> None:
        player = self._player
        in_motion = player.playing or (player.task.busy and player.last_step > 0)
        if not in_motion or time.monotonic() - self._updated > _SECONDS_A_CURVE_UPDATE:
            self._show()

    def _show(self) -> None:
        player, self._updated = self._player, time.monotonic()
        if (run := (player.recording, player.last_step)) != self._run_shown:
            self._run_shown, frames = run, player.recording.frames()
            steps = np.array([frame.step for frame in frames], dtype=float)
            for name, curve in self._curves.items():
                curve.set_run(steps, np.array([getattr(frame.snapshot, name) for frame in frames], dtype=float))
        for curve in self._curves.values():
            curve.set_step(-1 if player.frame is None else player.frame.step)
