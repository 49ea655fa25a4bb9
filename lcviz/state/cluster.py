"""The Cluster tab's model: a run of EM on the sidebar's data, a Gaussian mixture beside it, and a selection."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import param

from lcviz.data.clusters import cluster_columns
from lcviz.data.dataset import Dataset
from lcviz.data.examples import EXAMPLES
from lcviz.data.export import model_bytes, table_bytes, with_results
from lcviz.estimators.mixture import LogConcaveMixture
from lcviz.estimators.selection import SweepPoint, gaussian_mixture_from, iter_sweep
from lcviz.plots.cluster.clustering import Clustering
from lcviz.plots.detail import some_of
from lcviz.state.cluster_selection import least_certain
from lcviz.state.cluster_settings import ClusterSettings
from lcviz.state.fitting import Fitting
from lcviz.state.kernels import DRAWING, Need
from lcviz.state.player import Player
from lcviz.state.session import Session
from lcviz.state.staging import Staged
from lcviz.state.tasks import Painter, Task, once
from lcviz_core.arrays import Ints
from lcviz_core.mixture.em import MixtureSnapshot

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
        return [(self.dataset.dimension, "mixture"), (self.dataset.dimension, DRAWING)]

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
        self.fitting = Fitting(
            self.dataset, LogConcaveMixture, n_components=self.settings.clusters, init=self.settings.start
        )
        self.player.load(_from_the_best_start(self.fitting.steps()), self._needs())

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


def _from_the_best_start(snapshots: Iterator[MixtureSnapshot]) -> Iterator[MixtureSnapshot | None]:
    """The starts that lose make no frames: each numbers its clusters in its own way, and the colours would jump."""
    start = None
    for snapshot in snapshots:
        if snapshot.phase == "start":
            start = snapshot
            yield None
            continue
        if start is not None:
            yield start
        start = None
        yield snapshot


def _file(fitting: Fitting[LogConcaveMixture], suffix: str) -> tuple[str, bytes]:
    """The model as .npz, or else the user's table with clusters and probabilities added."""
    mixture, dataset = fitting.fitted, fitting.dataset
    if mixture is None:
        raise ValueError("There are no clusters to save, because the fit failed.")
    if suffix == ".npz":
        return "lcviz-mixture.npz", model_bytes(mixture, dataset)
    columns = cluster_columns(mixture.predict_proba(dataset.named_points()))
    return f"lcviz-clusters{suffix}", table_bytes(with_results(dataset, columns), suffix)


def _gaussian_clustering(dataset: Dataset, start_labels: Ints) -> Clustering:
    mixture = gaussian_mixture_from(dataset.points, start_labels, sample_weight=dataset.weights)
    return Clustering.of_gaussians(dataset, mixture)


def _sweep(dataset: Dataset) -> Iterator[tuple[SweepPoint, ...]]:
    used = some_of(len(dataset.points), MOST_SWEEP_POINTS)
    sample, weights = dataset.points[used], None if dataset.weights is None else dataset.weights[used]
    # Each cluster needs d + 1 distinct points among the two thirds that it is fitted to.
    most = max(1, len(np.unique(sample, axis=0)) // (2 * dataset.dimension + 2))
    yield from iter_sweep(sample, SWEEP_COUNTS[:most], sample_weight=weights)
