"""The 2-D fit from the side: its logarithm as a tent that can be turned."""

import numpy as np

from lcviz.app.plots import space
from lcviz.app.plots.moment import Moment
from lcviz.app.plots.picture import Drawing, Mark, Options, Picture
from lcviz.style import RED
from lcviz_core.arrays import Floats

_MOST_POLES = 200  # More would be a wall.


class TentSurface(Picture):
    """Each cell is lifted to its plane, over the data on the floor."""

    def draw(self, moment: Moment | None, options: Options) -> Drawing:
        """The drawing of a moment, or of the data alone."""
        look, stage = self.look, self.stage
        drawing, traces, ceiling = Drawing(), [], stage.log_ceiling - 0.5
        if "points" in options.layers or moment is None:
            traces.append(space.data_dots(self._on_the_floor(stage.points), look))
            drawing.key.append(Mark("data", look.ink, "dot"))
            drawing.notes += stage.notes
        if moment is not None:
            pieces = moment.pieces(stage.region)
            cells = pieces.cells
            colours = pieces.colours(len(look.cells))[cells.corner_cells[cells.triangles[:, 0]]]
            lifted = np.column_stack([cells.corners, cells.log_heights])
            traces.append(space.mesh(lifted, cells.triangles, **space.face_colours(colours, (*look.cells, RED))))
            ceiling += max(np.ceil(cells.log_heights.max(initial=-np.inf) - ceiling), 0)
            drawing.key.append(self.cell_marks(moment)[0])
            drawing.notes += pieces.notes
            if "points" in options.layers and stage.n_points <= _MOST_POLES:
                traces.append(space.lines(self._poles(moment), look.muted, look.scaled(2)))
                drawing.key.append(Mark("pole", look.muted, "line"))
            if "contours" in options.layers:
                outlines = [self._on_the_floor(shape.corners) for shape in moment.relief.regions.values()]
                closed = [np.vstack([outline, outline[:1]]) for outline in outlines]
                traces.append(space.lines(closed, look.accent, look.scaled(4)))
                drawing.key.append(Mark("contours that hold 50%, 90% and 99%", look.accent, "line"))
        low, high = stage.bounds()
        names, bottom = (*stage.names, "log density"), stage.log_floor - 0.05
        layout = space.scene_layout(look, names, np.append(low, bottom), np.append(high, ceiling))
        drawing.data = {"data": traces, "layout": layout}
        return drawing

    def _poles(self, moment: Moment) -> list[Floats]:
        points, planes = self.stage.points, moment.planes()
        heights = (points @ planes.slopes.T + planes.intercepts).min(axis=1)
        return list(np.stack([self._on_the_floor(points), np.column_stack([points, heights])], axis=1))

    def _on_the_floor(self, points: Floats) -> Floats:
        return np.column_stack([points, np.full(len(points), self.stage.log_floor)])
