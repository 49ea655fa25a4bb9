"""The sidebar: where the data comes from, shared by every tab."""

import panel as pn
import panel_material_ui as pmui
from panel.viewable import Viewable

from lcviz.app.state.data import DataState
from lcviz.app.state.watching import watch
from lcviz.app.views.sidebar.columns import column_controls
from lcviz.app.views.sidebar.parts import stack, toggles
from lcviz.app.views.sidebar.reading import PreviewDialog
from lcviz.app.views.sidebar.sources import example_controls, generator_controls
from lcviz.app.views.sidebar.status import status
from lcviz.app.views.sidebar.upload import FileDrop

SOURCES = {"Generate": "generator", "Example": "example", "File": "file", "Drawn": "drawn"}


def sidebar(data: DataState) -> Viewable:
    """The controls of `data`, about 290 pixels wide. Each part is built when it is first needed."""
    document = pn.state.curdoc
    if document is not None and document.session_context is not None:
        data.hand_back = document.add_next_tick_callback
    builders = {"generator": generator_controls, "example": example_controls, "file": FileDrop}
    places = {source: stack() for source in builders}
    table_place = stack()

    def show() -> None:
        with pn.io.hold():
            for source, place in places.items():
                place.visible = source == data.source
                if place.visible and not place.objects:
                    place.objects = [builders[source](data)]
            table_place.visible = data.source == "example" or (data.source == "file" and data.file is not None)
            if table_place.visible and not table_place.objects:
                table_place.objects = [PreviewDialog(data), column_controls(data)]

    watch(show, data.param.source, data.param.file)
    source = toggles(SOURCES, data.param.source)
    return pmui.Column(source, *places.values(), status(data), table_place, sizing_mode="stretch_width", margin=(6, 4))
