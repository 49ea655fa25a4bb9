"""A mixture in space: the points inside each component's isosurfaces."""

from typing import Any

import numpy as np

from lcviz.app.plots import space
from lcviz.app.plots.cluster.clustering import Clustering
from lcviz.app.plots.cluster.points import ClusterPoints, cluster_colours
from lcviz.app.plots.picture import Drawing, Mark, Options, Picture
from lcviz.app.plots.stage import Stage
from lcviz.data.dataset import Dataset
from lcviz.style import Look
from lcviz.text import as_plotly

_OPACITIES = {0.5: 0.3, 0.9: 0.12}
_GRID_POINTS = 22
_EYE = (0.5, -1.5, 1.35)  # From well above, since clusters mostly part along the first two coordinates.


class ClusterSolid(Picture):
    """Hovering a point gives its row."""

    def __init__(self, stage: Stage, look: Look, dataset: Dataset) -> None:
        super().__init__(stage, look)
        self._places = dataset.points
        self._points = ClusterPoints(dataset, look)
        lines = ([f"{name}: {as_plotly(cell)}" for cell in cells] for name, cells in self._points.tips.items())
        self._tips = ["<br>".join(tip) for tip in zip(*lines, strict=True)]

    def draw(self, subject: Any, options: Options) -> Drawing:
        """The drawing of a Subject."""
        look, size = self.look, 0.55 * self._points.size
        layout = space.scene_layout(look, self.stage.names, *self.stage.bounds(0.02), eye=_EYE)
        layout["scene"]["camera"]["center"]["z"] = -0.3  # This keeps the title of the nearest axis in view.
        layout["scene"]["hovermode"] = "closest"
        drawing = Drawing({"layout": layout})
        painted = self._points.paint(subject, options, drawing)
        dots = space.dots(self._places[self._points.drawn], [f"#{rgba >> 8:06x}" for rgba in painted.colours], size)
        tips = [f"{tip}<br>cluster: {verdict}" for tip, verdict in zip(self._tips, painted.verdicts, strict=True)]
        traces = [
            dots | {"text": tips, "hoverinfo": "text"},
            space.crosses(self._places[painted.wrong], look.ink, 5 * size),
            space.dots(self._places[painted.ringed], look.ink, size + 3, symbol="circle-open"),
        ]
        if (clustering := subject.clustering) is not None:
            traces += self._surfaces(clustering)
            drawing.key.append(Mark("surfaces that hold 50% and 90% of a cluster", f"{cluster_colours(look)[0]}66"))
            if "boundary" in options.layers and len(clustering.weights) > 1:
                traces += self._boundary(clustering)
                drawing.key.append(Mark("decision boundary", f"{look.muted}66"))
        drawing.data["data"] = traces
        return drawing

    def _surfaces(self, clustering: Clustering) -> list[space.Trace]:
        return [
            space.mesh(shape.corners, shape.triangles, color=colour, opacity=_OPACITIES[share])
            for component, colour in zip(clustering.components, cluster_colours(self.look), strict=False)
            for share, shape in component.shapes.items()
        ]

    def _boundary(self, clustering: Clustering) -> list[space.Trace]:
        axes = np.linspace(*self.stage.bounds(0.0), _GRID_POINTS).T
        grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 3)
        sheet = {
            "type": "isosurface",
            **dict(zip("xyz", np.ascontiguousarray(grid.T), strict=True)),
            "isomin": 0,
            "isomax": 2,  # Plotly draws a surface at each end, and no lead reaches this one.
            "caps": {axis: {"show": False} for axis in "xyz"},
            "colorscale": [[0, self.look.muted], [1, self.look.muted]],
            "opacity": 0.2,
            "showscale": False,
            "hoverinfo": "skip",
        }
        return [sheet | {"value": lead.astype(np.float32)} for lead in clustering.leads(grid).T[:-1]]
