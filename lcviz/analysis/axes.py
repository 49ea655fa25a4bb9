"""The two axes on which clusters are shown. They need not be the fit's."""

import numpy as np

from lcviz.analysis.clusters import Clustered
from lcviz.analysis.selecting import MOST_DRAWN_DIMENSIONS
from lcviz.analysis.value import Analysis
from lcviz.data.dataset import Dataset
from lcviz_core.arrays import Floats


def axis_names(dataset: Dataset) -> list[str]:
    """The fit's coordinates, and then the table's own columns."""
    return list(dict.fromkeys((*dataset.names, *dataset.table.names("measurement"), *dataset.columns)))


def axis_values(dataset: Dataset, name: str) -> Floats:
    if name in dataset.names:
        return dataset.points[:, dataset.names.index(name)]
    return np.asarray(dataset.table.columns[name].numbers)[dataset.rows]


def chosen_axes(analysis: Analysis, result: Clustered | None) -> tuple[str, ...]:
    """The user's. Or else the first two coordinates; in an automatic view, the two that show the clusters best."""
    axes, dataset = analysis.choices.axes, analysis.dataset
    if len(set(axes) & set(axis_names(dataset))) == 2:
        return axes
    if result is not None and analysis.choices.selection.components == "auto" and dataset.dimension > 2:
        return tuple(dataset.names[axis] for axis in result.clustering.clearest_plane)
    return dataset.names[:2]


def plane_of(dataset: Dataset, axes: tuple[str, ...]) -> list[int] | None:
    """The places of these axes among the fit's coordinates, if the mixture itself can be drawn on them."""
    if axes == dataset.names or (dataset.dimension == MOST_DRAWN_DIMENSIONS and set(axes) <= set(dataset.names)):
        return [dataset.names.index(name) for name in axes]
    return None
