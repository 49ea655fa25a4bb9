"""What the Cluster tab draws."""

import param

from lcviz.app.runtime.display import Display
from lcviz.app.wire.records import Options

# The second row of tabs, under Check.
CHECKS = {"Means": "profiles", "Labels": "labels", "Number": "sweep", "Others": "alternatives", "EM": "run"}


class ClusterDisplay(Display):
    """The defaults are those that lecturers' links rely on. Anyone else begins with `simplify`."""

    tab = "cluster"
    view_2d: param.Selector[str] = param.Selector(objects={"Contours": "contours", "Cells": "cells"}, label="View")
    view_3d: param.Selector[str] = param.Selector(objects={"3-D": "solid", "Flat": "flat"}, label="View")
    pairs = param.Boolean(default=False, label="Pairs")
    gaussian = param.Boolean(default=True, label="Gaussian")
    steps = param.Boolean(default=True, label="Watch EM")
    boundary = param.Boolean(default=True, label="Boundary")
    boundary_3d = param.Boolean(default=False, label="Boundary")
    errors = param.Boolean(default=True, label="Mark the misclassified")
    loadings = param.Boolean(default=False, label="Loadings as arrows")
    panel: param.Selector[str] = param.Selector(objects=["none", "rows", "components", *CHECKS.values(), "save"])

    def simplify(self) -> None:
        """One large, flat picture of the result."""
        self.param.update(view_3d="flat", gaussian=False, steps=False, errors=False)

    def options(self, dimension: int) -> Options:
        view, boundary = (self.view_3d, self.boundary_3d) if dimension == 3 else (self.view_2d, self.boundary)
        options = Options(picture="cluster", view=view, boundary=boundary, gaussian=self.gaussian, errors=self.errors)
        return options | {"loadings": self.loadings, "steps": self.steps}
