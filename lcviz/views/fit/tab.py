"""The Fit tab: the sparse optimiser's run, as a picture with a player."""

import panel as pn
from panel.viewable import Viewable

from lcviz.state.fit import FitState
from lcviz.state.session import Session
from lcviz.views.controls import filling_column, lazy_places, panel_menu
from lcviz.views.fit.check import check_panel
from lcviz.views.fit.picture import FitPicture
from lcviz.views.fit.run import run_panel
from lcviz.views.fit.save import SavePanel
from lcviz.views.fit.settings import settings_panel
from lcviz.views.player import PlayerBar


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
