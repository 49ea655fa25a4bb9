"""The Fit tab: the sparse optimiser's run, as a picture with a player."""

from collections.abc import Iterator
from functools import partial

from lcviz.app.host.components import Box, Part
from lcviz.app.runtime.editor import Editor
from lcviz.app.runtime.menus import PRESET, SOLVER_MENUS
from lcviz.app.runtime.session import Session
from lcviz.app.runtime.watching import watch
from lcviz.app.tabs.fit.automatic import automatic_panel, automatic_picture, automatic_save_panel, shape_notice
from lcviz.app.tabs.fit.check_view import check_panel
from lcviz.app.tabs.fit.figure import fit_figure
from lcviz.app.tabs.fit.frames import proof_html
from lcviz.app.tabs.fit.group_view import groups_panel
from lcviz.app.tabs.fit.save_view import groups_save_panel, save_panel
from lcviz.app.tabs.fit.state import FitState
from lcviz.app.ui.controls import (
    Control,
    button,
    choice,
    controls,
    cut_controls,
    layer,
    note,
    pick,
    setting,
    tick_box,
    truncation_note,
)
from lcviz.app.ui.html import busy_html, status_message
from lcviz.app.ui.layout import switch
from lcviz.app.ui.pictures import RunView, readout
from lcviz.app.ui.saving import Saver
from lcviz.app.wire.components import Curve, Instead

_CURVES: list[Curve] = [
    {"name": "objective", "title": "Objective (≈ log-likelihood)"},
    {"name": "pieces", "title": "Hyperplanes", "counts": True},
]
_STOPPED = "<h3>Stopped</h3><p>The best density so far is kept, and can be checked and saved. Or <b>Continue</b>.</p>"
_SMOOTHED = """<h3>Smoothed</h3><p>The estimate is blurred until it is as spread out as the data. The numbers below
are for the estimate before it was blurred.</p>"""


def fit_tab(session: Session) -> Part:
    fit = FitState(session)
    display = fit.display

    results = (work.param.latest for work in (fit.smoothing, fit.bands, fit.comparison))
    run = RunView(
        "fit",
        fit.playback,
        fit.options,
        *display.parameters,
        *results,
        fit.test.param.status,
        beside_play=lambda: _algorithm(fit),
    )
    saver = Saver(session, run, partial(fit_figure, fit))
    panels = {
        "run": lambda: _run_panel(fit, run),
        "check": lambda: check_panel(fit),
        "save": lambda: save_panel(fit, saver),
        "settings": lambda: controls("form grow scroll", lambda: _settings(session.editor)),
        "groups": lambda: groups_panel(fit, run),
        "automatic": lambda: automatic_panel(fit),
        "save automatic": lambda: automatic_save_panel(fit, saver),
        "save groups": lambda: groups_save_panel(fit, saver),
    }

    def panel() -> str:
        if fit.is_grouped:
            return {"check": "check", "save": "save groups"}.get(display.panel, "groups")
        if fit.is_automatic:
            return "save automatic" if display.panel == "save" else "automatic"
        return display.panel

    shown = (fit.playback.param.number, display.param.automatic)
    toolbar = controls("toolbar", lambda: _toolbar(fit), *shown, fit.smoothing.param.status)
    side = Box(
        "side",
        controls("menu", lambda: [_menu(fit)], *shown),
        shape_notice(fit),
        switch("grow roomy", panel, panels, display.param.panel, *shown),
    )
    still = automatic_picture(fit)

    def show_one_picture() -> None:
        run.view.set_visible(not fit.is_automatic)
        still.set_visible(fit.is_automatic)

    watch(show_one_picture, *shown)
    return Box("tab beside", Box("stage", toolbar, run.view, still, saver.progress), side)


def _algorithm(fit: FitState) -> Control | None:
    """The preset, in short. The quick and the precise one are ours too."""
    editor = fit.session.editor
    is_papers = PRESET.value(editor.analysis.choices) == "paper"

    def change(wants_papers: bool) -> None:
        if wants_papers != is_papers:
            editor.edit(**PRESET.changes(editor.analysis.choices, "paper" if wants_papers else "default"))

    options = {"Our algorithm": False, "The paper's": True}
    return None if fit.is_grouped else pick("select", "Algorithm", options, is_papers, change, key="algorithm")


def _menu(fit: FitState) -> Control:
    """Groups have no settings: cross-validation makes their one choice."""
    panel = fit.display.param.panel
    if fit.is_automatic:
        return choice(
            panel, "tabs", {"Density": "run" if fit.display.panel == "save" else fit.display.panel, "Save": "save"}
        )
    if not fit.is_grouped:
        return choice(panel, "tabs")
    names = {"Groups": "settings" if fit.display.panel == "settings" else "run", "Check": "check", "Save": "save"}
    return choice(panel, "tabs", names)


def _toolbar(fit: FitState) -> Iterator[Control | None]:
    display = fit.display
    dataset = fit.analysis.dataset
    dimension = fit.dimension
    yield truncation_note(fit.session.editor, dimension)
    if dataset.labels is not None:
        yield tick_box(display.param.groups)
    if fit.is_grouped:
        yield from (layer(display.param.boundary), layer(display.param.errors))
        return
    if fit.is_automatic:
        return
    if dimension > 1:
        yield layer(display.param[f"view_{dimension}d"], "view", "View")
    for name in display.tick_boxes(dimension):
        yield layer(display.param[name], label="Intervals" if (name, dimension) == ("contours", 1) else "")
    if dimension == 3 and display.view_3d != "density":
        yield from cut_controls(display, dataset.names, display.view_3d == "cells")
    yield note(status_message(fit.smoothing) or (busy_html("Smoothing") if fit.smoothing.busy else ""))


def _run_panel(fit: FitState, run: RunView) -> Part:
    def instead() -> Instead:
        playback = fit.playback
        if playback.status == "failed":
            failure = f"<h3>The fit failed</h3>{status_message(playback)}"
            return {"waiting": failure, "atEnd": failure}
        if playback.status == "stopped":
            return {"waiting": "<h3>Stopped</h3><p>There is no density yet.</p>", "atEnd": _STOPPED}
        waiting = f"<h3>Getting ready</h3>{status_message(playback) or busy_html('Placing the planes.')}"
        proof = status_message(fit.proof) if fit.proof.status == "failed" else proof_html(fit.proof.result)
        return {"waiting": waiting, "atEnd": _SMOOTHED if fit.is_smoothed else "", "ending": proof}

    followed = (fit.display.param[name] for name in ("smooth", "view_2d", "view_3d"))
    return readout(
        run, ["story", "figures"], instead, *followed, fit.proof.param.status, classes="grow progress", curves=_CURVES
    )


def _settings(editor: Editor) -> Iterator[Control | None]:
    """A change starts the run afresh."""
    for menu in SOLVER_MENUS:
        yield setting(editor, menu, classes="line")
        yield note(menu.help, "help line")
    yield button("Restore the defaults", partial(editor.edit, solver=()))
