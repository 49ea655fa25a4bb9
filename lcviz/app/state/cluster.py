"""The Cluster tab's model: a run of EM on the sidebar's data, a Gaussian mixture beside it, and a selection."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import param

from lcviz.app.plots.cluster.clustering import Clustering
from lcviz.app.state.cluster_settings import ClusterSettings
from lcviz.app.state.kernels import DRAWING, Need
from lcviz.app.state.player import Player
from lcviz.app.state.session import Session
from lcviz.app.state.staging import Fitting, Staged
from lcviz.app.state.tasks import Painter, Task, once
from lcviz.data.clusters import cluster_columns
from lcviz.data.dataset import Dataset
from lcviz.data.examples import EXAMPLES
from lcviz.data.export import model_bytes, table_bytes, with_results
from lcviz.estimators.mixture import LogConcaveMixture
from lcviz.estimators.selection import SweepPoint, gaussian_mixture_from, iter_sweep
from lcviz.style import some_of
from lcviz_core.arrays import Floats, Ints
from lcviz_core.errors import InputError
from lcviz_core.warmup import MIXTURE

SKEWED = "skewed-clusters"
SWEEP_COUNTS = range(1, 7)
# A sweep is many fits, and it shares the server with other visitors.
MOST_SWEEP_POINTS = 2000
_NOTHING = np.empty(0, dtype=np.int64)


class ClusterState(Staged):
    """New data drops everything. A new number of clusters or a new start keeps the selection and the sweep."""

    clustering = param.ClassSelector(class_=Clustering, doc="Of the frame on show, once it has been assessed")
    gaussian = param.ClassSelector(class_=Clustering, doc="The Gaussian mixture from the same start")
    selected = param.Array(default=_NOTHING, doc="Positions in the dataset")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.settings = settings = session.settings(ClusterSettings)
        self.player = Player(session, first_rate=2)
        self.rival, self.sweep, self.saving = Task(session), Task(session), Task(session)
        self.fitting = Fitting(self.dataset, LogConcaveMixture)
        self._assessor, self._selector = Painter(session), Painter(session)
        self._wanted_file: str | None = None

        self.player.param.watch(self._follow_frame, ["frame", "playing", "complete"])
        self.player.param.watch(self._save_if_wanted, "complete")
        self.rival.param.watch(self._take_gaussian, "latest")
        fit_settings = (settings.param.clusters, settings.param.start)
        session.while_shown("cluster", self._load, session.data.param.dataset, *fit_settings)
        session.param.watch(lambda _: self.player.pause(), "tab")

    def try_example(self, name: str) -> None:
        """Load one of EXAMPLES, or SKEWED, ask for as many clusters as it has classes, and play."""
        if name == SKEWED:
            self.session.data.param.update(source="generator", generator=SKEWED)
        else:
            self.session.data.param.update(source="example", example=name)
        self.settings.clusters = 2 if name == SKEWED else len(EXAMPLES[name].classes)
        self.player.play()

    def select(self, find: Callable[[], Ints] = lambda: _NOTHING) -> None:
        """Select what `find` returns, or nothing, and show those rows."""
        self._selector.paint(find, partial(setattr, self, "selected"))
        self.settings.panel = "rows"

    def select_least_certain(self) -> None:
        """Select the points that the frame on show is least sure of."""
        if (clustering := self.clustering) is not None:
            self.select(lambda: least_certain(clustering.probabilities))

    def select_misclassified(self) -> None:
        """Select the points that are not in the cluster of their class."""
        if self.clustering is not None and (agreement := self.clustering.agreement) is not None:
            self.select(lambda: np.flatnonzero(agreement.wrong))

    def run_sweep(self) -> None:
        """Score every number of clusters on held-out data. The task's `latest` is the points so far."""
        self.sweep.start(_sweep(self.dataset), self._needs())

    def save(self, suffix: str) -> None:
        """Run EM to its end, and then make a file. The `saving` task's `latest` is its name and bytes."""
        self._wanted_file = suffix
        self.player.finish()
        self._save_if_wanted()

    def _needs(self) -> list[Need]:
        return [(self.dataset.dimension, MIXTURE), (self.dataset.dimension, DRAWING)]

    def _load(self) -> None:
        for worker in (self._assessor, self.rival, self.saving):
            worker.clear()
        self.param.update(clustering=None, gaussian=None)
        self._wanted_file = None
        if self.session.data.dataset is not self.dataset:
            self._selector.clear()
            self.sweep.clear()
            self.selected = _NOTHING
        self.take_over_data()
        self.fitting = Fitting(self.dataset, LogConcaveMixture, **self.settings.arguments())
        self.player.load(self.fitting.steps(), self._needs())

    def _follow_frame(self, *_: object) -> None:
        if self.player.frame is None:
            return
        snapshot, dataset = self.player.frame.snapshot, self.dataset
        assess = partial(Clustering.of_snapshot, dataset, snapshot, self.player.in_motion)
        self._assessor.paint(assess, partial(setattr, self, "clustering"))
        if self.rival.status == "idle":
            self.rival.start(once(_gaussian_clustering, dataset, snapshot.start_labels))

    def _take_gaussian(self, *_: object) -> None:
        if self.rival.latest is not None:
            self.gaussian = self.rival.latest

    def _save_if_wanted(self, *_: object) -> None:
        if self._wanted_file is not None and self.player.complete:
            suffix, self._wanted_file = self._wanted_file, None
            self.saving.start(once(_file, self.fitting, suffix))


def _file(fitting: Fitting[LogConcaveMixture], suffix: str) -> tuple[str, bytes]:
    """The model as .npz, or else the user's table with clusters and probabilities added."""
    mixture, dataset = fitting.fitted, fitting.dataset
    if mixture is None:
        raise InputError("There are no clusters to save, because the fit failed.")
    if suffix == ".npz":
        return "lcviz-mixture.npz", model_bytes(mixture, dataset)
    columns = cluster_columns(mixture.predict_proba(dataset.named_points()), mixture.outliers_)
    return f"lcviz-clusters{suffix}", table_bytes(with_results(dataset, columns), suffix)


def _gaussian_clustering(dataset: Dataset, start_labels: Ints) -> Clustering:
    mixture = gaussian_mixture_from(dataset.points, start_labels, sample_weight=dataset.weights)
    return Clustering.of_gaussians(dataset, mixture, start_labels < 0)


def _sweep(dataset: Dataset) -> Iterator[tuple[SweepPoint, ...]]:
    used = some_of(len(dataset.points), MOST_SWEEP_POINTS)
    sample, weights = dataset.points[used], None if dataset.weights is None else dataset.weights[used]
    # Each cluster needs d + 1 distinct points among the two thirds that it is fitted to.
    most = max(1, len(np.unique(sample, axis=0)) // (2 * dataset.dimension + 2))
    yield from iter_sweep(sample, SWEEP_COUNTS[:most], sample_weight=weights)


LEAST_CERTAIN = 20


def within_lasso(places: Floats, outline: Floats) -> Ints:
    """The (n, 2) places inside a closed path, by the even-odd rule."""
    near = np.flatnonzero(((places >= outline.min(axis=0)) & (places <= outline.max(axis=0))).all(axis=1))
    x, y = places[near].T
    inside = np.zeros(len(near), dtype=bool)
    for (x0, y0), (x1, y1) in zip(outline, np.roll(outline, 1, axis=0), strict=True):
        level = np.flatnonzero((y0 > y) != (y1 > y))
        inside[level] ^= x[level] < x0 + (x1 - x0) * (y[level] - y0) / (y1 - y0)
    return near[inside]


def within_interval(values: Floats, low: float, high: float) -> Ints:
    """The values from `low` to `high`."""
    return np.flatnonzero((low <= values) & (values <= high))


def least_certain(probabilities: Floats) -> Ints:
    """The points whose likeliest cluster is least likely, the most doubtful first."""
    # Summed over the other clusters, since between clusters far apart the likeliest is 1 to the last digit.
    doubts = np.sort(probabilities, axis=1)[:, :-1].sum(axis=1)
    return np.argsort(-doubts, kind="stable")[:LEAST_CERTAIN]
