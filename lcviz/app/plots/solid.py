"""The 3-D picture: cells as polyhedra that can be cut away and pulled apart, or the density as isosurfaces."""

import numpy as np

from lcviz.app.plots import space
from lcviz.app.plots.moment import Moment
from lcviz.app.plots.picture import Drawing, Mark, Options, Picture
from lcviz.style import BLUE, GREEN, PURPLE, RED, SKY
from lcviz_core.arrays import Bools
from lcviz_core.geometry.cells import Cells, Region

_SURFACES = {0.5: (BLUE, 1.0), 0.9: (SKY, 0.28), 0.99: (GREEN, 0.1)}  # colour and opacity
_MOST_SHRINKING = 0.7
_MOST_LOOSE_CELLS = 1200  # when every face may be seen


class Solid(Picture):
    """The axes never move, so pulling the cells apart shrinks each towards its own centre."""

    def draw(self, moment: Moment | None, options: Options) -> Drawing:
        """The drawing of a moment, or of the data alone."""
        look, stage = self.look, self.stage
        drawing = Drawing({"data": [], "layout": space.scene_layout(look, stage.names, *stage.bounds(0.01))})
        if "points" in options.layers or moment is None:
            drawing.data["data"].append(space.data_dots(stage.points, look))
            drawing.key.append(Mark("data", look.ink, "dot"))
            drawing.notes += stage.notes
        if moment is None:
            return drawing
        if options.view == "density":
            self._draw_isosurfaces(drawing, moment)
        else:
            self._draw_cells(drawing, moment, options)
        if "nodes" in options.layers and moment.has_planes:
            nodes, notes = moment.nodes()
            drawing.data["data"].append(space.dots(nodes, PURPLE, look.scaled(1.2)))
            drawing.key.append(Mark("integration node", PURPLE, "dot"))
            drawing.notes += notes
        return drawing

    def _draw_isosurfaces(self, drawing: Drawing, moment: Moment) -> None:
        # A uniform density has no isosurfaces but its hull.
        for share, shape in (moment.relief.regions or {1.0: moment.relief.above(-np.inf)}).items():
            colour, opacity = _SURFACES.get(share, (SKY, 0.3))
            drawing.data["data"].append(space.mesh(shape.corners, shape.triangles, color=colour, opacity=opacity))
            drawing.key.append(
                Mark(f"holds {share:.0%}{moment.of_what}", f"{colour}{round(255 * min(opacity + 0.2, 1)):02x}")
            )

    def _draw_cells(self, drawing: Drawing, moment: Moment, options: Options) -> None:
        region = self.stage.region.below(options.axis, self.stage.position(options.axis, options.cut))
        closed = options.spread == 0 and moment.has_planes
        pieces = moment.pieces(region, None if closed else _MOST_LOOSE_CELLS)
        cells, triangles = pieces.cells, pieces.cells.triangles
        if closed:
            triangles = triangles[_outer_faces(cells, region)[cells.corner_faces[triangles[:, 0]]]]
        centres = cells.centres()[cells.corner_cells]
        corners = centres + (1 - _MOST_SHRINKING * options.spread) * (cells.corners - centres)
        colours = pieces.colours(len(self.look.cells))[cells.corner_cells[triangles[:, 0]]]
        used, renumbered = np.unique(triangles, return_inverse=True)
        surface = space.mesh(
            corners[used], renumbered.reshape(-1, 3), **space.face_colours(colours, (*self.look.cells, RED))
        )
        drawing.data["data"].append(surface)
        if moment.has_planes:
            deaths = moment.deaths(self.stage.points)
            drawing.data["data"].append(space.crosses(deaths, RED, self.look.scaled(18)))
        drawing.key += self.cell_marks(moment)
        drawing.notes += pieces.notes


def _outer_faces(cells: Cells, region: Region) -> Bools:
    """The faces on the region's boundary. While the cells touch, no other can be seen."""
    counts = np.diff(cells.face_ends, prepend=0)
    middles = np.column_stack([np.bincount(cells.corner_faces, values) for values in cells.corners.T]) / counts[:, None]
    size = region.high - region.low
    to_the_box = (np.minimum(middles - region.low, region.high - middles) / size).min(axis=1)
    return np.minimum(to_the_box, (middles @ region.normals.T + region.offsets).min(axis=1)) < 1e-6
