"""What a visitor can set on the Fit and Compare tabs. Get one's own with `session.settings(...)`."""

from typing import Any

import param

from lcviz_core.solvers.table import Setting, all_settings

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


def _menu(setting: Setting) -> param.Selector:
    """In a link, a setting that is left to the preset has the value "preset"."""
    objects = {"The preset's": "preset", **setting.menu} if setting.default is None else dict(setting.menu)
    default = "preset" if setting.default is None else setting.default
    return param.Selector(default=default, objects=objects, label=setting.label, doc=setting.help)


_Menus: Any = param.parameterized_class("Menus", {setting.name: _menu(setting) for setting in all_settings()})


class SolverSettings(_Menus):
    """A menu for each setting in the table of solvers, under the estimator's name for it."""

    @property
    def parameters(self) -> list[param.Parameter]:
        """The settings, in the order in which they are shown."""
        return [self.param[setting.name] for setting in all_settings()]

    def arguments(self) -> dict[str, Any]:
        """The estimator's keyword arguments that differ from their defaults."""
        values = ((setting, getattr(self, str(setting.name))) for setting in self.parameters)
        return {str(setting.name): value for setting, value in values if value != setting.default}


class CutSettings(param.Parameterized):
    """How one looks inside a 3-D fit."""

    axis: param.Selector[int] = param.Selector(default=0, objects=[0, 1, 2], label="Cut across")
    cut = param.Number(default=0.5, bounds=(0.02, 1.0), step=0.01, label="Cut at")
    spread = param.Number(default=0.0, bounds=(0.0, 1.0), step=0.05, label="Pull apart")

    def cut_options(self) -> dict[str, Any]:
        return {"axis": self.axis, "cut": self.cut, "spread": self.spread}


class FitDisplay(CutSettings):
    """What the Fit tab draws."""

    view_2d: param.Selector[str] = param.Selector(objects={"Cells": "cells", "Density": "density", "Tent": "tent"})
    view_3d: param.Selector[str] = param.Selector(objects={"Cells": "cells", "Density": "density", "Slice": "slice"})
    points = param.Boolean(default=True, label="Points")
    contours = param.Boolean(default=True, label="Contours")
    nodes = param.Boolean(default=False, label="Nodes")
    marginals = param.Boolean(default=True, label="Marginals")
    smooth = param.Boolean(default=False, label="Smoothed")
    groups = param.Boolean(default=False, label="Groups", doc="One density for each label, if the data has labels")
    boundary = param.Boolean(default=True, label="Boundary")
    errors = param.Boolean(default=False, label="Errors")
    panel: param.Selector[str] = param.Selector(
        objects={"Run": "run", "Check": "check", "Save": "save", "Settings": "settings"}
    )

    def view(self, dimension: int) -> str:
        """The view of data of this dimension. There is only one of a line."""
        return {1: "line", 2: self.view_2d, 3: self.view_3d}[dimension]

    def applies(self, tick_box: str, dimension: int) -> bool:
        """Whether a tick box changes the view on show."""
        return tick_box in _TICK_BOXES[dimension, self.view(dimension)]

    def options(self, dimension: int) -> dict[str, Any]:
        """The settings as the picture reads them."""
        layers = {layer: getattr(self, layer) and self.applies(layer, dimension) for layer in LAYERS}
        shape = {"square": dimension == 2, "roomy": dimension == 2}
        return {"picture": "fit", "view": self.view(dimension), **layers, **shape, **self.cut_options()}

    def group_options(self) -> dict[str, Any]:
        """The same for the picture of groups."""
        return {"picture": "groups", "boundary": self.boundary, "errors": self.errors}


class CompareDisplay(CutSettings):
    """What the Compare tab draws."""

    view: param.Selector[str] = param.Selector(objects={"Pieces": "cells", "Density": "density"})
    points = param.Boolean(default=False, label="Points")

    def options(self) -> dict[str, Any]:
        """The settings as the picture reads them."""
        return {"picture": "compare", "view": self.view, "points": self.points, **self.cut_options()}
