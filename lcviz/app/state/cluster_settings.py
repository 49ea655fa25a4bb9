"""What a visitor can set on the Cluster tab. Get one's own with `session.settings(ClusterSettings)`."""

from typing import Any

import param

from lcviz_core.mixture.settings import MAX_COUNT


class ClusterSettings(param.Parameterized):
    """`clusters` and `start` decide the fit; the rest only what is drawn."""

    clusters: param.Selector[int | str] = param.Selector(
        default=2,
        objects={"Auto": "auto", **{str(count): count for count in range(1, MAX_COUNT + 1)}},
        label="Clusters",
    )
    start: param.Selector[str] = param.Selector(
        objects={
            "Best of many": "auto",
            "Hierarchical": "hierarchical",
            "k-means": "kmeans",
            "Gaussian": "gaussian",
            "Paper's EM": "paper",
        },
        label="Start",
    )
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

    def arguments(self) -> dict[str, Any]:
        """The mixture's keyword arguments."""
        start = {} if self.start == "auto" else {"preset" if self.start == "paper" else "init": self.start}
        return {"n_components": self.clusters, **start}

    def options(self, dimension: int) -> dict[str, Any]:
        """The settings as the picture reads them."""
        view, boundary = (self.view_3d, self.boundary_3d) if dimension == 3 else (self.view_2d, self.boundary)
        layers = {name: getattr(self, name) for name in ("gaussian", "errors", "loadings")}
        return {"picture": "cluster", "view": view, "boundary": boundary, **layers}
