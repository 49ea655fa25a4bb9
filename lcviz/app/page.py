"""The page: a header with the tabs, the data sidebar, and whichever tab is on show."""

import functools
from typing import Any

from lcviz.app import BROWSER
from lcviz.app.host.components import Box, PageComponent, Part
from lcviz.app.host.visit import Visit, compile_template
from lcviz.app.runtime.link import Link
from lcviz.app.runtime.link_following import follow_link, go_to_place
from lcviz.app.runtime.session import Session
from lcviz.app.runtime.watching import watch
from lcviz.app.tabs.cluster.view import cluster_tab
from lcviz.app.tabs.compare.view import compare_tab
from lcviz.app.tabs.displays import new_session
from lcviz.app.tabs.draw.view import draw_tab
from lcviz.app.tabs.fit.view import fit_tab
from lcviz.app.tabs.learn.view import learn_tab
from lcviz.app.tabs.sidebar.view import sidebar
from lcviz.app.ui.layout import switch
from lcviz.app.ui.standalone import import_map, style_sheet, support_check
from lcviz.app.wire.components import HEADER, HeaderProps

TABS = {"fit": fit_tab, "compare": compare_tab, "cluster": cluster_tab, "draw": draw_tab, "learn": learn_tab}


def open_page() -> Any:
    """For the browser tab that is connecting. Its link says what to show."""
    visit = Visit()
    session = new_session()
    follow_link(session, visit.arguments, is_first=True)
    return page_of(visit, session)


def page_of(visit: Visit, session: Session) -> Any:
    visit.on_end(session.close)
    builders = {key: functools.partial(build, session) for key, build in TABS.items()}
    body = Box("body", sidebar(session), switch("main", lambda: session.tab, builders, session.param.tab))
    return visit.page(_template(), Box("app", _header(session, visit), body))


@functools.cache
def _template() -> Any:
    """The scripts are part of the page. That saves each visitor a request for every module."""
    source = (BROWSER / "pages" / "app.html").read_text(encoding="utf-8")
    return compile_template(source, imports=import_map("main.js"), styles=style_sheet(), support=support_check())


def _keep_ticking(session: Session, visit: Visit) -> None:
    """Call the session's `tick` now, and from then on while it has work."""

    def tick() -> None:
        session.tick()
        schedule()

    def schedule(*_: object) -> None:
        if session.is_ticking:
            visit.set_timer(session.seconds_to_next_tick, tick)

    session.param.watch(schedule, "asked")
    visit.set_timer(0, tick)


def _header(session: Session, visit: Visit) -> Part:
    link = Link(session)
    editor = session.editor
    last_move = 0

    def take(message: Any) -> None:
        nonlocal last_move
        match message:
            case "ready":
                _keep_ticking(session, visit)
            case "ping":
                header.send("pong")
            case "leaving":
                session.close()
            case "dismiss":
                session.message = ""
            case "undo":
                editor.undo()
            case "redo":
                editor.redo()
            case "copied" if link.omissions:
                session.message = link.omissions
            case "refused":
                session.message = "The browser would not copy the link. Copy it from the address bar."
            case {"tab": tab, "lesson": lesson, "move": int() as move}:
                go_to_place(session, tab, lesson)
                last_move = move
                header.show(props())
            case {"tab": str() as tab} if tab in TABS:
                session.tab = tab

    def props() -> HeaderProps:
        return {
            "tabs": list(TABS),
            "tab": session.tab,
            "message": session.message,
            "query": link.query,
            "move": last_move,
            "undo": editor.to_undo,
            "redo": editor.to_redo,
        }

    header = PageComponent(HEADER, "", take)
    followed = (session.param.tab, session.param.message, link.param.query, editor.param.workspace, editor.param.draft)
    watch(lambda: header.show(props()), *followed)
    return header
