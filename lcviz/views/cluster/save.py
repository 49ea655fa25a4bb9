"""Downloads: the user's table with the clusters added, and the mixture."""

from functools import partial

import panel as pn
from panel.viewable import Viewable

from lcviz.state.cluster import ClusterState
from lcviz.state.watching import watch
from lcviz.views.cluster.parts import text
from lcviz.views.controls import busy_html, button, hindrance_html, scrolling_column
from lcviz.views.downloads import Downloader

_OFFERS = (
    (
        {"Table (CSV)": ".csv", "Table (Excel)": ".xlsx"},
        "Your table in its own order, with each row's cluster and probabilities. Rows that were left out say why.",
    ),
    (
        {"Model (NPZ)": ".npz"},
        "The mixture and its projection. <code>lcviz score MODEL FILE</code> assigns new rows with it.",
    ),
)


def save_panel(state: ClusterState) -> Viewable:
    """What is saved is the end of the run, which is reached first if need be."""
    task, downloader, status = state.saving, Downloader(), text()
    cancel = button("Cancel", task.clear)
    rows = []
    for files, about in _OFFERS:
        buttons = [
            button(label, partial(state.save, suffix), icon="download", margin=(0, 8, 0, 0))
            for label, suffix in files.items()
        ]
        rows.append(
            pn.Column(
                pn.Row(*buttons), text(f'<p class="help">{about}</p>'), sizing_mode="stretch_width", margin=(4, 0, 8, 0)
            )
        )

    def follow() -> None:
        status.html = hindrance_html(task) or (busy_html("Making the file") if task.busy else "")
        cancel.visible = task.busy
        if task.status == "done":
            suffix, content = task.latest
            downloader.send(f"lcviz-{'mixture' if suffix == '.npz' else 'clusters'}{suffix}", content)
            task.clear()

    watch(follow, task.param.status)
    return scrolling_column(*rows, pn.Row(status, cancel, sizing_mode="stretch_width"), downloader)
