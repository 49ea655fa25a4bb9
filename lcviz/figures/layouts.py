"""Figures of several panels."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import holoviews as hv

from lcviz.figures.backends import styled
from lcviz.figures.literal import without_fields, without_math
from lcviz.figures.options import PlotOptions
from lcviz.figures.rendering import PIXELS_AN_INCH
from lcviz.text import as_html, as_label

_SMALLEST_GRID_PANEL = 150  # In pixels
_NARROWEST_PANEL = 350  # In pixels, with its own axes
_GRID_GAP = 0.15  # As a share of a panel's width
_GAP_INCHES = 0.85  # Between panels that have their own axes. It holds the numbers and the name of an axis.
_COLOUR_BAR_INCHES = 0.45


def in_grid(options: PlotOptions, side: int, is_bottom: bool, is_left: bool) -> PlotOptions:
    """For one panel of a square grid. Only the panels at the grid's edges name their axes."""
    size = max(int(1.2 * options.width / side), _SMALLEST_GRID_PANEL)
    return replace(
        options,
        title="",
        width=size,
        height=size,
        legend=False,
        colorbar=False,
        marginals=False,
        xlabel=None if is_bottom else "",
        ylabel=None if is_left else "",
    )


def grid_of(panels: Sequence[hv.Overlay | None], side: int, options: PlotOptions) -> hv.Layout:
    """Panels that share their axes, row by row, with None for a gap."""
    inches = in_grid(options, side, True, True).width / PIXELS_AN_INCH
    return _layout(panels, side, options.title, {"hspace": _GRID_GAP, "vspace": _GRID_GAP, "fig_inches": inches})


def half_as_wide(options: PlotOptions, title: str = "") -> PlotOptions:
    """For a panel of `two_abreast`."""
    return replace(options, width=max(options.width // 2, _NARROWEST_PANEL), title=title)


def two_abreast(panels: Sequence[hv.Overlay], options: PlotOptions, has_colour_bars: bool = False) -> hv.Layout:
    """Panels that each have their own axes, in two columns."""
    gap = _GAP_INCHES + (_COLOUR_BAR_INCHES if has_colour_bars else 0)
    inches = half_as_wide(options).width / PIXELS_AN_INCH
    spacing = {"hspace": gap / (inches - gap), "vspace": _GAP_INCHES / (inches - gap), "fig_inches": inches}
    return _layout(panels, 2, options.title, spacing)


def _layout(panels: Sequence[hv.Overlay | None], columns: int, title: str, spacing: dict[str, Any]) -> hv.Layout:
    layout = hv.Layout([panel or hv.Empty() for panel in panels]).cols(columns)
    title = without_fields(title)
    bokeh = {"title": as_label(as_html(title))}  # Bokeh shows a layout's title as HTML.
    return styled(layout, bokeh, {"title": without_math(title), "sublabel_format": "", "fontsize": 11, **spacing})
