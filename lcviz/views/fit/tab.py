"""The Fit tab: the sparse optimiser's run, as a picture with a player."""

import panel as pn
from panel.viewable import Viewable

from lcviz.state.player import Player
from lcviz.state.session import Session
from lcviz.views.player import PlayerBar


def fit_tab(session: Session) -> Viewable:
    """The tab for one visitor."""
    return pn.Column(pn.VSpacer(), PlayerBar(Player(session)), sizing_mode="stretch_both")
