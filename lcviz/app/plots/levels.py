"""Contours and isosurfaces. Every upper level set of a log-concave density is convex, so each is just a hull."""

import itertools
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from lcviz.app.plots.detail import STILL, Detail
from lcviz.style import PROBABILITIES
from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.lazy import lazy
from lcviz_core.density.functionals import hdr_levels
from lcviz_core.density.marginal import Marginal
from lcviz_core.density.smoothing import Smoothed
from lcviz_core.density.tent import Tent

_RAYS = {1: 2, 2: 120, 3: 260}
# In standard deviations. A log density is close to linear between these, and far below any contour at the last.
_RADII = np.array([0.1, 0.25, 0.5, 0.75, 1.0, 1.3, 1.6, 2.0, 2.5, 3.0, 3.6, 4.4, 5.5, 7.5])


class Shape(NamedTuple):
    """A convex set: an interval's ends, a polygon's corners in order, or a solid's corners and triangles."""

    corners: Floats
    triangles: Ints


@dataclass(frozen=True, eq=False)
class Relief:
    """A density as the pictures need it: the model itself, and a wire frame of its logarithm."""

    model: Tent | Smoothed
    vertices: Floats  # (V, d)
    log_heights: Floats  # (V,)
    edges: Ints  # (E, 2)
    level_nodes: int = STILL.level_nodes

    @classmethod
    def of_tent(cls, tent: Tent, detail: Detail = STILL) -> Self:
        """Exact: a tent is linear along its edges."""
        return cls(tent, tent.vertices, tent.log_heights, edges_of(tent.simplices), detail.level_nodes)

    @classmethod
    def of_smoothed(cls, model: Smoothed) -> Self:
        """The heights are taken along rays from the mean, which lies inside every contour that is labelled."""
        centre = model.mean
        directions = _directions(len(centre)) @ np.linalg.cholesky(model.covariance).T
        vertices = centre + (directions[:, None, :] * _RADII[:, None]).reshape(-1, len(centre))
        inner = np.arange(len(vertices)).reshape(len(directions), -1)[:, :-1].ravel()
        return cls(model, vertices, model.log_density(vertices), np.column_stack([inner, inner + 1]))

    @property
    def peak(self) -> float:
        """The highest density."""
        return float(np.exp(self.log_heights.max()))

    @lazy
    def regions(self) -> dict[float, Shape]:
        """The smallest sets that hold each of PROBABILITIES."""
        levels = hdr_levels(self.model, np.array(PROBABILITIES), self.level_nodes)
        shapes = zip(PROBABILITIES, map(self.above, levels), strict=True)
        # A flat top has many smallest sets, and its contours would all lie on its rim.
        return {probability: shape for probability, shape in shapes if len(shape.corners) and not self.is_flat}

    @property
    def is_flat(self) -> bool:
        """Whether this is a uniform density, to the eye."""
        return bool(np.ptp(self.log_heights) < 0.02)

    def work_out(self) -> None:
        """Do now what would otherwise be done for the first drawing."""
        for shape in self.regions.values():
            for axis, values in enumerate(shape.corners[:1].T):
                self.marginal(axis, values)

    def above(self, log_level: float) -> Shape:
        """Where the log density is at least this."""
        crossings = _crossings(self.vertices, self.log_heights, self.edges, log_level)
        return hull(np.concatenate([crossings, self.vertices[self.log_heights >= log_level]]))

    def marginal(self, axis: int, values: Floats) -> Floats:
        """The density of one coordinate."""
        return np.exp(self._marginals[axis].log_density(values[:, None]))

    @lazy
    def _marginals(self) -> list[Marginal | Smoothed]:
        model, axes = self.model, range(self.model.dimension)
        return [Marginal(model, (axis,)) if isinstance(model, Tent) else model.marginal((axis,)) for axis in axes]


def edges_of(simplices: Ints) -> Ints:
    """(E, 2), each edge once."""
    pairs = np.sort(simplices[:, list(itertools.combinations(range(simplices.shape[1]), 2))].reshape(-1, 2), axis=1)
    base = np.int64(simplices.max(initial=0)) + 1
    return np.column_stack(np.divmod(np.unique(pairs[:, 0] * base + pairs[:, 1]), base))


def hull(points: Floats) -> Shape:
    """The convex hull, or an empty shape if it has no interior."""
    dimension = points.shape[1]
    empty = Shape(np.empty((0, dimension)), np.empty((0, 3), int))
    if len(points) <= dimension or not np.ptp(points, axis=0).all():
        return empty
    if dimension == 1:
        return empty._replace(corners=np.array([points.min(axis=0), points.max(axis=0)]))
    try:
        found = ConvexHull((points - points[0]) / np.ptp(points, axis=0), qhull_options="Q12")
    except QhullError:
        return empty
    if dimension == 2:
        return empty._replace(corners=points[found.vertices])
    first, second, third = found.points[found.simplices.T]
    inward = np.einsum("ij,ij->i", np.cross(second - first, third - first), found.equations[:, :3]) < 0
    triangles = np.where(inward[:, None], found.simplices[:, ::-1], found.simplices)
    return Shape(points[found.vertices], np.searchsorted(found.vertices, triangles))


def section(solid: Shape, axis: int, position: float) -> Shape:
    """The polygon in which a plane cuts a solid, in the other two coordinates."""
    crossings = _crossings(solid.corners, solid.corners[:, axis], edges_of(solid.triangles), position)
    return hull(np.delete(crossings, axis, axis=1))


def _crossings(vertices: Floats, values: Floats, edges: Ints, level: float) -> Floats:
    high = values >= level
    first, second = edges[high[edges[:, 0]] != high[edges[:, 1]]].T
    shares = (level - values[first]) / (values[second] - values[first])
    return vertices[first] + shares[:, None] * (vertices[second] - vertices[first])


def _directions(dimension: int) -> Floats:
    """Unit vectors, evenly spread: on the sphere by the golden angle."""
    index = np.arange(_RAYS[dimension])
    if dimension < 3:
        angles = 2 * np.pi * index / len(index)
        return np.column_stack([np.cos(angles), np.sin(angles)])[:, :dimension]
    heights, angles = 1 - (2 * index + 1) / len(index), np.pi * (3 - np.sqrt(5)) * index
    radii = np.sqrt(1 - heights**2)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])
