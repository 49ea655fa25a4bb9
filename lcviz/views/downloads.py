"""Hands files to the browser. They are made in the background, which Panel's own download button cannot do."""

import json

from bokeh.embed import json_item
from bokeh.models import LayoutDOM, Plot
from panel.custom import JSComponent

from lcviz.views.components import BROWSER


class Downloader(JSComponent):
    """Invisible; it must be somewhere on the page."""

    _esm = BROWSER / "downloader.js"

    def __init__(self) -> None:
        super().__init__(width=0, height=0, margin=0)

    def send(self, filename: str, content: bytes) -> None:
        """Have the browser save these bytes."""
        self._send_msg({"filename": filename, "content": content})

    def send_figure(self, filename: str, figure: LayoutDOM) -> None:
        """Have the browser draw a Bokeh figure that is on no page, and save it as PNG or SVG, by the name's ending."""
        for plot in figure.select({"type": Plot}):
            plot.update(output_backend="svg" if filename.endswith(".svg") else "canvas", toolbar_location=None)
        self._send_msg({"filename": filename, "figure": json.dumps(json_item(figure))})
