"""The lessons that play a run of the sparse solver. They draw moments, as the Fit tab does."""

import numpy as np
from bokeh.layouts import row
from scipy.spatial import ConvexHull

from lcviz.app.plots.diagram import Reading
from lcviz.app.plots.moment import Moment
from lcviz.app.plots.picture import Drawing, FlatPicture, Options
from lcviz.app.plots.plane_map import PlaneMap
from lcviz.app.plots.stage import Stage
from lcviz.data.dataset import Dataset
from lcviz.estimators.density import LogConcaveDensity
from lcviz.style import Look
from lcviz.text import signed
from lcviz_core.compute.lazy import last_of, lazy

_CELLS = Options("cells", frozenset({"points"}))


def _map(stage: Stage, look: Look, title: str = "") -> PlaneMap:
    picture = PlaneMap(stage, look, roomy=False, title=title, tools="")
    picture.figure.match_aspect = True
    return picture


class Pruning(FlatPicture):
    """The cells, with a count of them."""

    def __init__(self, look: Look, dataset: Dataset) -> None:
        super().__init__(Stage.of(dataset), look)
        self._map = _map(self.stage, look)
        self.figure, self.sources = self._map.figure, self._map.sources

    def draw(self, moment: Moment | None, _: Options) -> Reading:
        """The drawing of a moment, or of the data alone."""
        drawing = self._map.draw(moment, _CELLS)
        reading = Reading(drawing.data, drawing.key, drawing.notes)
        if moment is not None:
            snapshot = moment.snapshot
            reading.figures = {
                "hyperplanes": f"{snapshot.n_pieces:,}",
                "about to go": f"{snapshot.doomed.sum():,}",
                "log-likelihood": signed(moment.tent.log_likelihood(snapshot.sample), ",.1f"),
            }
        return reading


class Polygon(FlatPicture):
    """The triangulated solver's answer beside the sparse solver's run."""

    def __init__(self, look: Look, dataset: Dataset) -> None:
        super().__init__(Stage.of(dataset), look)
        self._exact, self._sparse = _map(self.stage, look, "Triangles"), _map(self.stage, look, "Hyperplanes")
        self.figure = row(self._exact.figure, self._sparse.figure, sizing_mode="stretch_both")
        self.sources = self._sparse.sources | {f"exact {name}": source for name, source in self._exact.sources.items()}

    def draw(self, moment: Moment | None, _: Options) -> Reading:
        """The drawing of a moment, or of the data alone."""
        drawing = self._sparse.draw(moment, _CELLS)
        reading = Reading(drawing.data, drawing.key)
        if moment is not None:
            (triangles, exact), snapshot, corners = self._triangulated, moment.snapshot, self.stage.points
            reading.data |= {f"exact {name}": columns for name, columns in exact.data.items()}
            uniform = -len(corners) * np.log(ConvexHull(corners).volume)
            reading.figures = {
                "triangles": str(triangles),
                "hyperplanes": str(snapshot.n_pieces),
                "log-likelihood": signed(moment.tent.log_likelihood(snapshot.sample)),
            }
            reading.verdict = f"The uniform density has log-likelihood {signed(uniform)}."
        return reading

    @lazy
    def _triangulated(self) -> tuple[int, Drawing]:
        last = last_of(LogConcaveDensity("triangulated").iter_fit(self.stage.points))
        return last.n_pieces, self._exact.draw(Moment(last), _CELLS)
