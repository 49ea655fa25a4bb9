"""Cells, contours and boundaries as tidy tables, with a row for each vertex, as ggplot takes them."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lcviz.data.table import unused_name
from lcviz.style import PROBABILITIES, SHARES
from lcviz_core.arrays import Floats
from lcviz_core.density.regions import pieces

if TYPE_CHECKING:
    from lcviz.estimators.density import LogConcaveDensity
    from lcviz.estimators.derived import DensityMethods
    from lcviz.estimators.mixture import LogConcaveMixture

Shape = tuple[dict[str, Any], Floats]  # What is said of it, and its vertices


def cell_table(model: "LogConcaveDensity | LogConcaveMixture", names: Sequence[str]) -> pd.DataFrame:
    """In 3-D, a row for each vertex of each face. A cluster's masses and planes are those of its own density."""
    shapes: list[Shape] = []
    for about, density in _densities(model):
        for number, cell in enumerate(density.cells(), 1):
            plane = {f"slope_{name}": slope for name, slope in zip(names, cell.slope, strict=True)}
            facts = {**about, "cell": number, **plane, "intercept": cell.intercept, "mass": cell.mass}
            faces = [(facts | {"face": face}, cell.vertices[places]) for face, places in enumerate(cell.faces, 1)]
            shapes += faces or [(facts, cell.vertices)]
    return _tidy(shapes, names)


def contour_table(model: "DensityMethods", names: Sequence[str]) -> pd.DataFrame:
    probabilities = SHARES if hasattr(model, "components_") else PROBABILITIES
    shapes = [
        (about | {"probability": probability} | ({} if hasattr(density, "cells") else {"line": number}), line)
        for about, density in _densities(model)
        for probability, outline in zip(probabilities, density.contours(probabilities), strict=True)
        for number, line in enumerate(pieces(outline), 1)
    ]
    return _tidy(shapes, names)


def boundary_table(model: "LogConcaveMixture", names: Sequence[str]) -> pd.DataFrame:
    lines = [(pair, line) for pair, own in model.boundaries().items() for line in own]
    shapes = [
        ({"line": number, "cluster": first + 1, "other_cluster": second + 1}, line)
        for number, ((first, second), line) in enumerate(lines, 1)
    ]
    return _tidy(shapes or [(dict.fromkeys(("line", "cluster", "other_cluster"), 0), np.empty((0, len(names))))], names)


SHAPE_TABLES: dict[str, Callable[[Any, Sequence[str]], pd.DataFrame]] = {
    "cells": cell_table,
    "contours": contour_table,
    "boundaries": boundary_table,
}


def _densities(model: Any) -> list[tuple[dict[str, Any], Any]]:
    if not hasattr(model, "components_"):
        return [({}, model)]
    return [({"cluster": number}, component) for number, component in enumerate(model.components_, 1)]


def _tidy(shapes: list[Shape], names: Sequence[str]) -> pd.DataFrame:
    """The user's names are kept, and one of ours that is among them gets a number."""
    counts = [len(vertices) for _, vertices in shapes]
    facts = pd.DataFrame([about for about, _ in shapes]).iloc[np.repeat(np.arange(len(shapes)), counts)]
    facts = facts.assign(vertex=np.concatenate([np.arange(1, count + 1) for count in counts]))
    facts = facts.rename(columns=lambda name: unused_name(name, names)).reset_index(drop=True)
    return pd.concat(
        [facts, pd.DataFrame(np.vstack([vertices for _, vertices in shapes]), columns=list(names))], axis=1
    )
