"""What stays the same through a run: the data, its hull, and the coordinates in which the browser works."""

from typing import Self

import numpy as np

from lcviz.analysis.value import Analysis
from lcviz.app.wire import records
from lcviz.app.wire.packing import affine_rows
from lcviz.data.dataset import Dataset
from lcviz.estimators.mixture import snapshot_of
from lcviz.style import MOST_POINTS, subsample
from lcviz_core.arrays import Floats, Ints
from lcviz_core.geometry.cells import Polytope

_TRUTH_POINTS = 300
_LAST_CUT = 0.98


class Coordinates:
    """Centred on the data's mean and scaled to its range, so that float32 serves whatever the user's units."""

    def __init__(self, origin: Floats, scale: Floats, extent: Floats, weights: Floats | None = None) -> None:
        self.origin = origin
        self.scale = scale
        self.extent = extent  # The points that the picture must have room for
        self.weights = weights  # Of those points
        self.most_points = MOST_POINTS  # That are drawn

    @classmethod
    def around(cls, points: Floats, weights: Floats | None = None) -> Self:
        mean = points[0] + np.average(points - points[0], axis=0, weights=weights)
        return cls(mean, np.ptp(points, axis=0) / 2, points, weights)

    @classmethod
    def of(cls, analysis: Analysis) -> Self:
        """With a saved model, around its own points too. The table's may be too few to span anything."""
        if analysis.applied is None:
            return cls.around(analysis.dataset.points, analysis.dataset.weights)
        own = snapshot_of(analysis.applied).points[:, : analysis.dataset.dimension]
        return cls.around(np.vstack([analysis.dataset.points, own]))

    def drawn(self, dataset: Dataset) -> Ints:
        return subsample(len(dataset.points), self.most_points)

    def apply(self, points: Floats) -> Floats:
        return (points - self.origin) / self.scale

    def region(self, points: Floats, mean: Floats, axes: Floats) -> records.Region:
        """The hull of the user's points. The rows of `axes` span one standard deviation round the `mean`."""
        hull = Polytope.hull_of(self.apply(points))
        dimension = len(mean)
        normals = hull.normals
        offsets = hull.offsets
        if dimension == 1:
            normals = np.array([[1.0], [-1.0]])
            offsets = np.r_[-hull.low, hull.high]
        padding = (0, 3 - dimension)
        return {
            "dimension": dimension,
            "walls": affine_rows(normals, offsets, np.float64),
            "low": np.pad(hull.low, padding).tolist(),
            "high": np.pad(hull.high, padding).tolist(),
            "centre": np.pad(self.apply(mean), padding).tolist(),
            "axes": np.pad(axes / self.scale, ((0, 0), padding)).tolist(),
            "logVolume": float(np.linalg.slogdet(axes / self.scale)[1] + np.log(self.scale).sum()),
        }


def cut_position(points: Floats, axis: int, share: float) -> float | None:
    """Where the browser cuts 3-D data, in the user's units. A cut at the very end is moved just inside the data."""
    if points.shape[1] < 3:
        return None
    return float(points[:, axis].min() + min(share, _LAST_CUT) * np.ptp(points[:, axis]))


def deviation_axes(points: Floats, weights: Floats | None) -> Floats:
    """A square root of the covariance, by QR, which stays accurate for thin data."""
    shares = np.full(len(points), 1 / len(points)) if weights is None else weights / weights.sum()
    return np.asarray(np.linalg.qr(np.sqrt(shares)[:, None] * (points - shares @ points), mode="r"))


def scene_of(dataset: Dataset, coordinates: Coordinates) -> records.Scene:
    """It looks at every point, so make it off the server's thread."""
    dataset = dataset.leading(len(coordinates.scale)) if dataset.dimension > len(coordinates.scale) else dataset
    points = dataset.points
    weights = dataset.weights
    extent = coordinates.extent
    origin = coordinates.origin
    region = coordinates.region(extent, origin, deviation_axes(extent - origin, coordinates.weights))
    normal_peak = -region["logVolume"] - dataset.dimension / 2 * np.log(2 * np.pi)
    scene: records.Scene = {
        "names": dataset.table.axis_labels(dataset.names),
        "origin": coordinates.origin.tolist(),
        "scale": coordinates.scale.tolist(),
        "region": region,
        "points": coordinates.apply(points[coordinates.drawn(dataset)]).astype(np.float32),
        "count": len(points),
        "logFloor": normal_peak - np.log(len(points)) - dataset.dimension,
        "logCeiling": normal_peak + 1,
    }
    if dataset.dimension == 1:
        edges = bin_edges(extent[:, 0])
        heights = np.histogram(points[:, 0], edges, weights=weights, density=True)[0]
        scene["histogram"] = {"edges": coordinates.apply(edges), "heights": heights}
        if dataset.true_log_density is not None:
            scene["truth"] = np.exp(dataset.true_log_density(np.linspace(points.min(0), points.max(0), _TRUTH_POINTS)))
    return scene


def blank_scene(pace: tuple[float, float] = (1.0, 0.01)) -> records.Scene:
    """For a picture that has no data, or brings its own axes."""
    origin = np.zeros(2)
    scale = np.ones(2)
    corners = np.eye(3, 2)
    return {
        "names": ["x1", "x2"],
        "origin": origin.tolist(),
        "scale": scale.tolist(),
        "region": Coordinates(origin, scale, corners).region(corners, origin, np.eye(2)),
        "points": np.empty((0, 2)),
        "count": 0,
        "logFloor": 0,
        "logCeiling": 0,
        "pace": pace,
    }


def bin_edges(values: Floats) -> Floats:
    distinct = np.unique(values)
    n_bins = int(np.clip(3 * len(values) ** (1 / 3), 6, 80))
    # Rounded data would otherwise show as a comb: bins are a whole number of its steps wide.
    grain = np.diff(distinct).min()
    span = distinct[-1] - distinct[0]
    width = grain * np.ceil(span / n_bins / grain)
    return np.asarray(distinct[0] - grain / 2 + width * np.arange(np.ceil((span + grain) / width - 1e-6) + 1))
