"""The page: a header with the tabs, the data sidebar, and whichever tab is on show."""

import functools
from typing import Any

import panel as pn
from bokeh.document import Document
from jinja2 import Template
from panel.io.resources import get_dist_path, get_env
from panel.io.state import set_curdoc

from lcviz.app.plots.standalone import BROWSER, import_map, style_sheet, support_check
from lcviz.app.state.link import Link
from lcviz.app.state.link_following import follow_link, go_to_place
from lcviz.app.state.session import Session
from lcviz.app.state.watching import watch
from lcviz.app.views.cluster.tab import cluster_tab
from lcviz.app.views.compare import compare_tab
from lcviz.app.views.components import Component, box, switch
from lcviz.app.views.draw import draw_tab
from lcviz.app.views.fit.tab import fit_tab
from lcviz.app.views.learn.tab import learn_tab
from lcviz.app.views.sidebar import sidebar

TABS = {"fit": fit_tab, "compare": compare_tab, "cluster": cluster_tab, "draw": draw_tab, "learn": learn_tab}
_OWN_DATA = "The link holds your settings, but never your file: it opens with a generated sample."


class _Page(pn.Template):
    def __repr__(self) -> str:
        """`add_panel` asks for this, and Panel's own would describe every part of the page."""
        return "lcviz"


def open_page(session: Session | None = None) -> pn.Template:
    """The page for the browser tab that is connecting. Without a session, its link says what to show."""
    if session is None:
        session = Session()
        follow_link(session, arguments_of_the_visit())
    document: Document = pn.state.curdoc
    document.config.update(reconnect_session=False, notify_connection_status=False)  # `connection.js` does both.
    pn.state._extensions_[document] = []  # Or the page would load the scripts of every widget that is imported.
    # Panel sets this when it serves the HTML. A session that a late socket begins has none, and would ask a CDN.
    document._template_variables["dist_url"] = get_dist_path()
    session.data.hand_back = document.add_next_tick_callback
    pn.state.on_session_destroyed(lambda _: session.close())
    session.data.param.watch(lambda _: _offer_the_board(session), "source")
    session.data.param.watch(lambda event: session.param.update(tab="cluster") if event.new else None, "model")
    builders = {key: functools.partial(build, session) for key, build in TABS.items()}
    body = box("body", sidebar(session), switch("main", lambda: session.tab, builders, session.param.tab))
    page = _Page(_template())
    page.add_panel("app", box("app", _header(session, _Ticker(session, document)), body))
    return page


def arguments_of_the_visit() -> dict[str, str]:
    """What stood after the question mark when the page was asked for. Of a repeated name, the last counts."""
    return {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items() if values}


@functools.cache
def _template() -> Template:
    """The scripts are part of the page. That saves each visitor a request for every module."""
    source = (BROWSER / "pages" / "app.html").read_text(encoding="utf-8")
    parts = {"imports": import_map("main.js"), "styles": style_sheet(), "support": support_check()}
    return get_env().from_string(source, parts)


class _Ticker:
    """Calls the session's `tick` while it has work, from the time that the browser has drawn the page."""

    def __init__(self, session: Session, document: Document) -> None:
        self._session, self._document, self._due = session, document, None
        self._is_started = False
        session.param.watch(lambda _: self._schedule(), "asked")

    def start(self) -> None:
        self._is_started = True
        self._schedule(at_once=True)

    def _schedule(self, at_once: bool = False) -> None:
        if self._is_started and self._session.is_ticking:
            if self._due is not None:
                self._document.remove_timeout_callback(self._due)
            seconds = 0 if at_once else self._session.seconds_to_next_tick
            self._due = self._document.add_timeout_callback(self._tick, 1000 * seconds)

    def _tick(self) -> None:
        self._due = None
        with set_curdoc(self._document), pn.io.hold():
            self._session.tick()
        self._schedule()


def _header(session: Session, ticker: _Ticker) -> Component:
    link = Link(session)

    def take(message: Any) -> None:
        match message:
            case "ready":
                ticker.start()
            case "ping":
                header.send("pong")
            case "leaving":
                session.close()
            case "dismiss":
                session.message = ""
            case "copied" if not link.holds_the_data:
                session.message = _OWN_DATA
            case "refused":
                session.message = "The browser would not copy the link. Copy it from the address bar."
            case {"tab": tab, "lesson": lesson}:
                go_to_place(session, tab, lesson)
            case {"tab": tab} if tab in TABS:
                session.tab = tab

    header = Component("header", "", take, tabs=list(TABS))
    followed = (session.param.tab, session.param.message, link.param.query)
    watch(lambda: header.set_props(tab=session.tab, message=session.message, query=link.query), *followed)
    return header


def _offer_the_board(session: Session) -> None:
    if session.data.source == "drawn" and not session.data.has_own_table:
        session.tab = "draw"
