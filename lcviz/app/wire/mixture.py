"""A mixture of either kind, for the pictures of clusters and of groups."""

from typing import Any

import numpy as np
from scipy import stats

from lcviz.analysis.clustering import Clustering
from lcviz.analysis.rival import Rival
from lcviz.app.wire.records import Gaussian, Mixture, Scene, Surface
from lcviz.app.wire.scene import Coordinates, scene_of
from lcviz.app.wire.surfaces import surface_of, tent_region
from lcviz.data.dataset import Dataset
from lcviz.style import MOST_POINTS, SHARES
from lcviz.text import shortened
from lcviz_core.arrays import Floats
from lcviz_core.mixture.snapshot import MixtureSnapshot
from lcviz_core.solvers.snapshots import Snapshot

_GRID_SIDES = {1: 600, 2: 72, 3: 18}  # For the decision boundary
_SCORE_UNIT = 1 / 12  # In nats. The log probabilities travel as bytes.
_LONGEST_TIP = 40
_MOST_ARROWS = 8


def mixture_scene(dataset: Dataset, coordinates: Coordinates) -> Scene:
    """With each drawn row's tooltip, and the loadings if the coordinates are principal components."""
    drawn = coordinates.drawn(dataset)
    table = dataset.table
    rows = dataset.rows[drawn]
    cells: dict[str, Any] = {"row": table.frame.index[rows].astype(str)}
    if len(drawn) <= MOST_POINTS and (names := table.names("identifier", "text")):
        cells["name"] = table.frame[names[0]].iloc[rows].astype("string").fillna("")
    if dataset.gaps is not None:
        cells["gaps"] = dataset.gaps[drawn].astype(str)
    if len(drawn) <= MOST_POINTS and dataset.labels is not None:
        cells["label"] = dataset.labels[drawn]
    tips = {name: [cell[:_LONGEST_TIP] for cell in column] for name, column in cells.items()}
    scene = scene_of(dataset, coordinates) | {"tips": tips, "pace": (1.5, 0.3)}
    if loadings := strongest_loadings(dataset):
        names, arrows = zip(*loadings, strict=True)
        ends = np.array(arrows) / coordinates.scale
        scene["loadings"] = {"names": list(names), "tips": 0.7 * ends / (np.abs(ends).max() or 1)}
    return scene


def strongest_loadings(dataset: Dataset) -> list[tuple[str, Floats]]:
    """Columns' short names with their arrows. As in a biplot, each component's loadings are stretched like the data."""
    projection = dataset.projection
    if projection is None or not dataset.is_projected or not _can_be_drawn(dataset):
        return []
    arrows = projection.components.T * dataset.points.std(axis=0)
    lengths = np.linalg.norm(arrows / (np.ptp(dataset.points, axis=0) + 1e-300), axis=1)
    return [(shortened(projection.columns[i], 22), arrows[i]) for i in np.argsort(-lengths)[:_MOST_ARROWS]]


def assigned_rows(clustering: Clustering, coordinates: Coordinates) -> Mixture:
    """The drawn rows' probabilities, and the log probabilities on a grid over the data."""
    extent = coordinates.extent
    drawn = coordinates.drawn(clustering.dataset)
    is_whole = len(drawn) == len(clustering.strays)
    record: Mixture = {
        "weights": clustering.weights.tolist(),
        "shares": np.round(255 * (clustering.probabilities if is_whole else clustering.probabilities_at(drawn))).astype(
            np.uint8
        ),
        "strays": clustering.strays[drawn],
    }
    if _can_be_drawn(clustering.dataset):
        axes = np.linspace(extent.min(axis=0), extent.max(axis=0), _GRID_SIDES[extent.shape[1]]).T
        grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
        scores = np.log(clustering.responsibilities(grid.reshape(-1, len(axes))) + 1e-30) / _SCORE_UNIT + 127
        record["scores"] = scores.clip(-127, 127).round().astype(np.int8).reshape(*grid.shape[:-1], -1)
    if (agreement := clustering.agreement) is not None:
        record["wrong"] = agreement.wrong[drawn]
        record["errors"] = f"<span><b>{agreement.misclassified:,}</b> misclassified</span>"
    return record


def component(fit: Snapshot, coordinates: Coordinates, with_tent: bool = True) -> Surface:
    return surface_of(fit, coordinates, with_tent) | {"region": tent_region(fit.tent(), coordinates)}


def tent_mixture(clustering: Clustering, snapshot: MixtureSnapshot, coordinates: Coordinates) -> Mixture:
    fits = snapshot.components if _can_be_drawn(clustering.dataset) else ()
    components = [component(fit, coordinates, snapshot.phase == "done") for fit in fits]
    return assigned_rows(clustering, coordinates) | {"components": components}


def gaussian(mean: Floats, root: Floats, coordinates: Coordinates) -> Gaussian:
    """The rows of `root` span one standard deviation, in the user's units."""
    radii = np.sqrt(stats.chi2.ppf(SHARES, len(mean)))
    root = root / coordinates.scale
    root = root if len(root) > 1 else abs(root)
    return {"mean": coordinates.apply(mean).tolist(), "root": root.tolist(), "radii": radii.tolist()}


def gaussian_mixture(rival: Rival, coordinates: Coordinates) -> Mixture:
    means = rival.gaussians.means_ if _can_be_drawn(rival.clustering.dataset) else ()
    moments = zip(means, rival.gaussians.covariances_, strict=False)
    shapes = [gaussian(mean, np.linalg.cholesky(covariance).T, coordinates) for mean, covariance in moments]
    return assigned_rows(rival.clustering, coordinates) | {"gaussians": shapes, "isRival": True}


def _can_be_drawn(dataset: Dataset) -> bool:
    """Whether its densities can. Its rows always can, on two axes at a time."""
    return dataset.dimension in _GRID_SIDES
