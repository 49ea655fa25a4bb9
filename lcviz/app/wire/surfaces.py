"""A density as planes, from which the browser works out its cells, contours and marginals."""

import numpy as np

from lcviz.app.wire.packing import affine_rows
from lcviz.app.wire.records import Planes, Region, Simplices, Surface
from lcviz.app.wire.scene import Coordinates
from lcviz_core.arrays import Floats, Ints
from lcviz_core.density.sample import prepare_sample
from lcviz_core.density.smoothing import Smoothed
from lcviz_core.density.tent import Tent, tent_over
from lcviz_core.solvers.snapshots import PlaneSnapshot, Snapshot

MOST_PLANES = 4000
_MOST_POLES = {1: 4000, 2: 4000, 3: 1500}  # Of a tent that is drawn. One on more has too many simplices to send.
_SLIVER = 1e-7  # A simplex with less whitened volume has no well-determined plane, and nothing to show.
_NONE_DOOMED = np.empty(0, np.bool_)
_RAYS = {1: 2, 2: 90, 3: 160}
# In standard deviations. A log density is close to linear between these, and far below any contour at the last.
_RADII = np.array([0.25, 0.5, 0.75, 1.0, 1.3, 1.6, 2.0, 2.5, 3.0, 3.6, 4.4, 5.5, 7.5])


def surface_of(snapshot: Snapshot, coordinates: Coordinates, with_tent: bool = False) -> Surface:
    """One step of any solver. `with_tent` adds the exactly normalised density to a step that has planes."""
    if not isinstance(snapshot, PlaneSnapshot):
        tent = _drawn_tent(snapshot)
        ordered = np.sort(tent.simplices, axis=1)
        simplices = Simplices(corners=coordinates.apply(tent.vertices)[ordered].astype(np.float32), ids=_ids(tent))
        return {"planes": _planes_of(tent, coordinates), "count": snapshot.n_pieces, "simplices": simplices}
    # By a scramble of the ids, so that a plane that is drawn stays drawn while others are pruned.
    rows = np.argsort(snapshot.ids.astype(np.int64) * 2654435761 % 2**32)[:MOST_PLANES]
    whitening, chosen = snapshot.sample.whitening, snapshot.whitened_planes[rows]
    gradients = -chosen[:, 1:] @ whitening.matrix.T
    constants = whitening.log_jacobian - chosen[:, 0] + gradients @ (coordinates.origin - whitening.centre)
    planes: Planes = {
        "rows": affine_rows(gradients * coordinates.scale, constants),
        "ids": snapshot.ids[rows],
        "doomed": snapshot.doomed[rows] if snapshot.doomed.any() else _NONE_DOOMED,
    }
    surface = Surface(planes=planes, count=snapshot.n_pieces)
    return surface | {"tent": _planes_of(_drawn_tent(snapshot), coordinates)} if with_tent else surface


def tent_region(tent: Tent, coordinates: Coordinates) -> Region:
    """For a density that lives on only part of the data's hull, or beyond it."""
    axes = np.linalg.cholesky(tent.whitened_moments[1]).T @ tent.whitening.inverse
    return coordinates.region(tent.vertices, tent.mean, axes)


def smoothed_surface(density: Smoothed, coordinates: Coordinates) -> Surface:
    """The tent over its heights along rays from the mean. A smooth log-concave density lies just above that."""
    dimension = len(density.mean)
    radii = np.linspace(0.02, _RADII[-1], 200) if dimension == 1 else _RADII
    directions = _directions(dimension) @ np.linalg.cholesky(density.covariance).T
    points = density.mean + (directions[:, None, :] * radii[:, None]).reshape(-1, dimension)
    sample = prepare_sample(np.vstack([points, density.mean]))
    heights = density.log_density(sample.original)
    tent = tent_over(sample, np.maximum(heights, heights.max() - 100))
    planes = _planes_of(tent, coordinates)
    return {"planes": planes, "count": len(planes["ids"]), "region": tent_region(tent, coordinates)}


def _drawn_tent(snapshot: Snapshot) -> Tent:
    return snapshot.coarse_tent(_MOST_POLES[snapshot.sample.dimension])


def _planes_of(tent: Tent, coordinates: Coordinates) -> Planes:
    """A tent is concave, so it is the lowest of its simplices' planes."""
    kept = np.flatnonzero(tent.determinants >= min(_SLIVER, tent.determinants.max()))
    simplices = tent.simplices[kept]
    sides, rises = (values[simplices[:, 1:]] - values[simplices[:, :1]] for values in (tent.poles, tent.heights))
    gradients = np.linalg.solve(sides, rises[..., None])[..., 0] @ tent.whitening.matrix.T * coordinates.scale
    first = simplices[:, 0]
    constants = tent.log_heights[first] - (gradients * coordinates.apply(tent.vertices[first])).sum(axis=1)
    return {"rows": affine_rows(gradients, constants), "ids": _ids(tent)[kept], "doomed": _NONE_DOOMED}


def _ids(tent: Tent) -> Ints:
    """Simplices have no ids of their own, so they take them from the bits of their corners."""
    bits = np.ascontiguousarray(tent.vertices[:, 0]).view(np.int64) % 100_000_007
    return np.asarray(bits[tent.simplices].sum(axis=1))


def _directions(dimension: int) -> Floats:
    """Unit vectors, evenly spread: on the sphere by the golden angle."""
    index = np.arange(_RAYS[dimension])
    if dimension < 3:
        angles = 2 * np.pi * index / len(index)
        return np.column_stack([np.cos(angles), np.sin(angles)])[:, :dimension]
    heights, angles = 1 - (2 * index + 1) / len(index), np.pi * (3 - np.sqrt(5)) * index
    radii = np.sqrt(1 - heights**2)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])
