"""Beside the picture: the step in words, its figures, and the curves of the run."""

from typing import Any

import numpy as np
from panel.viewable import Viewable

from lcviz.app.plots.progress import ProgressCurve
from lcviz.app.state.fit import FitState
from lcviz.app.state.watching import watch
from lcviz.app.views.components import LiveHTML
from lcviz.app.views.controls import busy_html, filling_column, hindrance_html
from lcviz.app.views.curves import RunCurves
from lcviz.data.errors import counted
from lcviz.style import Look
from lcviz.text import signed

_SMOOTHED = """<h3>Smoothed</h3><p>The estimate, blurred until it has the data's covariance. The figures below are
those of the estimate itself.</p>"""


def run_panel(fit: FitState) -> Viewable:
    """The panel for one visitor."""
    player, words = fit.player, LiveHTML()

    def show_words() -> None:
        words.html = f'<div class="card story">{_story_html(fit)}</div><dl class="figures">{_figures_html(fit)}</dl>'

    views = (fit.display.param.view_2d, fit.display.param.view_3d)
    watch(show_words, player.task.param.status, fit.param.result, fit.param.moment, *views)
    return filling_column(words, RunCurves(fit.session, player, _curves).view)


def _story_html(fit: FitState) -> str:
    player = fit.player
    if player.task.status == "failed":
        return f"<h3>The fit failed</h3>{hindrance_html(player.task)}"
    if player.frame is None:
        return f"<h3>Getting ready</h3>{hindrance_html(player.task) or busy_html('Placing the planes.')}"
    if player.at_end and player.task.status == "stopped":
        return "<h3>Stopped</h3><p>The best density so far is kept, and can be checked and saved.</p>"
    if fit.moment is not None and fit.moment.smoothed and fit.display.applies("smooth", fit.dataset.dimension):
        return _SMOOTHED
    heading, words = step_in_words(player.frame.snapshot, player.recording.at(player.frame.step, -1).snapshot)
    if player.frame.step == 0 and not player.playing:
        words += " Press <b>Play</b>, or Space, to raise its likelihood."
    return f"<h3>{heading}</h3><p>{words}</p>"


def _figures_html(fit: FitState) -> str:
    frame = fit.player.frame
    figures = {"hyperplanes": "–", "objective": "–"}
    if frame is not None:
        figures = {"hyperplanes": f"{frame.snapshot.n_pieces:,}"}
        if fit.player.at_end and fit.result is not None:
            figures["exact log-likelihood"] = signed(fit.result.log_likelihood_, ",.4f")
        else:
            figures["objective"] = signed(frame.snapshot.objective)
    return "".join(f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in figures.items())


def _curves(look: Look) -> dict[str, ProgressCurve]:
    return {
        "objective": ProgressCurve(look, "Objective (≈ log-likelihood)"),
        "n_pieces": ProgressCurve(look, "Hyperplanes", "step", counts=True),
    }


def step_in_words(snapshot: Any, previous: Any) -> tuple[str, str]:
    """A heading and a sentence or two, for a snapshot and the one recorded before it."""
    planes = counted(snapshot.n_pieces, "hyperplane")
    if snapshot.phase == "start":
        return "A first guess", f"The log density is concave: it is the lowest of {planes}, one to a cell."
    if snapshot.phase == "done":
        if not snapshot.converged:
            return "Ended without converging", f"The best log-concave density so far, from {planes}."
        return "Converged", f"The maximum-likelihood estimate: {planes}, and no mass outside the data's hull."
    if snapshot.phase == "split":
        born = counted(len(np.setdiff1d(snapshot.ids, previous.ids)), "new plane")
        return "Splitting cells", f"Where one more crease would raise the likelihood, a cell is cut in two: {born}."
    if snapshot.phase == "polish":
        return "Polishing", "The planes have settled. A few exact steps now adjust the tent's height at each point."
    doomed = int(snapshot.doomed.sum())
    pruning = f"Next to go: <b>{doomed:,}</b>." if doomed else ""
    words = "Every plane tilts to raise the likelihood. One that loses its cell, or repeats a neighbour, is pruned."
    return "Tilting and pruning", f"{words} {pruning}"
