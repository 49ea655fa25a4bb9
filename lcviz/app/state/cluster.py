"""The Cluster tab's model: a mixture on the sidebar's data, a Gaussian one beside it, and the user's edits."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import param

from lcviz.app.plots.mixture import Clustering
from lcviz.app.state.cluster_edits import Edits
from lcviz.app.state.cluster_runs import Clustered, Rival, fitted_steps, mixture_steps, rival_steps
from lcviz.app.state.cluster_settings import ClusterSettings
from lcviz.app.state.picking import least_certain, typical_rows, within
from lcviz.app.state.runs import Playback
from lcviz.app.state.session import Session
from lcviz.app.state.tasks import LatestOnly, Task
from lcviz.data.dataset import Dataset
from lcviz.data.examples import EXAMPLES
from lcviz.estimators.mixture import LogConcaveMixture, iter_alternatives, iter_counts, snapshot_of
from lcviz_core.arrays import Floats, Ints
from lcviz_core.mixture.settings import MAX_COUNT
from lcviz_core.warmup import MIXTURE

SKEWED = "skewed-clusters"
_NOTHING = np.empty(0, dtype=np.int64)
_UNDO_STEPS = 50
_LONGEST_NAME = 40


class ClusterState(param.Parameterized):
    """New data drops everything. A new number of clusters or a new start keeps the selection, and can be undone."""

    edits: param.Parameter[Edits] = param.Parameter(default=Edits())
    selected = param.Array(default=_NOTHING, doc="Positions in the dataset")
    tint = param.String(doc="The column that colours the points, if the clusters do not")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.dataset = session, session.data.dataset
        self.settings = settings = session.settings(ClusterSettings)
        self.playback, self.comparison = Playback(session), Playback(session)
        self.alternatives, self.evidence = Task(session), Task(session)
        self.history: list[tuple[Edits, dict[str, Any]]] = []
        self._first: LogConcaveMixture | None = None  # The fit without edits
        self._fitted_for: tuple[Any, ...] = ()
        self._selector, self._choices = LatestOnly(session), self._present_choices()
        self._when_fitted: list[Callable[[Clustered], object]] = []
        self.playback.param.watch(self._take_result, "result")
        self.alternatives.param.watch(lambda _: self._load(), "status")
        settings.param.watch(lambda _: self._look_further(), "panel")
        session.while_shown(
            "cluster", self._follow, session.data.param.dataset, settings.param.clusters, settings.param.start
        )

    @property
    def result(self) -> Clustered | None:
        return self.playback.result

    @property
    def rival(self) -> Rival | None:
        return self.comparison.latest

    @property
    def model(self) -> LogConcaveMixture | None:
        """The saved model that assigns the rows, if one is open."""
        return self.session.data.model_in_use

    def name_of(self, cluster: int) -> str:
        """The user's name for a cluster, or its number. Plain text."""
        return "".join(self.edits.names[cluster : cluster + 1]) or str(cluster + 1)

    def unfitted(self) -> LogConcaveMixture:
        """The estimator that gives the clusters, when it is fitted with `edits.known`."""
        count: dict[str, Any] = {} if self.edits.n_clusters is None else {"n_components": self.edits.n_clusters}
        return LogConcaveMixture(**self.settings.arguments() | count)

    def with_result(self, use: Callable[[Clustered], object]) -> None:
        """Show the result, and call `use` with it as soon as there is one."""
        self.playback.request = "finish"
        self._when_fitted = [use]
        if self.result is not None:
            self._when_fitted.pop()(self.result)

    def try_example(self, name: str) -> None:
        """Load one of EXAMPLES, or SKEWED, ask for as many clusters as it has classes, and play."""
        source = (
            {"source": "generator", "generator": SKEWED} if name == SKEWED else {"source": "example", "example": name}
        )
        self.session.data.param.update(**source)
        self.settings.clusters = 2 if name == SKEWED else len(EXAMPLES[name].classes)
        self.playback.request = "play"

    def select(self, find: Callable[[], Ints] = lambda: _NOTHING) -> None:
        """Select what `find` returns, or nothing, and show those rows."""
        self._selector.request(find, partial(setattr, self, "selected"))
        self.settings.panel = "rows"

    def select_within(self, outline: Floats) -> None:
        """An interval's two ends, or a lasso's corners one after another."""
        self.select(partial(within, self.dataset.points, outline))

    def select_kind(self, kind: str) -> None:
        """The rows that are "uncertain", "wrong" or "strays"."""

        def find(result: Clustered) -> Ints:
            clustering = result.clustering
            if kind == "uncertain":
                return least_certain(clustering.probabilities)
            return np.flatnonzero(
                clustering.agreement.wrong if kind == "wrong" and clustering.agreement else clustering.strays
            )

        self.with_result(lambda result: self.select(partial(find, result)))

    def pin(self, cluster: int) -> None:
        """Hold the selected rows in a cluster, which may be one more than there are."""
        if self.result is None or not len(self.selected):
            return
        clustering = self.result.clustering
        pins = np.full(len(self.dataset.points), -1) if self.edits.pins is None else self.edits.pins.copy()
        pins[self.selected] = cluster
        known = np.where(pins >= 0, pins, typical_rows(clustering, pins < 0))
        count = min(max(len(clustering.weights), cluster + 1), MAX_COUNT)
        self.selected = _NOTHING
        self.edit(pins=pins, known=known, n_clusters=count, alternative=0)

    def rename(self, cluster: int, name: str) -> None:
        names = [*self.edits.names, *[""] * MAX_COUNT][:MAX_COUNT]
        names[cluster] = "".join(filter(str.isprintable, name)).strip()[:_LONGEST_NAME]
        self.edit(names=tuple(names))

    def choose_alternative(self, place: int) -> None:
        self.edit(**Edits(alternative=place)._asdict())

    def edit(self, **changes: Any) -> None:
        self._remember()
        self.edits = self.edits._replace(**changes)
        self._load()

    def undo(self) -> None:
        if self.history:
            edits, choices = self.history.pop()
            if choices != self._choices:
                self._choices = choices
                self._forget_first()
            self.edits = edits
            self.settings.param.update(choices)
            self._load()

    def _present_choices(self) -> dict[str, Any]:
        return {"clusters": self.settings.clusters, "start": self.settings.start}

    def _remember(self) -> None:
        self.history = [*self.history, (self.edits, self._choices)][-_UNDO_STEPS:]

    def _forget_first(self) -> None:
        self._first, self._fitted_for = None, ()
        self.evidence.clear()
        with param.parameterized.discard_events(self.alternatives):
            self.alternatives.clear()

    def _follow(self) -> None:
        is_new_data = self.session.data.dataset is not self.dataset
        if is_new_data or self._present_choices() != self._choices:
            if self.edits.known is not None or self.edits.alternative or self.edits.names:
                self._remember()
            self.dataset, self._choices = self.session.data.dataset, self._present_choices()
            self._forget_first()
            if is_new_data:
                self._selector.clear()
                self.history = []
                self.param.update(selected=_NOTHING, tint="")
            self.edits = Edits()
        if self.session.cluster_memo.get("isPending") and self.dataset.table.reading:
            self.edits = Edits.from_memo(self.session.cluster_memo, len(self.dataset.points))
        self._load()

    def _load(self) -> None:
        """An alternative needs the first fit and then its alternatives, so this may be called again for each."""
        if not self.session.cluster_memo.get("isPending") or self.dataset.table.reading:
            self.session.cluster_memo = self.edits.memo()
        edits, dataset, others = self.edits, self.dataset, self.alternatives.latest or ()
        chosen = others[edits.alternative].mixture if 0 < edits.alternative < len(others) else self.model
        wanted = (dataset, edits.known, chosen)
        if self._fitted_for and all(new is old for new, old in zip(wanted, self._fitted_for, strict=True)):
            return
        self._fitted_for, self._when_fitted = wanted, []
        self.comparison.clear()
        steps = (
            partial(fitted_steps, dataset, chosen, self.model is None)
            if chosen
            else partial(mixture_steps, dataset, self.unfitted(), edits.known)
        )
        self.playback.load(steps, [(dataset.dimension, MIXTURE)], self._key("mixture"))
        if self.session.data.key() is None or chosen or edits.known is not None:
            self.playback.request = "finish"  # An analyst wants the answer first, and can replay it.

    def _key(self, purpose: str) -> str | None:
        is_plain = self._fitted_for[1] is None and self._fitted_for[2] is None
        return self.session.data.key(purpose, self._choices) if is_plain else None

    def _take_result(self, *_: object) -> None:
        if (result := self.result) is None:
            return
        _, known, chosen = self._fitted_for
        self.session.param.update(clustered=result, clustered_selection=self.session.data.selection)
        if self.model is None:
            key = self._key("rival") if self.playback.status == "done" else None
            self.comparison.load(partial(rival_steps, result, chosen is not None), key=key)
            if known is None and chosen is None:
                self._first = result.mixture
        self._look_further()
        while self._when_fitted:
            self._when_fitted.pop()(result)

    def _look_further(self) -> None:
        """Each is worked out when it is first looked at."""
        if (first := self._first) is None:
            return
        if self.alternatives.status == "idle" and (self.settings.panel == "alternatives" or self.edits.alternative):
            self.alternatives.start(_iter_alternatives(first, self.dataset))
        if self.evidence.status == "idle" and self.settings.panel == "sweep":
            self.evidence.start(iter_counts(first))


def _iter_alternatives(first: LogConcaveMixture, dataset: Dataset) -> Iterator[tuple[Clustered, ...]]:
    found: tuple[Clustered, ...] = ()
    for mixture in itertools.chain([first], iter_alternatives(first)):
        found += (Clustered(mixture, Clustering.of_snapshot(dataset, snapshot_of(mixture))),)
        yield found
