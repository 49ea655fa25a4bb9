"""The page: a header with the tabs, the data sidebar, and whichever tab is on show."""

import functools
from typing import Any

import panel as pn
import panel_material_ui as pmui
from bokeh.io import curdoc
from bokeh.themes import Theme
from panel.util import edit_readonly
from panel.viewable import Viewable

from lcviz.app.state.link import Link
from lcviz.app.state.link_following import follow_link
from lcviz.app.state.session import Session
from lcviz.app.views.cluster.tab import cluster_tab
from lcviz.app.views.compare.tab import compare_tab
from lcviz.app.views.components import BROWSER, Heartbeat, PageEffects
from lcviz.app.views.controls import filling_column, lazy_places, tab_menu
from lcviz.app.views.draw import draw_tab
from lcviz.app.views.fit.tab import fit_tab
from lcviz.app.views.learn.tab import learn_tab
from lcviz.app.views.link import CopyLink, arguments_of_the_visit, look_of_the_last_visit
from lcviz.app.views.sidebar import sidebar
from lcviz.style import Look

# Each is built when it is first shown, and stretches both ways.
TABS = {"fit": fit_tab, "compare": compare_tab, "cluster": cluster_tab, "draw": draw_tab, "learn": learn_tab}

_SIDEBAR_WIDTH = 300
_HEADER = "#17324d"
_STYLED_BY_THE_PLOTS = ("Axis", "ColorBar", "Grid", "Legend", "Plot", "Title")


def open_page() -> pmui.Page:
    """The page for the browser tab that is connecting."""
    session = Session()
    remembered = look_of_the_last_visit()
    session.param.update(dark=pn.config.theme == "dark" or "dark" in remembered, large="large" in remembered)
    pn.state.on_session_destroyed(lambda _: session.close())
    # Material's page restyles every kind of Bokeh model that the document's theme does not name.
    curdoc().theme = Theme(json={"attrs": {kind: {} for kind in _STYLED_BY_THE_PLOTS}})
    follow_link(session, arguments_of_the_visit())
    return page(session)


def page(session: Session) -> pmui.Page:
    """The whole app for one visitor."""
    builders = {key: functools.partial(build, session) for key, build in TABS.items()}
    shell = pmui.Page(
        title="lcviz",
        site_url="",
        meta_title="lcviz: log-concave density estimation",
        favicon=BROWSER / "icon.svg",
        header=[
            _tab_menu(session),
            pn.HSpacer(),
            CopyLink(Link(session)),
            _large_type_switch(session),
            Heartbeat(session),
        ],
        sidebar=[sidebar(session.data)],
        main=[filling_column(PageEffects(session), *lazy_places(session.param.tab, builders))],
        sidebar_width=_SIDEBAR_WIDTH,
        sidebar_resizable=False,
        sidebar_open=session.tab != "learn",
        busy_indicator=None,
        dark_theme=session.dark,
        theme_config={"light": _material_theme(Look()), "dark": _material_theme(Look(dark=True))},
        sx={
            "& .header": {"background": _HEADER, "color": "white", "boxShadow": "none"},
            "& .MuiToolbar-root": {"minHeight": "3rem"},
            # A sliding sidebar would lay every picture out again at each step of the way.
            "& .main, & .MuiDrawer-paper": {"transition": "none !important"},
            "& .title": {"fontSize": "1.35rem"},
        },
    )
    # Panel's busy flag is one for the whole server: left linked, each visitor's ticks would be sent to all the others.
    with edit_readonly(shell):
        shell.busy = False
    shell.param.watch(lambda event: session.param.update(dark=event.new), "dark_theme")
    session.param.watch(lambda event: shell.param.update(dark_theme=event.new), "dark")
    session.param.watch(functools.partial(_make_room_for_lessons, shell), "tab")
    session.data.param.watch(lambda _: _offer_the_board(session), "source")
    return shell


def _make_room_for_lessons(shell: pmui.Page, change: Any) -> None:
    """A lesson brings its own data, so the sidebar folds away meanwhile."""
    if "learn" in (change.old, change.new):
        shell.sidebar_open = change.new != "learn"


def _offer_the_board(session: Session) -> None:
    if session.data.source == "drawn" and not session.data.has_own_table:
        session.tab = "draw"


def _material_theme(look: Look) -> dict[str, Any]:
    return {
        "palette": {
            "primary": {"main": look.accent},
            "background": {"default": look.paper, "paper": look.paper},
            "text": {"primary": look.ink, "secondary": look.muted},
        },
        "shape": {"borderRadius": 6},
        "typography": {"button": {"textTransform": "none"}},
    }


def _tab_menu(session: Session) -> Viewable:
    style = {
        "minHeight": "3rem",
        "& .MuiTab-root": {"minHeight": "3rem", "fontSize": "1rem", "color": "#c4d2e0"},
        "& .MuiTab-root.Mui-selected": {"color": "white", "fontWeight": 700},
        "& .MuiTabs-indicator": {"height": 3, "backgroundColor": "white"},
    }
    return tab_menu(session.param.tab, {key: key.title() for key in TABS}, sx=style, margin=(0, 0, 0, 32))


def _large_type_switch(session: Session) -> Viewable:
    style = {"& .MuiTypography-root": {"color": "white"}, "& .Mui-checked": {"color": "white !important"}}
    return pmui.Switch.from_param(
        session.param.large, label="Large type", description="", size="small", sx=style, margin=(0, 8), align="center"
    )
