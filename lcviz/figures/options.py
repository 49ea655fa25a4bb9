"""The options that every `plot` takes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np
from bokeh.palettes import interp_palette

from lcviz import palette
from lcviz.figures.backends import activate
from lcviz_core.errors import InputError

SHADE_COUNT = 64


def colour_map(stops: Sequence[str]) -> list[str]:
    return list(interp_palette(tuple(stops), SHADE_COUNT))


@dataclass(frozen=True)
class PlotOptions:
    title: str = ""
    xlabel: str | None = None
    ylabel: str | None = None
    xlim: tuple[float, float] | None = None
    ylim: tuple[float, float] | None = None
    width: int = 600
    height: int | None = None
    color: str | Sequence[str] | None = None
    cmap: Any = field(default_factory=lambda: colour_map(palette.DENSITY_SCALE))
    colorbar: bool = True
    legend: bool = True
    label: str | None = None
    points: bool = True
    contours: bool | Sequence[float] = True
    marginals: bool = False
    boundary: bool = True
    backend: str | None = None

    @classmethod
    def of(cls, keywords: dict[str, Any]) -> Self:
        """From the keywords that a user gave to `plot`. This also activates the backend."""
        names = [each.name for each in fields(cls)]
        if unknown := [name for name in keywords if name not in names]:
            raise InputError(
                f"plot has no option {unknown[0]!r}. Choose among {', '.join(names)}; or call .opts on its result."
            )
        activate(keywords.get("backend"))
        return cls(**keywords)

    def colour(self, group: int = 0) -> str:
        colours = [self.color] if isinstance(self.color, str) else self.color or palette.CLUSTERS
        return colours[group % len(colours)]

    def probabilities(self, default: Sequence[float]) -> Sequence[float]:
        """The probability inside each contour."""
        if isinstance(self.contours, bool):
            return default if self.contours else ()
        return np.atleast_1d(self.contours).tolist()


def check_kind(kind: str, dimension: int, has_cells: bool) -> str:
    """Returns the kind of plot in its usual spelling, however its words were joined."""
    kinds = ["density", "cells", "log density", "tent", "slice"] if has_cells else ["density", "log density", "slice"]
    spelled = str(kind).replace("_", " ").replace("-", " ")
    if spelled not in kinds:
        raise InputError(f"There is no kind of plot {kind!r} here. Choose among {', '.join(map(repr, kinds))}.")
    if spelled == "slice" and dimension < 3:
        raise InputError(f"A slice is for a 3-D fit, and this one is {dimension}-D. Use the kind 'density'.")
    if spelled == "tent" and dimension > 2:
        raise InputError(f"The tent is drawn over 1-D and 2-D fits, and this one is {dimension}-D. Use 'slice' in 3-D.")
    return spelled
