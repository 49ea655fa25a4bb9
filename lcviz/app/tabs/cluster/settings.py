"""What the Cluster tab draws."""

import param

from lcviz.app.runtime.display import Display
from lcviz.app.wire.records import Options


class ClusterDisplay(Display):
    tab = "cluster"
    view_2d: param.Selector[str] = param.Selector(objects={"Contours": "contours", "Cells": "cells"}, label="View")
    view_3d: param.Selector[str] = param.Selector(objects={"3-D": "solid", "Flat": "flat"}, label="View")
    gaussian = param.Boolean(default=True, label="Gaussian")
    boundary = param.Boolean(default=True, label="Boundary")
    boundary_3d = param.Boolean(default=False, label="Boundary")
    errors = param.Boolean(default=True, label="Errors")
    loadings = param.Boolean(default=False, label="Loadings as arrows")
    panel: param.Selector[str] = param.Selector(
        default="none",
        objects={
            "Picture": "none",
            "Labels": "labels",
            "Rows": "rows",
            "Profiles": "profiles",
            "How many?": "sweep",
            "Alternatives": "alternatives",
            "Components": "components",
            "Run": "run",
            "Save": "save",
        },
        label="Details",
    )

    def options(self, dimension: int) -> Options:
        view, boundary = (self.view_3d, self.boundary_3d) if dimension == 3 else (self.view_2d, self.boundary)
        return Options(
            picture="cluster",
            view=view,
            boundary=boundary,
            gaussian=self.gaussian,
            errors=self.errors,
            loadings=self.loadings,
        )
