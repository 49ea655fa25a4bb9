"""The Fit tab: the sparse optimiser's run, as a picture with a player."""

import panel as pn
from panel.viewable import Viewable

from lcviz.state.fit import FitState
from lcviz.state.session import Session
from lcviz.views.controls import filling_column, lazy_places, tab_menu
from lcviz.views.fit.check import check_panel
from lcviz.views.fit.picture import FitPicture
from lcviz.views.fit.run import run_panel
from lcviz.views.fit.save import SavePanel
from lcviz.views.fit.settings import settings_panel
from lcviz.views.player import PlayerBar

_MENU_STYLE = {
    "minHeight": "2.4rem",
    "borderBottom": 1,
    "borderColor": "divider",
    "& .MuiTab-root": {"minHeight": "2.4rem", "minWidth": 0, "padding": "0 0.25rem"},
}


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
    titles = {key: title for title, key in chosen.names.items()}
    side = pn.Column(
        tab_menu(
            chosen, titles, variant="fullWidth", sx=_MENU_STYLE, sizing_mode="stretch_width", margin=(0, 0, 10, 0)
        ),
        *lazy_places(chosen, panels),
        sizing_mode="stretch_both",
        margin=(4, 14, 0, 6),
        styles={"flex": "none", "width": "clamp(17rem, 20vw, 23rem)", "min-height": "0"},
    )
    body = pn.Row(picture.view, side, sizing_mode="stretch_both", styles={"min-height": "0"})
    return filling_column(body, PlayerBar(fit.player))
