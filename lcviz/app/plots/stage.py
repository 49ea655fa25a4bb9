"""What stays the same in every frame: the data, its hull, and the room that the picture gives them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from lcviz.app.plots.detail import subset_notes
from lcviz.app.plots.levels import hull
from lcviz.data.dataset import Dataset
from lcviz.style import MOST_POINTS, some_of
from lcviz_core.arrays import Floats
from lcviz_core.geometry.cells import Region


class Histogram(NamedTuple):
    """Normalised to a density."""

    edges: Floats
    heights: Floats


@dataclass(frozen=True, eq=False)
class Stage:
    """Worked out once for a dataset, since it looks at every point."""

    names: tuple[str, ...]
    points: Floats  # (at most MOST_POINTS, d), the ones that are drawn
    n_points: int
    region: Region
    rim: Floats  # the corners of the hull; in 2-D they are in order
    histograms: tuple[Histogram, ...]  # of each coordinate
    log_floor: float  # below about this log density there are no points
    log_ceiling: float  # the fit is expected to stay below this
    true_log_density: Callable[[Floats], Floats] | None

    @classmethod
    def of(cls, dataset: Dataset) -> Self:
        """Rows of weight zero take no part in a fit, so they are not drawn."""
        weights = np.ones(len(dataset.points)) if dataset.weights is None else dataset.weights
        points, weights = dataset.points[weights > 0], weights[weights > 0]
        covariance = np.atleast_2d(np.cov(points.T, aweights=weights, ddof=0))
        normal_peak = -0.5 * float(np.linalg.slogdet(2 * np.pi * covariance)[1])
        rim = hull(points).corners
        return cls(
            names=dataset.names,
            points=points[some_of(len(points), MOST_POINTS)],
            n_points=len(points),
            region=Region.hull_of(rim),
            rim=rim,
            histograms=tuple(_histogram(coordinate, weights) for coordinate in points.T),
            log_floor=normal_peak - np.log(len(points)) - dataset.dimension,
            log_ceiling=normal_peak + 1,
            true_log_density=dataset.true_log_density,
        )

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return len(self.names)

    @property
    def notes(self) -> list[str]:
        """What a picture of the points must admit."""
        return subset_notes(len(self.points), self.n_points, "points")

    def bounds(self, margin: float = 0.04) -> tuple[Floats, Floats]:
        """The box round the data, with a share of its size added on each side."""
        room = margin * (self.region.high - self.region.low)
        return self.region.low - room, self.region.high + room

    def position(self, axis: int, share: float) -> float:
        """The coordinate at a share of the way through the data."""
        return float(self.region.low[axis] + share * (self.region.high[axis] - self.region.low[axis]))


def _histogram(values: Floats, weights: Floats) -> Histogram:
    distinct = np.unique(values)
    n_bins = int(np.clip(3 * len(values) ** (1 / 3), 6, 80))
    # Rounded data would otherwise show as a comb: bins are a whole number of its steps wide.
    grain, span = np.diff(distinct).min(), distinct[-1] - distinct[0]
    width = grain * np.ceil(span / n_bins / grain)
    edges = distinct[0] - grain / 2 + width * np.arange(np.ceil((span + grain) / width - 1e-6) + 1)
    return Histogram(edges, np.histogram(values, edges, weights=weights, density=True)[0])
