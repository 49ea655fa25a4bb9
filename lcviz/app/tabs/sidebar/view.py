"""The sidebar: where the data comes from, shared by every tab."""

from lcviz.app.host.components import Box, Part
from lcviz.app.runtime.session import Session
from lcviz.app.tabs.sidebar.columns import column_controls
from lcviz.app.tabs.sidebar.sources import source_controls
from lcviz.app.tabs.sidebar.state import SidebarState
from lcviz.app.tabs.sidebar.status import status
from lcviz.app.tabs.sidebar.upload import FileDrop
from lcviz.app.ui.controls import controls
from lcviz.app.ui.downloads import DownloadList
from lcviz.app.ui.layout import switch


def sidebar(session: Session) -> Part:
    """The controls of a table are built when there first is one."""
    state = SidebarState(session)
    drop = FileDrop(state)
    downloads = DownloadList(session, lambda name, content: drop.view.send({"filename": name, "content": content}))
    followed = (state.param.source, session.editor.param.workspace, session.editor.param.draft)
    return Box(
        "sidebar",
        controls("form", lambda: source_controls(state), state.param.typed, *followed),
        drop.view,
        status(state, downloads),
        switch("", lambda: state.has_table, {True: lambda: column_controls(session.editor)}, *followed),
    )
