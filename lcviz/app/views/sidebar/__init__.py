"""The sidebar: where the data comes from, shared by every tab."""

from panel.viewable import Viewable

from lcviz.app.state.session import Session
from lcviz.app.views.components import box, switch
from lcviz.app.views.controls import controls
from lcviz.app.views.sidebar.columns import column_controls
from lcviz.app.views.sidebar.sources import source_controls
from lcviz.app.views.sidebar.status import status
from lcviz.app.views.sidebar.upload import FileDrop


def sidebar(session: Session) -> Viewable:
    """The controls of a table are built when there first is one."""
    data = session.data

    def has_table() -> bool:
        return data.source == "example" or (data.source == "file" and (data.file is not None or data.has_own_table))

    return box(
        "sidebar",
        controls(
            "form",
            lambda: source_controls(data),
            data.param.source,
            data.param.size,
            data.param.corners,
            data.param.seed,
        ),
        FileDrop(session).view,
        status(data),
        switch("", has_table, {True: lambda: column_controls(data)}, data.param.source, data.param.file),
    )
