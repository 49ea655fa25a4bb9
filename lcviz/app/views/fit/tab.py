"""The Fit tab: the sparse optimiser's run, as a picture with a player."""

from collections.abc import Iterator

from panel.viewable import Viewable

from lcviz.app.state.fit import FitState
from lcviz.app.state.fit_settings import LAYERS, SolverSettings
from lcviz.app.state.session import Session
from lcviz.app.views.components import box, switch
from lcviz.app.views.controls import (
    Control,
    busy_html,
    button,
    choice,
    controls,
    cut_controls,
    hindrance_html,
    note,
    tick_box,
)
from lcviz.app.views.fit.check import check_panel
from lcviz.app.views.fit.groups import groups_panel, groups_save_panel
from lcviz.app.views.fit.save import save_panel
from lcviz.app.views.pictures import RunView, readout

_CURVES = [
    {"name": "objective", "title": "Objective (≈ log-likelihood)"},
    {"name": "pieces", "title": "Hyperplanes", "counts": True},
]
_STOPPED = "<h3>Stopped</h3><p>The best density so far is kept, and can be checked and saved.</p>"
_SMOOTHED = """<h3>Smoothed</h3><p>The estimate, blurred until it has the data's covariance. The figures below are
those of the estimate itself.</p>"""


def fit_tab(session: Session) -> Viewable:
    """The tab for one visitor."""
    fit = FitState(session)
    display = fit.display

    drawn = [display.param[name] for name in display.param if name != "name"]
    results = (work.param.latest for work in (fit.smoothing, fit.bands, fit.comparison))
    run = RunView("fit", fit.playback, fit.options, *drawn, *results, fit.test.param.status)
    panels = {
        "run": lambda: _run_panel(fit, run),
        "check": lambda: check_panel(fit),
        "save": lambda: save_panel(fit, run),
        "settings": lambda: controls("form grow scroll", lambda: _settings(fit.solver)),
        "groups": lambda: groups_panel(fit, run),
        "save groups": lambda: groups_save_panel(fit, run),
    }

    def panel() -> str:
        return (
            {"check": "check", "save": "save groups"}.get(display.panel, "groups") if fit.is_grouped else display.panel
        )

    loaded = fit.playback.param.number
    toolbar = controls("toolbar", lambda: _toolbar(fit), loaded, fit.smoothing.param.status)
    side = box(
        "side",
        controls("menu", lambda: [_menu(fit)], loaded),
        switch("grow", panel, panels, display.param.panel, loaded),
    )
    return box("tab beside", box("stage", toolbar, run.view), side)


def _menu(fit: FitState) -> Control:
    """Groups have no settings: cross-validation makes their one choice."""
    panel = fit.display.param.panel
    if not fit.is_grouped:
        return choice(panel, "tabs")
    names = {"Groups": "settings" if fit.display.panel == "settings" else "run", "Check": "check", "Save": "save"}
    return choice(panel, "tabs", names)


def _toolbar(fit: FitState) -> Iterator[Control | None]:
    display, dimension = fit.display, fit.dataset.dimension
    if fit.dataset.labels is not None:
        yield tick_box(display.param.groups)
    if fit.is_grouped:
        yield from (tick_box(display.param.boundary), tick_box(display.param.errors))
        return
    if dimension > 1:
        yield choice(display.param[f"view_{dimension}d"], label="View")
    for name in (*LAYERS, "smooth"):
        if display.applies(name, dimension):
            yield tick_box(display.param[name], "Intervals" * (name == "contours" and dimension == 1))
    if dimension == 3 and display.view_3d != "density":
        yield from cut_controls(display, fit.dataset.names, display.view_3d == "cells")
    yield note(hindrance_html(fit.smoothing) or busy_html("Smoothing") * fit.smoothing.busy)


def _run_panel(fit: FitState, run: RunView) -> Viewable:
    def instead() -> dict[str, str]:
        playback, display = fit.playback, fit.display
        if playback.status == "failed":
            return dict.fromkeys(("waiting", "atEnd"), f"<h3>The fit failed</h3>{hindrance_html(playback)}")
        is_smoothed = display.smooth and display.applies("smooth", fit.dataset.dimension)
        waiting = f"<h3>Getting ready</h3>{hindrance_html(playback) or busy_html('Placing the planes.')}"
        return {"waiting": waiting, "atEnd": _STOPPED if playback.status == "stopped" else _SMOOTHED * is_smoothed}

    followed = (fit.display.param[name] for name in ("smooth", "view_2d", "view_3d"))
    return readout(run, ["story", "figures"], instead, *followed, classes="grow progress", curves=_CURVES)


def _settings(settings: SolverSettings) -> Iterator[Control | None]:
    """A change starts the run afresh."""
    for setting in settings.parameters:
        yield choice(setting, "select", classes="line")
        yield note(str(setting.doc), "help line")
    defaults = {str(setting.name): setting.default for setting in settings.parameters}
    yield button("Restore the defaults", lambda: settings.param.update(defaults))
