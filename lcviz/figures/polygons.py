"""Many small polygons. HoloViews's own storage builds a dataset for each, whenever a plot asks for their vertices."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np
from holoviews.core.data import MultiInterface

from lcviz_core.arrays import Floats


def polygons_of(shapes: Sequence[Floats], values: Floats, axes: list[hv.Dimension], shade: hv.Dimension) -> hv.Polygons:
    rings = [shape if (shape[0] == shape[-1]).all() else np.vstack([shape, shape[:1]]) for shape in shapes]
    records = [
        {axes[0].name: ring[:, 0], axes[1].name: ring[:, 1], shade.name: value}
        for ring, value in zip(rings, values, strict=True)
    ]
    polygons = hv.Polygons(records, axes, shade)
    polygons.interface = _Rings if records else MultiInterface  # A copy has the usual one again.
    return polygons


class _Rings(MultiInterface):
    """Each record is a dictionary with a closed ring. What plots ask for is read straight from those."""

    @classmethod
    def range(cls, dataset: Any, dim: Any) -> Any:
        values = np.hstack(_column(dataset, dim))
        return np.nanmin(values), np.nanmax(values)

    @classmethod
    def values(cls, dataset: Any, dimension: Any, expanded: bool = True, *more: Any, **options: Any) -> Any:
        if expanded:
            return super().values(dataset, dimension, expanded, *more, **options)
        column = _column(dataset, dimension)
        return np.fromiter(column, object) if any(map(np.ndim, column)) else np.array(column)

    @classmethod
    def split(cls, dataset: Any, start: Any, end: Any, datatype: Any, **options: Any) -> Any:
        if datatype != "array" or options != {"dimensions": dataset.kdims}:
            return super().split(dataset, start, end, datatype, **options)
        return [np.column_stack([record[axis.name] for axis in dataset.kdims]) for record in dataset.data[start:end]]


def _column(dataset: Any, dimension: Any) -> list[Any]:
    name = dataset.get_dimension(dimension, strict=True).name
    return [record[name] for record in dataset.data]
