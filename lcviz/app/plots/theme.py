"""Bokeh figures and legends in the colours and type of `lcviz.style`."""

from typing import Any

from bokeh.core.properties import value
from bokeh.models import CustomJSTickFormatter, Legend, NoOverlap, WheelZoomTool
from bokeh.plotting import figure

from lcviz.style import FONT, Look
from lcviz.text import as_label

# As short as the ticks allow. Bokeh's own would write 0.002 as 2.000e-3.
TICK_LABEL = """
const largest = Math.max(...Array.from(ticks, Math.abs));
const value = Math.abs(tick) < 1e-13 * largest ? 0 : +tick.toPrecision(14);
const isPlain = value === 0 || (largest >= 1e-4 && largest < 1e6);
return (isPlain ? `${value}` : value.toExponential().replace("+", "")).replaceAll("-", "−");
"""


def new_figure(look: Look, x_label: str = "", y_label: str = "", *, title: str = "", **options: Any) -> figure:
    """A Bokeh figure that fills its place. The labels may be the user's text. Pass `tools=""` for a fixed one."""
    options = {"sizing_mode": "stretch_both", "tools": "pan,wheel_zoom,reset", "min_border_right": 16, **options}
    plot = figure(
        title=as_label(title) or None,
        x_axis_label=as_label(x_label),
        y_axis_label=as_label(y_label),
        background_fill_color=look.paper,
        border_fill_color=look.paper,
        outline_line_color=None,
        toolbar_location="right" if options["tools"] else None,
        toolbar_inner=True,
        **options,
    )
    plot.toolbar.update(logo=None, autohide=True, active_scroll=next(iter(plot.select(type=WheelZoomTool)), None))
    plot.toolbar.styles = {"background": "none"}
    for grid in plot.grid:
        grid.update(grid_line_color=look.faint, grid_line_alpha=0.6)
    for axis in plot.axis:
        axis.update(formatter=CustomJSTickFormatter(code=TICK_LABEL), major_label_policy=NoOverlap(min_distance=6))
        axis.update(
            axis_line_color=look.faint,
            major_tick_line_color=None,
            minor_tick_line_color=None,
            major_tick_out=2,
            **text_style("major_label", look, 11, look.muted),
            **text_style("axis_label", look, 13),
        )
    if title:
        plot.title.update(**text_style("", look, 13) | {"text_font_style": "bold"})
    return plot


def new_legend(look: Look, **options: Any) -> Legend:
    """An empty legend. Pass its labels through `as_label` if they are the user's."""
    style = {"background_fill_color": look.paper, "background_fill_alpha": 0.75, "border_line_color": None}
    return Legend(**{"padding": 4, "margin": 4, "spacing": 0, **style, **text_style("label", look), **options})


def text_style(prefix: str, look: Look, pixels: float = 12, colour: str | None = None) -> dict[str, Any]:
    """Bokeh's text properties, under a prefix such as "axis_label"."""
    style = {"font": FONT, "font_size": look.font_size(pixels), "font_style": "normal", "color": colour or look.ink}
    return {f"{prefix}_text_{name}".lstrip("_"): setting for name, setting in style.items()}


def glyph_text_style(look: Look, pixels: float = 12) -> dict[str, Any]:
    """The same for `figure.text`, which would take the font's name for that of a column."""
    return {name: value(setting) for name, setting in text_style("", look, pixels).items()}
