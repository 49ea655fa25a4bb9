"""What the Cluster tab draws."""

import param

from lcviz.app.runtime.display import Display
from lcviz.app.wire.records import Options

# The second row of tabs, under Check.
CHECKS = {"Medians": "profiles", "Labels": "labels", "Number": "sweep", "Others": "alternatives", "EM": "run"}


class ClusterDisplay(Display):
    """By default, one large, flat picture of the result."""

    tab = "cluster"
    view_2d: param.Selector[str] = param.Selector(objects={"Contours": "contours", "Cells": "cells"}, label="View")
    view_3d: param.Selector[str] = param.Selector(objects={"Flat": "flat", "3-D": "solid"}, label="View")
    pairs = param.Boolean(default=False, label="Pairs")
    gaussian = param.Boolean(default=False, label="Gaussian")
    steps = param.Boolean(default=False, label="Watch EM")
    boundary = param.Boolean(default=True, label="Boundary")
    boundary_3d = param.Boolean(default=False, label="Boundary")
    errors = param.Boolean(default=False, label="Mark the misclassified")
    loadings = param.Boolean(default=False, label="Loadings as arrows")
    panel: param.Selector[str] = param.Selector(
        objects=["none", "rows", "samples", "components", *CHECKS.values(), "save"]
    )

    def options(self, dimension: int) -> Options:
        view, boundary = (self.view_3d, self.boundary_3d) if dimension == 3 else (self.view_2d, self.boundary)
        options = Options(picture="cluster", view=view, boundary=boundary, gaussian=self.gaussian, errors=self.errors)
        return options | {"loadings": self.loadings, "steps": self.steps}
