"""A panel's axes and the marks that go on them. Only this file knows the two libraries' names for their options."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, Self

import holoviews as hv
import numpy as np
from bokeh.palettes import interp_palette

from lcviz.figures.backends import activate, styled
from lcviz.figures.literal import keep_text_plain, new_dimension, new_label, without_fields, without_math
from lcviz.figures.polygons import polygons_of
from lcviz.text import as_html, as_label
from lcviz_core.arrays import Floats
from lcviz_core.errors import InputError

# Okabe and Ito's and Paul Tol's hues, made for colour-blind readers. In grey, markers and dashes tell them apart.
COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d4c21c"),
    *("#a8407a", "#999933", "#7f6fd0", "#a0622d", "#44aa99", "#8d99a6"),
)
INK, MUTED = "#1c2733", "#7b8794"
SHADES = list(interp_palette(("#f4f9f1", "#c5e8c8", "#7bccc4", "#3d9fcb"), 64))
_MARKERS = (("circle", "o"), ("triangle", "^"), ("square", "s"), ("diamond", "D"), ("inverted_triangle", "v"))
_DASHES = ("solid", "dashed", "dashdot", "dotted")
_POINTS_A_PIXEL, _PIXELS_AN_INCH = 0.62, 125  # matplotlib's figures are smaller, for print.
_LEGEND_ROOM, _SMALLEST_PANEL = 50, 150  # In pixels
_FONTS = {"labels": 9, "ticks": 8, "legend": 8, "title": 10}


@dataclass(frozen=True)
class Look:
    """The options that every `plot` takes."""

    title: str = ""
    xlabel: str | None = None
    ylabel: str | None = None
    xlim: tuple[float, float] | None = None
    ylim: tuple[float, float] | None = None
    width: int = 600
    height: int | None = None
    color: str | Sequence[str] | None = None
    cmap: Any = field(default_factory=lambda: SHADES)
    colorbar: bool = True
    legend: bool = True
    label: str | None = None
    points: bool = True
    contours: bool | Sequence[float] = True
    backend: str | None = None

    @classmethod
    def of(cls, options: dict[str, Any]) -> Self:
        names = [each.name for each in fields(cls)]
        if unknown := [name for name in options if name not in names]:
            raise InputError(
                f"plot has no option {unknown[0]!r}. Choose among {', '.join(names)}; or call .opts on its result."
            )
        activate(options.get("backend"))
        return cls(**options)

    def colour(self, group: int = 0) -> str:
        colours = [self.color] if isinstance(self.color, str) else self.color or COLOURS
        return colours[group % len(colours)]

    def probabilities(self, usual: Sequence[float]) -> Sequence[float]:
        if isinstance(self.contours, bool):
            return usual if self.contours else ()
        return np.atleast_1d(self.contours).tolist()


class Axes:
    """Collects a panel's elements. A mark with a `label` gets an entry in the legend."""

    def __init__(self, x: str, y: str, look: Look, shape: float = 0.85) -> None:
        """`shape` is height over width."""
        # HoloViews would take the name of a colour map for a dimension of that name.
        taken = [hv.Dimension(look.cmap)] if isinstance(look.cmap, str) else []
        across = new_dimension(x, taken)
        self.dimensions = [across, new_dimension(y, [*taken, across])]
        self._names = {"xlabel": x, "ylabel": y}
        self.look, self.shape, self.elements, self._has_colour_bar = look, shape, list[Any](), False

    def dots(self, points: Floats, colour: str, label: str = "", group: int = 0, size: float = 4.5) -> None:
        marker = _MARKERS[group % len(_MARKERS)]
        size = size if len(points) < 400 and self.look.width > 300 else 0.7 * size
        self._add(
            hv.Points(points, self.dimensions, label=self._label(label)),
            {
                "color": colour,
                "alpha": 0.75,
                "size": size * (1.25 if group else 1),
                "marker": marker[0],
                "line_width": 0,
            },
            {"color": colour, "alpha": 0.75, "s": (size * 0.7) ** 2, "marker": marker[1], "linewidth": 0},
        )

    def rug(self, values: Floats, colour: str, height: float = 0.0) -> None:
        self._add(
            hv.Scatter((values, np.full(len(values), height)), *self.dimensions),
            {"color": colour, "alpha": 0.6, "marker": "dash", "angle": 90, "size": 10},
            {"color": colour, "alpha": 0.6, "marker": "$|$", "s": 40, "linewidth": 0},
        )

    def key_dot(self, colour: str, label: str) -> None:
        """An entry in the legend alone."""
        self._add(
            hv.Scatter([(np.nan, np.nan)], *self.dimensions, label=self._label(label)),
            {"color": colour, "size": 4},
            {"color": colour, "s": 8, "linewidth": 0},
        )

    def lines(self, lines: Sequence[Floats], colour: str, label: str = "", width: float = 1.6, dash: int = 0) -> None:
        if len(lines):
            joined = np.vstack([part for line in lines for part in (line, [[np.nan, np.nan]])][:-1])
            style = _DASHES[dash % len(_DASHES)]
            self._add(
                hv.Curve(joined, *self.dimensions, label=self._label(label)),
                {"color": colour, "line_width": width, "line_dash": style},
                {"color": colour, "linewidth": width * _POINTS_A_PIXEL, "linestyle": style},
            )

    def area(self, x: Floats, top: Floats, colour: str, bottom: Floats | None = None, label: str = "") -> None:
        columns = (x, top) if bottom is None else (x, top, bottom)
        values = (
            [self.dimensions[1]] if bottom is None else [self.dimensions[1], new_dimension("lower", self.dimensions)]
        )
        self._add(
            hv.Area(columns, self.dimensions[0], values, label=self._label(label)),
            {"fill_color": colour, "fill_alpha": 0.2, "line_alpha": 0},
            {"color": colour, "facecolor": colour, "alpha": 0.2, "linewidth": 0, "show_legend": bool(label)},
        )

    def polygons(self, shapes: Sequence[Floats], values: Floats, name: str) -> None:
        """Shaded by values called `name`. Later ones hide earlier ones."""
        shade = self._shade(name)
        self._add_shaded(
            polygons_of(shapes, values, self.dimensions, shade),
            name,
            {"color": shade.name, "line_color": INK, "line_width": 0.5, "line_alpha": 0.7, "show_legend": False},
            {"color": shade.name, "edgecolor": INK, "linewidth": 0.25, "show_legend": False},
        )

    def image(self, x: Floats, y: Floats, values: Floats, name: str) -> None:
        """Blank where the values are NaN."""
        scale = self._shade(f"{name} of {' and '.join(each.label for each in self.dimensions)}")
        self._add_shaded(
            hv.Image((x, y, values), self.dimensions, scale, rtol=0.5), name, {}, {"interpolation": "bilinear"}
        )

    def words(self, places: Sequence[Floats], texts: Sequence[str], name: str = "text") -> None:
        if len(texts):
            rows = [(*place, text) for place, text in zip(places, texts, strict=True)]
            self._add(
                hv.Labels(rows, self.dimensions, new_dimension(name, self.dimensions)),
                {"text_font_size": "9pt", "text_baseline": "bottom", "text_color": INK},
                {"size": 7, "verticalalignment": "bottom", "color": INK},
            )

    def overlay(self, has_axes: bool = True, is_in_grid: bool = False) -> hv.Overlay:
        look = self.look
        height = look.height or look.width * self.shape * (0.85 if self._has_colour_bar else 1)
        given = {"xlabel": look.xlabel, "ylabel": look.ylabel, "title": without_fields(look.title)}
        labels = self._names | {name: text for name, text in given.items() if text is not None}
        shared: dict[str, Any] = {"show_legend": look.legend, **({} if has_axes else {"xaxis": None, "yaxis": None})}
        shared |= {name: limits for name in ("xlim", "ylim") if (limits := getattr(look, name))}
        shared |= {"legend_cols": 3} | ({"xticks": 3, "yticks": 3} if is_in_grid else {})
        bokeh = {name: as_label(text) for name, text in labels.items()} | shared
        bokeh |= {"width": look.width, "height": look.height or int(height + (_LEGEND_ROOM if look.legend else 0))}
        bokeh |= {
            "legend_position": "bottom",
            "legend_opts": {"margin": 0, "padding": 2, "spacing": 12, "border_line_alpha": 0, "location": "center"},
        }
        inches = look.width / _PIXELS_AN_INCH * (0.83 if self._has_colour_bar else 1)
        aspect = look.width / look.height if look.height else 1 / self.shape
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4.4 if has_axes else 0}
        matplotlib = {name: without_math(text) for name, text in labels.items()} | shared
        matplotlib |= {"aspect": aspect, "fig_inches": inches, "fontsize": _FONTS, "legend_position": "best"}
        matplotlib["legend_opts"] = below | {
            "frameon": False,
            "columnspacing": 1,
            "handletextpad": 0.4,
            "markerscale": 1.5,
        }
        if is_in_grid:
            matplotlib["hooks"] = [partial(_number_edges_only, bool(labels["xlabel"]), bool(labels["ylabel"]))]
        return styled(hv.Overlay(self.elements), bokeh, matplotlib)

    def _add_shaded(self, element: Any, name: str, bokeh: dict[str, Any], matplotlib: dict[str, Any]) -> None:
        self._has_colour_bar = self.look.colorbar
        bokeh |= {"cmap": self.look.cmap, "colorbar": self.look.colorbar, "clabel": name, "tools": ["hover"]}
        hooks = [partial(_add_colour_bar, name)] if self.look.colorbar else []
        self._add(element, bokeh, matplotlib | {"cmap": self.look.cmap, "hooks": hooks})

    def _add(self, element: Any, bokeh: dict[str, Any], matplotlib: dict[str, Any]) -> None:
        # An overlay loses its own axis labels when the user lays it over another. Its elements' then take their place.
        for (option, name), dimension in zip(self._names.items(), self.dimensions, strict=True):
            if as_label(name) != dimension.label:
                bokeh[option] = as_label(name)
                matplotlib[option] = without_math(name)
        matplotlib["hooks"] = [*matplotlib.get("hooks", []), keep_text_plain]
        self.elements.append(styled(element, bokeh, matplotlib))

    def _label(self, label: str) -> str:
        return new_label(label, [element.label for element in self.elements], self.dimensions)

    def _shade(self, label: str) -> hv.Dimension:
        """HoloViews finds a dimension's values by its name, and its range by its label."""
        return hv.Dimension(
            new_dimension("shade", self.dimensions).name, label=new_dimension(label, self.dimensions).name
        )


def _add_colour_bar(name: str, plot: Any, _: object) -> None:
    """For matplotlib. HoloViews places its own before an overlay has its shape, and so across the picture."""
    if "inset" not in plot.handles:
        axes = plot.handles["axis"]
        plot.handles["inset"] = inset = axes.inset_axes([1.04, 0, 0.045, 1])
        axes.figure.colorbar(plot.handles["artist"], cax=inset).set_label(name, size=_FONTS["labels"])
        inset.tick_params(labelsize=_FONTS["ticks"])


def _number_edges_only(is_bottom: bool, is_left: bool, plot: Any, _: object) -> None:
    """For matplotlib, whose grid makes no room for long numbers."""
    axes = plot.handles["axis"]
    axes.tick_params(axis="x", labelbottom=is_bottom, labelrotation=45)
    axes.tick_params(axis="y", labelleft=is_left)
    axes.xaxis.offsetText.set_visible(is_bottom)
    axes.yaxis.offsetText.set_visible(is_left)


def in_grid(look: Look, side: int, is_bottom: bool, is_left: bool) -> Look:
    """For one panel of a square grid. Only those at its edges name their axes."""
    size = max(int(1.2 * look.width / side), _SMALLEST_PANEL)
    labels = {"xlabel": None if is_bottom else "", "ylabel": None if is_left else ""}
    return replace(look, title="", width=size, height=size, legend=False, colorbar=False, **labels)  # type: ignore[arg-type]


def grid_of(panels: Sequence[hv.Overlay | None], columns: int, look: Look) -> hv.Layout:
    """Row by row, with None for a gap."""
    layout = hv.Layout([panel or hv.Empty() for panel in panels]).cols(columns)
    spacing = {
        "sublabel_format": "",
        "hspace": 0.15,
        "vspace": 0.15,
        "fig_inches": in_grid(look, columns, True, True).width / _PIXELS_AN_INCH,
    }
    title = without_fields(look.title)
    # Bokeh shows a layout's title as HTML.
    return styled(layout, {"title": as_label(as_html(title))}, {"title": without_math(title), **spacing})


def kind_of(kind: str, kinds: Sequence[str]) -> str:
    """As it stands among `kinds`, however its words are joined."""
    if (plain := str(kind).replace("_", " ").replace("-", " ")) not in kinds:
        raise InputError(f"There is no kind of plot {kind!r} here. Choose among {', '.join(map(repr, kinds))}.")
    return plain
