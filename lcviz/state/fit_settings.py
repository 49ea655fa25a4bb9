"""What a visitor can set on the Fit and Compare tabs. Get one's own with `session.settings(...)`."""

from typing import Any

import param

from lcviz.plots.picture import Options

LAYERS = ("points", "contours", "nodes", "marginals")
# For each dimension and view of the Fit tab, the tick boxes that change it.
_TICK_BOXES = {
    (1, "line"): ("points", "contours", "nodes", "smooth"),
    (2, "cells"): (*LAYERS, "smooth"),
    (2, "density"): (*LAYERS, "smooth"),
    (2, "tent"): ("points", "contours"),
    (3, "cells"): ("points", "nodes"),
    (3, "density"): ("points", "nodes", "smooth"),
    (3, "slice"): ("points", "contours", "nodes", "smooth"),
}


class SolverSettings(param.Parameterized):
    """The sparse solver's settings, under the estimator's names."""

    preset: param.Selector[str] = param.Selector(
        objects={"Default": "default", "Quick": "quick", "Precise": "precise", "The paper's method": "paper"},
        label="Preset",
        doc="Trades time for likelihood. The paper's method is the algorithm as published.",
    )
    gamma: param.Selector[float | str] = param.Selector(
        objects={
            "The preset's": "preset",
            **{f"{value:g}": value for value in (0.1, 0.03, 0.01, 0.003, 0.001, 0.0003)},
        },
        label="Smoothing γ",
        doc="How much the creases between planes are rounded while optimising. More leaves fewer planes.",
    )
    prune_threshold: param.Selector[float | str] = param.Selector(
        objects={"The preset's": "preset", **{f"{value:g} nodes": value for value in (1e-5, 0.001, 0.1, 1.0, 10.0)}},
        label="Pruning threshold",
        doc="A plane is removed when its cell holds fewer integration nodes than this.",
    )
    grid_density: param.Selector[float] = param.Selector(
        default=1.0,
        objects={f"{value:g}×": value for value in (0.25, 0.5, 1.0, 2.0, 4.0)},
        label="Grid density",
        doc="More integration nodes are slower, and more accurate.",
    )
    init: param.Selector[str] = param.Selector(
        objects={"The better of the two": "best", "Kernel estimate": "kernel", "A few smooth planes": "smooth"},
        label="Initialisation",
        doc="The first guess, to which the starting planes are fitted.",
    )

    @property
    def parameters(self) -> list[param.Parameter]:
        """The settings, in the order in which they are shown."""
        return [self.param[name] for name in self.param if name != "name"]

    def arguments(self) -> dict[str, Any]:
        """The estimator's keyword arguments that differ from their defaults."""
        values = ((setting, getattr(self, str(setting.name))) for setting in self.parameters)
        return {str(setting.name): value for setting, value in values if value != setting.default}


class CutSettings(param.Parameterized):
    """How one looks inside a 3-D fit."""

    axis: param.Selector[int] = param.Selector(default=0, objects=[0, 1, 2], label="Cut across")
    cut = param.Number(default=0.5, bounds=(0.02, 1.0), step=0.01, label="Cut at")
    spread = param.Number(default=0.0, bounds=(0.0, 1.0), step=0.05, label="Pull apart")


class FitDisplay(CutSettings):
    """What the Fit tab draws."""

    view_2d: param.Selector[str] = param.Selector(objects={"Cells": "cells", "Density": "density", "Tent": "tent"})
    view_3d: param.Selector[str] = param.Selector(objects={"Cells": "cells", "Density": "density", "Slice": "slice"})
    points = param.Boolean(default=True, label="Points")
    contours = param.Boolean(default=True, label="Contours")
    nodes = param.Boolean(default=False, label="Nodes")
    marginals = param.Boolean(default=True, label="Marginals")
    smooth = param.Boolean(default=False, label="Smoothed")
    panel: param.Selector[str] = param.Selector(
        objects={"Run": "run", "Check": "check", "Save": "save", "Settings": "settings"}
    )

    def view(self, dimension: int) -> str:
        """The view of data of this dimension. There is only one of a line."""
        return {1: "line", 2: self.view_2d, 3: self.view_3d}[dimension]

    def applies(self, tick_box: str, dimension: int) -> bool:
        """Whether a tick box changes the view on show."""
        return tick_box in _TICK_BOXES[dimension, self.view(dimension)]

    def options(self, dimension: int) -> Options:
        """The settings as the pictures read them."""
        layers = frozenset(layer for layer in LAYERS if getattr(self, layer))
        return Options(self.view(dimension), layers, self.axis, self.cut, self.spread)


class CompareDisplay(CutSettings):
    """What the Compare tab draws."""

    view: param.Selector[str] = param.Selector(objects={"Pieces": "cells", "Density": "density"})
    points = param.Boolean(default=False, label="Points")

    def options(self, peak: float | None) -> Options:
        """The settings as the pictures read them, with the top of their common colour scale."""
        layers = {"points": self.points, "contours": self.view == "density"}
        chosen = frozenset(layer for layer, wanted in layers.items() if wanted)
        return Options(self.view, chosen, self.axis, self.cut, self.spread, peak)
