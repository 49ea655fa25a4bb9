"""What a visitor can set on the Cluster tab. Get one's own with `session.settings(ClusterSettings)`."""

from typing import Any

import param

from lcviz.app.plots.picture import Options
from lcviz.style import CATEGORIES

MOST_CLUSTERS = len(CATEGORIES)


class ClusterSettings(param.Parameterized):
    """`clusters` and `start` decide the fit; the rest only what is drawn."""

    clusters: param.Selector[int] = param.Selector(
        default=2, objects=list(range(1, MOST_CLUSTERS + 1)), label="Clusters"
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
    view_2d: param.Selector[str] = param.Selector(objects={"Contours": "contours", "Cells": "cells"})
    view_3d: param.Selector[str] = param.Selector(objects={"3-D": "solid", "Flat": "flat"})
    gaussian = param.Boolean(default=True, label="Gaussian")
    boundary = param.Boolean(default=True, label="Boundary")
    boundary_3d = param.Boolean(default=False, label="Boundary")
    errors = param.Boolean(default=True, label="Errors")
    panel: param.Selector[str] = param.Selector(
        objects={"Labels": "labels", "Rows": "rows", "Profiles": "profiles", "How many?": "sweep", "Save": "save"}
    )

    def arguments(self) -> dict[str, Any]:
        """The mixture's keyword arguments."""
        return {"n_components": self.clusters, "preset" if self.start == "paper" else "init": self.start}

    def options(self, dimension: int) -> Options:
        """The settings as the pictures read them."""
        layers = {"boundary": self.boundary_3d if dimension == 3 else self.boundary, "errors": self.errors}
        view = self.view_3d if dimension == 3 else self.view_2d
        return Options(view, frozenset(layer for layer, wanted in layers.items() if wanted))
