"""Beside the picture: the step in words, its figures, and the curves of the run."""

from panel.viewable import Viewable

from lcviz.plots.progress import ProgressCurve
from lcviz.plots.theme import Look
from lcviz.state.fit import FitState
from lcviz.state.watching import watch
from lcviz.text import signed
from lcviz.views.components import LiveHTML
from lcviz.views.controls import busy_html, filling_column, hindrance_html
from lcviz.views.curves import RunCurves
from lcviz.views.fit.story import step_in_words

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
