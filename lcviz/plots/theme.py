"""Colours and type for every picture. The hues are Okabe and Ito's and Paul Tol's, made for colour-blind readers."""

from dataclasses import dataclass
from typing import Any

from bokeh.core.properties import value
from bokeh.models import CustomJSTickFormatter, Legend, NoOverlap, WheelZoomTool
from bokeh.palettes import interp_palette
from bokeh.plotting import figure

from lcviz.text import as_label

BLUE, ORANGE, GREEN, PURPLE, SKY, YELLOW = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#f0e442"
RED = "#d7301f"  # kept for what is about to be removed
CATEGORIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, YELLOW, "#882255", "#999933")
FONT = "Roboto, Helvetica, Arial, sans-serif"

# These only tell neighbours apart. None is near red, and all are much lighter or darker than the ink on them.
_LIGHT_CELLS = (
    *("#77aadd", "#eedd88", "#99ddff", "#44bb99", "#c6b8e6", "#bbcc33", "#cfe3f5", "#a8dcc8", "#f5c98a"),
    *("#a5c4ea", "#f7ecb5", "#6fc7d6", "#d9e59a", "#a99bd6", "#86cf9f", "#e6c36a", "#e3cdeb"),
)
_DARK_CELLS = (
    *("#33618f", "#80722e", "#2b7f9e", "#1f7561", "#5f5190", "#5e6e1f", "#4a5d75", "#3f8570", "#27406b"),
    *("#4678ad", "#5f5526", "#1f5d70", "#71803c", "#473c70", "#27573f", "#8f7a45", "#76628f"),
)

# As short as the ticks allow. Bokeh's own would write 0.002 as 2.000e-3.
TICK_LABEL = """
const largest = Math.max(...Array.from(ticks, Math.abs));
const value = Math.abs(tick) < 1e-13 * largest ? 0 : +tick.toPrecision(14);
const isPlain = value === 0 || (largest >= 1e-4 && largest < 1e6);
return (isPlain ? `${value}` : value.toExponential().replace("+", "")).replaceAll("-", "−");
"""


@dataclass(frozen=True)
class Look:
    """Light or dark, and ordinary or large type. Pictures are rebuilt when it changes."""

    dark: bool = False
    large: bool = False

    @property
    def paper(self) -> str:
        """The background."""
        return "#14181d" if self.dark else "#ffffff"

    @property
    def ink(self) -> str:
        """Text, data points and contours."""
        return "#eef1f5" if self.dark else "#1c2733"

    @property
    def muted(self) -> str:
        """Tick labels and marks of second rank."""
        return "#a3adb9" if self.dark else "#5b6775"

    @property
    def faint(self) -> str:
        """Grid lines and histograms."""
        return "#2e353e" if self.dark else "#e1e6ec"

    @property
    def accent(self) -> str:
        """The estimate."""
        return SKY if self.dark else BLUE

    @property
    def cells(self) -> tuple[str, ...]:
        """A piece's colour is the entry at its id, modulo the length."""
        return _DARK_CELLS if self.dark else _LIGHT_CELLS

    @property
    def density(self) -> tuple[str, ...]:
        """From low to high. The ink can be read on all of it."""
        light, dark = ("#f4f9f1", "#c5e8c8", "#7bccc4", "#3d9fcb"), ("#1b2230", "#24406b", "#1f7089", "#35a07f")
        return tuple(interp_palette(dark if self.dark else light, 64))

    @property
    def diverging(self) -> tuple[str, ...]:
        """From orange through the background to blue."""
        return tuple(interp_palette(("#b35806", ORANGE, self.paper, SKY, BLUE), 65))

    def scaled(self, size: float) -> float:
        """A line width, marker size or type size, in pixels."""
        return size * 1.35 if self.large else size

    def font_size(self, pixels: float = 12) -> str:
        """A type size as Bokeh wants it."""
        return f"{round(self.scaled(pixels))}px"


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
