"""A panel's axes and the marks that go on them, with each style under both libraries' names for it."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np

from lcviz.figures.backends import styled
from lcviz.figures.literal import keep_text_plain, new_dimension, new_label, without_fields, without_math
from lcviz.figures.options import SHADE_COUNT, PlotOptions
from lcviz.figures.rendering import PIXELS_AN_INCH
from lcviz.palette import INK
from lcviz.text import as_label
from lcviz_core.arrays import Floats, Ints

# Printed in grey, groups are told apart by their markers and dashes. Each marker has Bokeh's name and matplotlib's.
_MARKERS = (("circle", "o"), ("triangle", "^"), ("square", "s"), ("diamond", "D"), ("inverted_triangle", "v"))
_DASHES = ("solid", "dashed", "dashdot", "dotted")
_POINTS_A_PIXEL = 0.62  # matplotlib's lines are thinner, for print.
_FONT_POINTS = {"labels": 9, "ticks": 8, "legend": 8, "title": 10}
_LEGEND_HEIGHT = 50  # In pixels, as are the next two
_LEGEND_LETTER_WIDTH = 8
_LEGEND_SYMBOL_WIDTH = 45
_MOST_LEGEND_COLUMNS = 4
_PADDING = 0.04  # Round dots and lines, as a share of their extent
_MANY_DOTS = 400
_NARROW_PANEL = 300  # In pixels


class Axes:
    """Collects a panel's elements. A mark with a `label` gets an entry in the legend."""

    def __init__(self, x: str, y: str, options: PlotOptions, shape: float = 0.85) -> None:
        """`shape` is height over width."""
        # HoloViews would take the name of a colour map for a dimension of that name.
        taken = [hv.Dimension(options.cmap)] if isinstance(options.cmap, str) else []
        across = new_dimension(x, taken)
        self.dimensions = [across, new_dimension(y, [*taken, across])]
        self.options = options
        self.shade_limits: tuple[float, float] | None = None  # The ends of the colour scale. By default, the values'.
        self._names = {"xlabel": x, "ylabel": y}
        self._shape = shape
        self._elements: list[Any] = []
        self._has_colour_bar = False

    def dots(self, points: Floats, colour: str, label: str = "", group: int = 0, size: float = 4.5) -> None:
        bokeh_marker, matplotlib_marker = _MARKERS[group % len(_MARKERS)]
        size = self._dot_size(len(points), size)
        bokeh_size = 1.25 * size if group else size  # At one size, Bokeh's circle looks larger than its other markers.
        self._add(
            hv.Points(points, self.dimensions, label=self._label(label)),
            {"color": colour, "alpha": 0.75, "size": bokeh_size, "marker": bokeh_marker, "line_width": 0},
            {"color": colour, "alpha": 0.75, "s": (size * 0.7) ** 2, "marker": matplotlib_marker, "linewidth": 0},
        )

    def shaded_dots(self, points: Floats, values: Floats, name: str, cmap: Sequence[str]) -> None:
        """The colour scale runs from the 2nd to the 98th percentile, so that a few far values do not take it all."""
        shade = self._shade(name)
        low, high = np.percentile(values, [2, 98])
        colours: dict[str, Any] = {"color": shade.name, "cmap": cmap, "show_legend": False}
        if low < high:
            self.shade_limits = (low, high)
        size = self._dot_size(len(points), 4.5)
        self._add_shaded(
            hv.Points(np.column_stack([points, values]), self.dimensions, shade),
            name,
            colours | {"size": size, "line_width": 0},
            colours | {"s": (size * 0.7) ** 2, "linewidth": 0},
        )

    def crosses(self, points: Floats, label: str) -> None:
        self._add(
            hv.Points(points, self.dimensions, label=self._label(label)),
            {"color": INK, "marker": "x", "size": 7},
            {"color": INK, "marker": "$×$", "s": 16, "linewidth": 0},
        )

    def rug(self, values: Floats, colour: str, height: float = 0.0) -> None:
        self._add(
            hv.Scatter((values, np.full(len(values), height)), *self.dimensions),
            {"color": colour, "alpha": 0.6, "marker": "dash", "angle": 90, "size": 10},
            {"color": colour, "alpha": 0.6, "marker": "$|$", "s": 40, "linewidth": 0},
        )

    def legend_dot(self, colour: str, label: str) -> None:
        """An entry in the legend, with nothing in the panel."""
        self._add(
            hv.Scatter([(np.nan, np.nan)], *self.dimensions, label=self._label(label)),
            {"color": colour, "size": 4},
            {"color": colour, "s": 8, "linewidth": 0},
        )

    def lines(self, lines: Sequence[Floats], colour: str, label: str = "", width: float = 1.6, dash: int = 0) -> None:
        if not len(lines):
            return
        style = _DASHES[dash % len(_DASHES)]
        self._add(
            hv.Curve(_joined(lines), *self.dimensions, label=self._label(label)),
            {"color": colour, "line_width": width, "line_dash": style},
            {"color": colour, "linewidth": width * _POINTS_A_PIXEL, "linestyle": style},
        )

    def area(self, x: Floats, top: Floats, colour: str, bottom: Floats | None = None, label: str = "") -> None:
        columns = [x, top]
        values = [self.dimensions[1]]
        if bottom is not None:
            columns.append(bottom)
            values.append(new_dimension("lower", self.dimensions))
        self._add(
            hv.Area(tuple(columns), self.dimensions[0], values, label=self._label(label)),
            {"fill_color": colour, "fill_alpha": 0.2, "line_alpha": 0},
            {"color": colour, "facecolor": colour, "alpha": 0.2, "linewidth": 0, "show_legend": bool(label)},
        )

    def bars(self, edges: Floats, heights: Floats, colour: str, label: str = "", alpha: float = 1.0) -> None:
        self._add(
            hv.Histogram(
                (edges, heights), kdims=self.dimensions[:1], vdims=self.dimensions[1:], label=self._label(label)
            ),
            {"fill_color": colour, "fill_alpha": alpha, "line_alpha": 0},
            {"facecolor": colour, "alpha": alpha, "linewidth": 0, "show_legend": bool(label)},
        )

    def polygons(self, shapes: Sequence[Floats], values: Floats, name: str, layers: Ints | None = None) -> None:
        """Shaded by values called `name`. Higher layers hide lower ones, and within a layer higher values do.

        HoloViews spends milliseconds on each record, so all the shapes of one shade go into one record.
        """
        shade = self._shade(name)
        x, y = (dimension.name for dimension in self.dimensions)
        step = np.ptp(values) / (SHADE_COUNT - 1) or 1.0
        steps = np.round((values - values.min()) / step)
        keys = np.column_stack([np.zeros(len(shapes)) if layers is None else layers, steps])
        records = []
        for key in np.unique(keys, axis=0):
            members = np.flatnonzero((keys == key).all(axis=1))
            corners = _joined([_closed(shapes[member]) for member in members.tolist()])
            records.append({x: corners[:, 0], y: corners[:, 1], shade.name: values[members].mean()})
        self._add_shaded(
            hv.Polygons(records, self.dimensions, shade),
            name,
            {"color": shade.name, "line_color": INK, "line_width": 0.5, "line_alpha": 0.7, "show_legend": False},
            {"color": shade.name, "edgecolor": INK, "linewidth": 0.25, "show_legend": False, "hooks": [_shade_rings]},
        )

    def image(self, x: Floats, y: Floats, values: Floats, name: str) -> None:
        """Blank where the values are NaN."""
        scale = self._shade(f"{name} of {' and '.join(each.label for each in self.dimensions)}")
        image = hv.Image((x, y, values), self.dimensions, scale, rtol=0.5)
        self._add_shaded(image, name, {}, {"interpolation": "bilinear"})

    def words(self, places: Sequence[Floats], texts: Sequence[str], name: str = "text") -> None:
        if len(texts):
            rows = [(*place, text) for place, text in zip(places, texts, strict=True)]
            self._add(
                hv.Labels(rows, self.dimensions, new_dimension(name, self.dimensions)),
                {"text_font_size": "9pt", "text_baseline": "bottom", "text_color": INK},
                {"size": 7, "verticalalignment": "bottom", "color": INK},
            )

    def overlay(self, has_axes: bool = True, is_in_grid: bool = False, xticks: Sequence[int] = ()) -> hv.Overlay:
        """The finished panel."""
        options = self.options
        given = {"xlabel": options.xlabel, "ylabel": options.ylabel, "title": without_fields(options.title)}
        labels = self._names | {name: text for name, text in given.items() if text is not None}
        shared: dict[str, Any] = {"show_legend": options.legend, "legend_cols": self._legend_columns(is_in_grid)}
        shared |= {name: limits for name in ("xlim", "ylim") if (limits := getattr(options, name))}
        if all(isinstance(element, hv.Points | hv.Curve | hv.Labels) for element in self._elements):
            shared["padding"] = _PADDING
        if not has_axes:
            shared |= {"xaxis": None, "yaxis": None}
        if is_in_grid:
            shared |= {"xticks": 3, "yticks": 3}
        if xticks:
            shared["xticks"] = list(xticks)
        bokeh = {name: as_label(text) for name, text in labels.items()} | self._bokeh_layout()
        matplotlib = {name: without_math(text) for name, text in labels.items()} | self._matplotlib_layout(
            has_axes, is_in_grid
        )
        if is_in_grid:
            matplotlib["hooks"] = [partial(_number_edges_only, bool(labels["xlabel"]), bool(labels["ylabel"]))]
        return styled(hv.Overlay(self._elements), bokeh | shared, matplotlib | shared)

    def turned_overlay(self, names: Mapping[int, str]) -> hv.Overlay:
        """The finished panel with its x axis upright, and the user's names in place of that axis's numbers.

        The legend lists the marks from the topmost down.
        """
        across = self._names["ylabel"]
        bokeh = {"xlabel": as_label(across), "yticks": [(place, as_label(name)) for place, name in names.items()]}
        matplotlib = {
            "xlabel": without_math(across),
            "yticks": [(place, without_math(name)) for place, name in names.items()],
            "legend_opts": self._matplotlib_layout(True, False)["legend_opts"] | {"reverse": True},
        }
        shared = {"invert_axes": True, "ylabel": ""}
        return styled(self.overlay(), bokeh | shared, matplotlib | shared)

    def _bokeh_layout(self) -> dict[str, Any]:
        options = self.options
        height = options.width * self._shape * (0.85 if self._has_colour_bar else 1)
        return {
            "width": options.width,
            "height": options.height or int(height + (_LEGEND_HEIGHT if options.legend else 0)),
            "legend_position": "bottom",
            "legend_opts": {"margin": 0, "padding": 2, "spacing": 12, "border_line_alpha": 0, "location": "center"},
        }

    def _matplotlib_layout(self, has_axes: bool, is_in_grid: bool) -> dict[str, Any]:
        options = self.options
        legend_gap = 5.6 if is_in_grid else 4.4  # It clears the x axis's name and numbers, which are slanted in a grid.
        return {
            "aspect": options.width / options.height if options.height else 1 / self._shape,
            "fig_inches": options.width / PIXELS_AN_INCH * (0.83 if self._has_colour_bar else 1),
            "fontsize": _FONT_POINTS,
            "legend_position": "best",
            "legend_opts": {
                "loc": "upper center",
                "bbox_to_anchor": (0.5, 0),
                "borderaxespad": legend_gap if has_axes else 0,
                "frameon": False,
                "columnspacing": 1,
                "handletextpad": 0.4,
                "markerscale": 1.5,
            },
        }

    def _legend_columns(self, is_in_grid: bool) -> int:
        """As many as fit under the panel. In a grid, the legend may reach under the panel's neighbours too."""
        room = self.options.width * (2 if is_in_grid else 1)
        lengths = sorted((len(element.label) for element in self._elements if element.label), reverse=True)
        widths = np.cumsum(_LEGEND_SYMBOL_WIDTH + _LEGEND_LETTER_WIDTH * np.array(lengths))
        return int(np.clip((widths <= room).sum(), 1, _MOST_LEGEND_COLUMNS))

    def _dot_size(self, count: int, usual: float) -> float:
        return usual if count < _MANY_DOTS and self.options.width > _NARROW_PANEL else 0.7 * usual

    def _add_shaded(self, element: Any, name: str, bokeh: dict[str, Any], matplotlib: dict[str, Any]) -> None:
        options = self.options
        self._has_colour_bar = options.colorbar
        bokeh = {
            "cmap": options.cmap,
            "colorbar": options.colorbar,
            "clabel": as_label(name),
            "tools": ["hover"],
        } | bokeh
        hooks = [partial(_add_colour_bar, without_math(name))] if options.colorbar else []
        matplotlib = {"cmap": options.cmap} | matplotlib | {"hooks": [*matplotlib.get("hooks", []), *hooks]}
        if self.shade_limits is not None:
            bokeh["clim"] = matplotlib["clim"] = self.shade_limits
        self._add(element, bokeh, matplotlib)

    def _add(self, element: Any, bokeh: dict[str, Any], matplotlib: dict[str, Any]) -> None:
        # An overlay loses its axis labels when the user lays it over another. Its elements' labels then show instead.
        for (option, name), dimension in zip(self._names.items(), self.dimensions, strict=True):
            if as_label(name) != dimension.label:
                bokeh[option] = as_label(name)
                matplotlib[option] = without_math(name)
        matplotlib["hooks"] = [*matplotlib.get("hooks", []), keep_text_plain]
        self._elements.append(styled(element, bokeh, matplotlib))

    def _label(self, label: str) -> str:
        return new_label(label, [element.label for element in self._elements], self.dimensions)

    def _shade(self, label: str) -> hv.Dimension:
        """HoloViews finds a dimension's values by its name, and shares its range with others of the same label."""
        name = new_dimension("shade", self.dimensions).name
        return hv.Dimension(name, label=new_dimension(label, self.dimensions).name)


def _joined(lines: Sequence[Floats]) -> Floats:
    """One array, with a row of NaN between each line and the next."""
    return np.vstack([part for line in lines for part in (line, [[np.nan, np.nan]])][:-1])


def _closed(shape: Floats) -> Floats:
    return shape if (shape[0] == shape[-1]).all() else np.vstack([shape, shape[:1]])


def _shade_rings(plot: Any, polygons: hv.Polygons) -> None:
    """A hook for matplotlib. HoloViews gives it a path for each ring, but a value only for each record."""
    x = polygons.kdims[0].name
    shade = polygons.vdims[0].name
    values = [np.full(1 + np.isnan(record[x]).sum(), record[shade]) for record in polygons.data]
    plot.handles["artist"].set_array(np.concatenate(values))


def _add_colour_bar(name: str, plot: Any, _: object) -> None:
    """A hook for matplotlib. HoloViews places its own bar before an overlay has its shape, and so across the panel."""
    if "inset" not in plot.handles:
        axes = plot.handles["axis"]
        inset = axes.inset_axes([1.04, 0, 0.045, 1])
        plot.handles["inset"] = inset
        axes.figure.colorbar(plot.handles["artist"], cax=inset).set_label(name, size=_FONT_POINTS["labels"])
        inset.tick_params(labelsize=_FONT_POINTS["ticks"])
        inset.yaxis.offsetText.set_size(_FONT_POINTS["ticks"])


def _number_edges_only(is_bottom: bool, is_left: bool, plot: Any, _: object) -> None:
    """A hook for matplotlib, whose grid leaves no room for numbers between the panels."""
    axes = plot.handles["axis"]
    axes.tick_params(axis="x", labelbottom=is_bottom, labelrotation=45)
    axes.tick_params(axis="y", labelleft=is_left)
    axes.xaxis.offsetText.set_visible(is_bottom)
    axes.yaxis.offsetText.set_visible(is_left)
