"""A mixture of either kind, as the pictures and tables need it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import stats

from lcviz.app.plots.packing import Record, finite
from lcviz.app.plots.scene import Coordinates, scene_of
from lcviz.app.plots.surfaces import surface_of, tent_region
from lcviz.data.clusters import Agreement, compare_with_labels
from lcviz.data.dataset import Dataset, row_numbers
from lcviz.data.errors import counted
from lcviz.style import MOST_POINTS, SHARES, some_of
from lcviz.text import as_html, shortened
from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.compute.lazy import lazy
from lcviz_core.mixture.snapshot import MixtureSnapshot

_GRID_SIDES = {1: 600, 2: 72, 3: 18}  # For the decision boundary
_SCORE_UNIT = 1 / 12  # In nats. The log probabilities travel as bytes.
_LONGEST_TIP, _MOST_ARROWS = 40, 8
_INVITATION = '<span class="while-paused"> Press Play to run EM.</span>'


@dataclass(frozen=True, eq=False)
class Clustering:
    """A dataset's rows under a mixture. What is lazy looks at every point, so ask for it off the server's thread."""

    dataset: Dataset
    weights: Floats  # (K,)
    responsibilities: Callable[[Floats], Floats]  # From (n, d) to (n, K)
    strays: Bools  # (n,)
    known: Ints | None = None  # (n,), -1 where the cluster is not given

    @classmethod
    def of_snapshot(cls, dataset: Dataset, snapshot: MixtureSnapshot, is_own: bool = True) -> Self:
        """`is_own` says whether the mixture was fitted to these very rows."""
        strays, known = np.zeros(len(dataset.points), np.bool_), None
        if is_own and (rows := snapshot.rows) is not None:
            strays = strays if snapshot.outliers is None else snapshot.outliers[rows.positions]
            known = rows.known
        return cls(dataset, snapshot.weights, snapshot.responsibilities, strays, known)

    def probabilities_at(self, rows: Ints) -> Floats:
        shares = self.responsibilities(self.dataset.points[rows])
        if self.known is not None:
            known = self.known[rows]
            shares[known >= 0] = known[known >= 0, None] == np.arange(len(self.weights))
        return shares

    @lazy
    def probabilities(self) -> Floats:
        return self.probabilities_at(np.arange(len(self.dataset.points)))

    @lazy
    def clusters(self) -> Ints:
        return np.asarray(self.probabilities.argmax(axis=1))

    @lazy
    def agreement(self) -> Agreement | None:
        labels = self.dataset.labels
        return None if labels is None else compare_with_labels(self.clusters, len(self.weights), labels)

    def record(self, coordinates: Coordinates) -> Record:
        """The drawn rows' probabilities, and the log probabilities on a grid over the data."""
        points = self.dataset.points
        drawn, side = some_of(len(points), MOST_POINTS), _GRID_SIDES[points.shape[1]]
        axes = np.linspace(points.min(axis=0), points.max(axis=0), side).T
        grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))
        scores = np.log(self.responsibilities(grid) + 1e-30) / _SCORE_UNIT + 127
        record = {
            "weights": self.weights.tolist(),
            "shares": np.round(255 * self.probabilities_at(drawn)).astype(np.uint8),
            "scores": scores.clip(-127, 127).round().astype(np.int8),
            "strays": self.strays[drawn],
        }
        if self.agreement is not None:
            errors = f"<span><b>{self.agreement.misclassified:,}</b> misclassified</span>"
            record |= {"wrong": self.agreement.wrong[drawn], "errors": errors}
        return record


def mixture_scene(dataset: Dataset, coordinates: Coordinates) -> Record:
    """With each drawn row's tooltip, and the loadings if the coordinates are principal components."""
    drawn, table = some_of(len(dataset.points), MOST_POINTS), dataset.table
    rows = dataset.rows[drawn]
    cells: dict[str, Any] = {"row": table.frame.index[rows].astype(str)}
    if names := table.names("identifier", "text"):
        cells["name"] = table.frame[names[0]].iloc[rows].astype("string").fillna("")
    if dataset.labels is not None:
        cells["label"] = dataset.labels[drawn]
    tips = {name: [cell[:_LONGEST_TIP] for cell in column] for name, column in cells.items()}
    scene = scene_of(dataset, coordinates) | {"tips": tips, "side": _GRID_SIDES[dataset.dimension], "pace": (1.5, 0.3)}
    if (projection := dataset.projection) is not None and dataset.is_projected:
        # As in a biplot, each component's loadings are stretched like the data.
        loadings = projection.components.T * dataset.points.std(axis=0) / coordinates.scale
        chosen = np.argsort(-np.linalg.norm(loadings, axis=1))[:_MOST_ARROWS]
        ends = 0.7 * loadings[chosen] / np.abs(loadings).max()
        scene["loadings"] = {"names": [shortened(projection.columns[i], 22) for i in chosen], "tips": ends}
    return scene


def mixture_frame(clustering: Clustering, snapshot: MixtureSnapshot, coordinates: Coordinates) -> Record:
    components = [
        surface_of(fit, coordinates, snapshot.phase == "done") | {"region": tent_region(fit.tent(), coordinates)}
        for fit in snapshot.components
    ]
    story = _story(clustering, snapshot)
    mixture = clustering.record(coordinates) | {"components": components}
    return {"mixture": mixture, "likelihood": finite(snapshot.log_likelihood), "story": f"<p>{story}</p>"}


def gaussian_record(clustering: Clustering, gaussians: Any, coordinates: Coordinates) -> Record:
    """For a fitted GaussianMixture with full covariances."""
    radii = np.sqrt(stats.chi2.ppf(SHARES, len(coordinates.scale))).tolist()
    shapes = [
        {"mean": mean.tolist(), "root": (np.linalg.cholesky(covariance).T / coordinates.scale).tolist(), "radii": radii}
        for mean, covariance in zip(coordinates.apply(gaussians.means_), gaussians.covariances_, strict=True)
    ]
    return clustering.record(coordinates) | {"gaussians": shapes, "isRival": True}


def _story(clustering: Clustering, snapshot: MixtureSnapshot) -> str:
    if snapshot.notes:
        return as_html(snapshot.notes[-1])
    if snapshot.phase == "start" and snapshot.predictive is None:
        return f"<b>The start.</b> Each group of a first partition gets a tent.{_INVITATION}"
    if snapshot.phase == "start":
        return f"<b>The start.</b> Simple shapes have assigned the rows. Each cluster now gets a tent.{_INVITATION}"
    if snapshot.phase != "done":
        return "<b>EM.</b> Each cluster's tent is refitted to its share of every point."
    if not snapshot.converged:
        return "<b>Stopped</b> while the likelihood was still rising."
    dataset = clustering.dataset
    if len(rows := dataset.rows[clustering.strays]):
        which = row_numbers(dataset.table, rows)
        return f"<b>Converged.</b> {counted(len(rows), 'row')} set aside, in no cluster: {which}."
    return "<b>Converged.</b> Hover over a point, or drag round several, to see their rows."
