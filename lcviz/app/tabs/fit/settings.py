"""What the Fit tab draws."""

import param

from lcviz.app.runtime.display import CutDisplay
from lcviz.app.runtime.origins import Origin, Uploaded
from lcviz.app.wire.records import Options

# For each dimension and view, the tick boxes that change it.
_TICK_BOXES = {
    (1, "line"): ("points", "contours", "nodes", "smooth"),
    (2, "cells"): ("shaded", "points", "contours", "nodes", "marginals", "smooth"),
    (2, "density"): ("points", "contours", "nodes", "marginals", "smooth"),
    (2, "tent"): ("points", "contours"),
    (3, "cells"): ("shaded", "points", "nodes"),
    (3, "density"): ("points", "nodes", "smooth"),
    (3, "slice"): ("shaded", "points", "contours", "nodes", "smooth"),
}


class FitDisplay(CutDisplay):
    tab = "fit"
    view_2d: param.Selector[str] = param.Selector(objects={"Cells": "cells", "Density": "density", "Tent": "tent"})
    view_3d: param.Selector[str] = param.Selector(objects={"Cells": "cells", "Density": "density", "Slice": "slice"})
    shaded = param.Boolean(default=False, label="By density", doc="The cells' colours")
    points = param.Boolean(default=True, label="Points")
    contours = param.Boolean(default=True, label="Contours")
    nodes = param.Boolean(default=False, label="Nodes")
    marginals = param.Boolean(default=True, label="Marginals")
    smooth = param.Boolean(default=False, label="Smoothed")
    groups = param.Boolean(default=False, label="Groups", doc="One density for each label, if the data has labels")
    automatic = param.Boolean(default=False, label="Automatic", doc="A density of any shape, in place of the estimate")
    boundary = param.Boolean(default=True, label="Boundary")
    errors = param.Boolean(default=False, label="Errors")
    panel: param.Selector[str] = param.Selector(
        objects={"Run": "run", "Check": "check", "Save": "save", "Settings": "settings"}
    )

    def follow_origin(self, origin: Origin) -> None:
        """Whoever brings a file wants its density. The cells are for watching the solver."""
        if isinstance(origin, Uploaded):
            self.param.update(view_2d="density", view_3d="density")

    def view(self, dimension: int) -> str:
        """There is only one of a line."""
        return {1: "line", 2: self.view_2d, 3: self.view_3d}[dimension]

    def tick_boxes(self, dimension: int) -> tuple[str, ...]:
        return _TICK_BOXES[dimension, self.view(dimension)]

    def is_smoothed(self, dimension: int) -> bool:
        """A tick that is hidden counts for nothing."""
        return self.smooth and "smooth" in self.tick_boxes(dimension)

    def options(self, dimension: int) -> Options:
        return {
            "picture": "fit",
            "view": self.view(dimension),
            "shaded": self.shaded,
            "points": self.points,
            "contours": self.contours,
            "nodes": self.nodes,
            "marginals": self.marginals,
            "smooth": self.smooth,
            "axis": self.axis,
            "cut": self.cut,
            "spread": self.spread,
            "square": dimension == 2,
            "roomy": dimension == 2,
        }
