"""What the app's pictures and `plot()` have in common: colours, contour levels, and how many points are drawn.

The hues are Okabe and Ito's and Paul Tol's, made for colour-blind readers.
"""

from dataclasses import dataclass

import numpy as np
from bokeh.palettes import interp_palette

from lcviz_core.arrays import Ints

PROBABILITIES = (0.5, 0.9, 0.99)  # inside a density's contours
SHARES = (0.5, 0.9)  # inside a cluster's contours
MOST_POINTS = 3000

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


def some_of(count: int, most: int) -> Ints:
    """At most `most` of the indices below `count`, at random but the same every time."""
    return np.arange(count) if count <= most else np.sort(np.random.default_rng(0).choice(count, most, replace=False))
