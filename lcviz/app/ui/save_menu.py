"""The server's half of the menu in a picture's corner, and the files of figures that it asks for."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lcviz.figures.rendering import SUFFIXES, figure_bytes, pixels_in

# As in browser/print/menu.js
_MILLIMETRE_LIMITS = (50, 400)
_DPI_LIMITS = (72, 1200)


class SaveMenu:
    def __init__(self) -> None:
        self.on_figure: Callable[[str], object] = lambda suffix: None
        self._millimetres = 170.0
        self._dpi = 300.0

    def take(self, message: Any) -> None:
        """Any message from the picture's half in the browser. Those that are not the menu's are ignored."""
        match message:
            case {"size": {"millimetres": int() | float() as millimetres, "dpi": int() | float() as dpi}}:
                self._millimetres = float(np.clip(millimetres, *_MILLIMETRE_LIMITS))
                self._dpi = float(np.clip(dpi, *_DPI_LIMITS))
            case {"figure": str() as kind} if f".{kind}" in SUFFIXES:
                self.on_figure(f".{kind}")

    def file_maker(self, plot: Callable[[int], Any], suffix: str) -> Callable[[], bytes]:
        """At the size that is chosen now. `plot` is given the figure's width in pixels."""
        millimetres = self._millimetres
        dpi = self._dpi
        return lambda: figure_bytes(plot(pixels_in(millimetres)), suffix, dpi, millimetres)
