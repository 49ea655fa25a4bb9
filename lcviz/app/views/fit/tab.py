"""The Fit tab: the sparse optimiser's run, as a picture with a player."""

import panel as pn
import panel_material_ui as pmui
from panel.viewable import Viewable

from lcviz.app.state.fit import FitState
from lcviz.app.state.fit_settings import SolverSettings
from lcviz.app.state.session import Session
from lcviz.app.views.components import LiveHTML
from lcviz.app.views.controls import button, filling_column, lazy_places, panel_menu, scrolling_column
from lcviz.app.views.fit.check import check_panel
from lcviz.app.views.fit.picture import FitPicture
from lcviz.app.views.fit.run import run_panel
from lcviz.app.views.fit.save import SavePanel
from lcviz.app.views.player import PlayerBar


def fit_tab(session: Session) -> Viewable:
    """The tab for one visitor."""
    fit = FitState(session)
    picture = FitPicture(fit)
    panels = {
        "run": lambda: run_panel(fit),
        "check": lambda: check_panel(fit),
        "save": lambda: SavePanel(fit, picture).view,
        "settings": lambda: settings_panel(fit.solver),
    }
    chosen = fit.display.param.panel
    side = pn.Column(
        panel_menu(chosen, "2.4rem", margin=(0, 0, 10, 0)),
        *lazy_places(chosen, panels),
        sizing_mode="stretch_both",
        margin=(4, 14, 0, 6),
        styles={"flex": "none", "width": "clamp(17rem, 20vw, 23rem)", "min-height": "0"},
    )
    body = pn.Row(picture.view, side, sizing_mode="stretch_both", styles={"min-height": "0"})
    return filling_column(body, PlayerBar(fit.player))


def settings_panel(settings: SolverSettings) -> Viewable:
    """A change starts the run afresh."""
    rows: list[Viewable] = []
    for setting in settings.parameters:
        layout = {"size": "small", "sizing_mode": "stretch_width", "margin": (8, 0, 2, 0)}
        rows.append(pmui.Select.from_param(setting, description="", **layout))
        rows.append(LiveHTML(f'<p class="help">{setting.doc}</p>', margin=(0, 2, 8, 2)))
    defaults = {str(setting.name): setting.default for setting in settings.parameters}
    return scrolling_column(*rows, button("Restore the defaults", lambda: settings.param.update(defaults)))
