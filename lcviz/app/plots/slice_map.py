"""A movable slice through a 3-D fit, drawn as a map."""

import numpy as np

from lcviz.app.plots.levels import Shape, section
from lcviz.app.plots.moment import Moment, Pieces
from lcviz.app.plots.picture import Columns, Drawing, Options
from lcviz.app.plots.plane_map import PlaneMap
from lcviz.app.plots.polygons import xy
from lcviz.app.plots.stage import Stage
from lcviz.style import Look
from lcviz.text import signed
from lcviz_core.arrays import Floats

_NEARBY_SHARE = 0.06  # of the data's extent, on either side


def other_axes(axis: int) -> tuple[int, int]:
    """The two coordinates that a slice across `axis` shows."""
    first, second = (other for other in range(3) if other != axis)
    return first, second


class SliceMap(PlaneMap):
    """Shows the cells and contours that the slice cuts, and the points near it."""

    def __init__(self, stage: Stage, look: Look, axis: int) -> None:
        super().__init__(stage, look, other_axes(axis), roomy=False)
        self._axis = axis

    def draw(self, moment: Moment | None, options: Options) -> Drawing:
        """The drawing of a moment, or of the data alone."""
        drawing = super().draw(moment, options)
        place = f"{self.stage.names[self._axis]} = {signed(self._position(options), '.4g')}"
        drawing.notes.insert(0, f"slice at {place}, with the points near it")
        return drawing

    def _position(self, options: Options) -> float:
        return self.stage.position(self._axis, options.cut)

    def _on_the_map(self, points: Floats, options: Options) -> Floats:
        low, high = (self.stage.position(self._axis, options.cut + side * _NEARBY_SHARE) for side in (-1, 1))
        return np.delete(points[(low <= points[:, self._axis]) & (points[:, self._axis] <= high)], self._axis, axis=1)

    def _points_to_draw(self, options: Options) -> Columns:
        return xy(self._on_the_map(self.stage.points, options))

    def _outline(self, shape: Shape, options: Options) -> Floats:
        return section(shape, self._axis, self._position(options)).corners

    def _pieces(self, moment: Moment, options: Options) -> tuple[Pieces, Floats]:
        """A polygon's mass is that of the whole cell which it is a section of."""
        return moment.sliced_pieces(self.stage.region, self._axis, self._position(options))

    def _turn_to_the_tail(self, moment: Moment) -> float:
        return 0.0
