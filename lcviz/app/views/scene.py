"""A 3-D picture that can be turned while its frames arrive."""

from typing import Any, ClassVar

import param
from panel.custom import JSComponent
from panel.io.resources import DIST_DIR

from lcviz.app.views.components import BROWSER, STYLES

PLOTLY_SCRIPT = next((DIST_DIR / "bundled" / "plotlyplot").glob("plotly-*.min.js"))


class Scene(JSComponent):
    """Shows a Plotly figure with one scene, as `lcviz.app.plots.space.scene_layout` lays it out.

    Panel's own pane cancels a drag at every frame, and cannot link cameras.
    """

    figure = param.Dict(default={}, doc="`data` and `layout` as plain dicts, with flat numpy arrays in them")
    group = param.String(doc="Scenes of one group share their camera, and keep it when they are rebuilt")
    plotly_url = param.String(default=f"static/extensions/panel/{PLOTLY_SCRIPT.relative_to(DIST_DIR).as_posix()}")

    _esm = BROWSER / "scene.js"
    _stylesheets: ClassVar = [STYLES]

    def __init__(self, **params: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_both", "margin": 0, **params})

    def save_image(self, filename: str, image_format: str) -> None:
        """Have the browser download the view as "png" or "svg"."""
        self._send_msg({"format": image_format, "filename": filename})
