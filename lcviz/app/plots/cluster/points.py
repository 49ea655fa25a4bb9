"""The points of a clustering, in any dimension: their colours, marks and hover text."""

from typing import Any, NamedTuple

import numpy as np
from bokeh.colors import RGB
from bokeh.models import HoverTool
from bokeh.plotting import figure
from numpy.typing import NDArray

from lcviz.app.plots.cluster.clustering import Clustering
from lcviz.app.plots.detail import subset_notes
from lcviz.app.plots.picture import Drawing, FlatPicture, Mark, Options
from lcviz.app.plots.polygons import xy
from lcviz.data.dataset import Dataset
from lcviz.style import CATEGORIES, MOST_POINTS, Look, some_of
from lcviz.text import as_label
from lcviz_core.arrays import Floats, Ints

_LONGEST_TIP = 40
_MOST_RINGS = 100  # More would hide the points.
_FADING = 0.72


class Subject(NamedTuple):
    """What a cluster picture draws: a clustering, if there is one yet, and the points that the user has selected."""

    clustering: Clustering | None
    selected: Ints


class Painted(NamedTuple):
    """For each point that is drawn; `wrong` and `ringed` are positions in the dataset."""

    colours: NDArray[np.uint32]  # red, green, blue and alpha, a byte each
    verdicts: list[str]
    wrong: Ints
    ringed: Ints


def cluster_colours(look: Look) -> tuple[str, ...]:
    """The colour of each cluster. On a dark page the two blues change places, so that the first one shows well."""
    colours = list(CATEGORIES)
    if look.dark:
        colours[0], colours[4] = colours[4], colours[0]
    return tuple(colours)


class ClusterPoints:
    """The same subset of a dataset in every frame."""

    def __init__(self, dataset: Dataset, look: Look) -> None:
        self._look, self._total = look, len(dataset.points)
        self.drawn = some_of(self._total, MOST_POINTS)
        self.size = look.scaled(float(np.interp(len(self.drawn), [50, 500, 3000], [8, 5.5, 3.5])))
        table, rows = dataset.table, dataset.rows[self.drawn]
        self.tips = {"row": table.frame.index[rows].astype(str).tolist()}
        if names := table.names("identifier", "text"):
            self.tips["name"] = _short(table.frame[names[0]].iloc[rows].astype("string").fillna(""))
        if dataset.labels is not None:
            self.tips["label"] = _short(dataset.labels[self.drawn])

    def paint(self, subject: Subject, options: Options, drawing: Drawing) -> Painted:
        """Colour the points, and add what that needs to the drawing's key."""
        clustering, selected = subject
        wrong = self.drawn[:0]
        ringed = selected if len(selected) <= _MOST_RINGS else wrong
        drawing.notes += subset_notes(len(self.drawn), self._total, "points")
        if clustering is None:
            shares, palette, verdicts = np.ones((len(self.drawn), 1)), [self._look.muted], ["–"] * len(self.drawn)
        else:
            shares = clustering.probabilities[self.drawn]
            palette = list(cluster_colours(self._look)[: shares.shape[1]])
            verdicts = [f"{best + 1} ({p:.0%})" for best, p in zip(shares.argmax(1), shares.max(1), strict=True)]
            drawing.key += [Mark(f"cluster {number}", colour, "dot") for number, colour in enumerate(palette, 1)]
            if "errors" in options.layers and clustering.agreement is not None:
                wrong = self.drawn[clustering.agreement.wrong[self.drawn]]
                drawing.key.append(Mark("misclassified", self._look.ink, "cross"))
        if len(ringed):
            ring = f"radial-gradient(closest-side, transparent 55%, {self._look.ink} 60% 90%, transparent)"
            drawing.key.append(Mark("selected", f"{ring} center / 0.8em no-repeat"))
        if len(selected):
            fading = np.where(np.isin(self.drawn, selected), 0, _FADING)[:, None]
            shares, palette = np.hstack([(1 - fading) * shares, fading]), [*palette, self._look.paper]
            wrong = np.intersect1d(wrong, selected)
            drawing.notes.append("unselected points are faded")
        return Painted(_blend(shares, palette), verdicts, wrong, ringed)

    def add_glyphs(self, picture: FlatPicture, plot: figure) -> None:
        """Dots that can be hovered, crosses on the misclassified, and rings round the selected."""
        look = self._look
        source = picture.source("points", "x", "y", "colour", "cluster", *self.tips)
        dots = plot.scatter(
            "x", "y", source=source, size=self.size, fill_color="colour", fill_alpha=0.85, line_color=None
        )
        outline: dict[str, Any] = {"line_color": look.ink, "line_width": look.scaled(1.1), "fill_color": None}
        plot.scatter("x", "y", source=picture.source("wrong", "x", "y"), marker="x", size=1.45 * self.size, **outline)
        plot.scatter("x", "y", source=picture.source("selected", "x", "y"), size=self.size + 5, **outline)
        tips = [(name, f"@{name}") for name in (*self.tips, "cluster")]
        plot.add_tools(HoverTool(renderers=[dots], tooltips=tips, limit=1, visible=False))

    def draw_flat(self, places: Floats, subject: Subject, options: Options, drawing: Drawing) -> None:
        """Fill those glyphs. `places` is (n, 2): where each point of the dataset is in the picture."""
        painted = self.paint(subject, options, drawing)
        columns = {"colour": painted.colours, "cluster": painted.verdicts, **self.tips}
        drawing.data["points"] = {**xy(places[self.drawn]), **columns}
        drawing.data |= {"wrong": xy(places[painted.wrong]), "selected": xy(places[painted.ringed])}


def _short(cells: object) -> list[str]:
    return [as_label(cell[:_LONGEST_TIP]) for cell in np.asarray(cells)]


def _blend(shares: Floats, palette: list[str]) -> NDArray[np.uint32]:
    channels = np.array([(rgb.r, rgb.g, rgb.b) for rgb in map(RGB.from_hex_string, palette)])
    red, green, blue = np.clip(np.round(shares @ channels), 0, 255).astype(np.uint32).T
    return red << 24 | green << 16 | blue << 8 | 255
