"""The Cluster tab's model: the analysis's mixture, a Gaussian one beside it, and the rows that are selected."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import param

from lcviz.analysis import naming, pinning
from lcviz.analysis.clusters import Clustered, iter_alternatives, iter_evidence
from lcviz.analysis.picking import least_certain, within
from lcviz.analysis.rival import Rival
from lcviz.app.runtime.changes import entry_for
from lcviz.app.runtime.origins import Example, Generated
from lcviz.app.runtime.runs import Key, Playback
from lcviz.app.runtime.session import Session
from lcviz.app.runtime.tasks import LatestOnly, Task
from lcviz.app.tabs.cluster.frames import mixture_steps, rival_steps
from lcviz.app.tabs.cluster.settings import ClusterDisplay
from lcviz.data.examples import EXAMPLES
from lcviz_core.arrays import Floats, Ints
from lcviz_core.warmup import MIXTURE

SKEWED = "skewed-clusters"
_NOTHING = np.empty(0, dtype=np.int64)


class ClusterState(param.Parameterized):
    analysis: param.Parameter[Any] = param.Parameter(doc="The editor's, as of when this tab was last on show")
    selected = param.Array(default=_NOTHING, doc="Positions in the dataset")

    def __init__(self, session: Session) -> None:
        super().__init__(analysis=session.editor.analysis)
        self.session, self.editor, self.display = session, session.editor, session.display(ClusterDisplay)
        self.playback, self.comparison = Playback(session), Playback(session)
        self.alternatives, self.evidence = Task(session), Task(session)
        self._selector = LatestOnly(session)
        self._first_key: Key | None = None  # Of the fit without pins, which the two tasks are about
        self.playback.param.watch(self._take_result, "result")
        self.display.param.watch(lambda _: self._look_further(), "panel")
        session.while_shown("cluster", self._follow, self.editor.param.analysis)

    @property
    def result(self) -> Clustered | None:
        return self.playback.result

    @property
    def rival(self) -> Rival | None:
        return self.comparison.latest and self.comparison.latest.rival

    @property
    def is_applied(self) -> bool:
        """Whether a saved model assigns the rows."""
        return self.analysis.applied is not None

    @property
    def names(self) -> tuple[str, ...]:
        return () if self.result is None else naming.cluster_names(self.analysis, self.result.clustering)

    def try_example(self, name: str) -> None:
        """Load one of EXAMPLES, or SKEWED, ask for as many clusters as it has classes, and play."""
        entry = entry_for(self.editor, Generated(SKEWED) if name == SKEWED else Example(name))
        partition = replace(entry.choices.partition, count=2 if name == SKEWED else len(EXAMPLES[name].classes))
        self.editor.propose(
            self.editor.workspace.using(entry).with_choices(replace(entry.choices, partition=partition))
        )
        self.playback.request = "play"

    def select(self, find: Callable[[], Ints] = lambda: _NOTHING) -> None:
        """Select what `find` returns, or nothing, and show those rows."""
        self._selector.request(find, partial(setattr, self, "selected"))
        self.display.panel = "rows"

    def select_within(self, outline: Floats) -> None:
        """An interval's two ends, or a lasso's corners one after another."""
        self.select(partial(within, self.analysis.dataset.points, outline))

    def select_kind(self, kind: str) -> None:
        """The rows that are "uncertain", "wrong" or "strays"."""

        def find(result: Clustered) -> Ints:
            clustering = result.clustering
            if kind == "uncertain":
                return least_certain(clustering.probabilities)
            is_wrong = kind == "wrong" and clustering.agreement
            return np.flatnonzero(is_wrong.wrong if is_wrong else clustering.strays)

        self.playback.with_result("the selection", lambda result: self.select(partial(find, result)))

    def pin(self, cluster: int) -> None:
        """Hold the selected rows in a cluster, which may be one more than there are."""
        if self.result is not None and len(rows := self.analysis.dataset.rows[self.selected]):
            partition = pinning.pinned(self.analysis.choices.partition, self.result.clustering, rows, cluster)
            self.selected = _NOTHING
            self.editor.edit(partition=partition)

    def unpin(self) -> None:
        self.editor.edit(partition=self.analysis.choices.partition.unpinned())

    def rename(self, cluster: int, text: str) -> None:
        if self.result is not None:
            self.editor.edit(names=naming.renamed(self.analysis.choices.names, self.result.clustering, cluster, text))

    def choose_alternative(self, place: int) -> None:
        self.editor.edit(partition=replace(self.analysis.choices.partition.first(), alternative=place))

    def _follow(self) -> None:
        analysis, before = self.editor.analysis, self.analysis
        partition, dataset = analysis.choices.partition, analysis.dataset
        key, first_key = self.editor.key("mixture", partition), self.editor.key("mixture", partition.first())
        if first_key != self._first_key:
            self._first_key = first_key
            self.alternatives.clear()
            self.evidence.clear()
        if key != self.playback.key:
            self.comparison.clear()
            self.playback.clear()
        is_same_rows = analysis.source is before.source and np.array_equal(dataset.rows, before.dataset.rows)
        if not is_same_rows:
            self._selector.clear()
        self.param.update(analysis=analysis, selected=self.selected if is_same_rows else _NOTHING)
        if key == self.playback.key:
            self._take_result()
            return
        self.playback.load(partial(mixture_steps, analysis), [(dataset.dimension, MIXTURE)], key)
        if not key.is_shared or partition != partition.first():
            self.playback.request = "finish"  # An analyst wants the answer first, and can replay it.

    def _take_result(self, *_: object) -> None:
        if (result := self.result) is None:
            self.comparison.clear()
            return
        analysis, is_done = self.analysis, self.playback.status == "done"
        self.session.clustered = (analysis, result)
        if not self.is_applied:
            if is_done:  # Another visitor's run may have fitted it.
                analysis.source.results.put(analysis.mixture_key, result.mixture)
            if self.comparison.status == "idle" and (key := self.playback.key) is not None:
                rival_key = Key(("rival", key.inputs), key.is_shared and is_done)
                self.comparison.load(partial(rival_steps, analysis, result), key=rival_key)
        self._look_further()

    def _look_further(self) -> None:
        """Each is worked out when it is first looked at."""
        if self.result is None or self.is_applied:
            return
        if self.alternatives.status in ("idle", "stopped") and self.display.panel == "alternatives":
            self.alternatives.start(iter_alternatives(self.analysis))
        if self.evidence.status in ("idle", "stopped") and self.display.panel == "sweep":
            self.evidence.start(iter_evidence(self.analysis))
