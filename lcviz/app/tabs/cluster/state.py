"""The Cluster tab's model: the analysis's mixture, what is known of its clusters, and the rows that are selected."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import param

from lcviz.analysis import naming
from lcviz.analysis.clusters import Clustered, count_evidence, iter_alternatives
from lcviz.analysis.evidence import Findings, iter_findings
from lcviz.analysis.rival import Rival
from lcviz.app.runtime.jobs import Job
from lcviz.app.runtime.runs import Key
from lcviz.app.runtime.session import Session
from lcviz.app.tabs.cluster.frames import iter_shown_rival, mixture_steps
from lcviz.app.tabs.cluster.settings import ClusterDisplay
from lcviz.style import cluster_titles
from lcviz_core.arrays import Ints
from lcviz_core.warmup import MIXTURE

_NOTHING = np.empty(0, dtype=np.int64)


class ClusterState(param.Parameterized):
    analysis: param.Parameter[Any] = param.Parameter(doc="The editor's, as of when this tab was last on show")
    selected = param.Array(default=_NOTHING, doc="Positions in the dataset")
    telling_columns = param.List(item_type=str, doc="Those that set the clusters apart best come first")

    def __init__(self, session: Session) -> None:
        super().__init__(analysis=session.editor.analysis)
        self.session = session
        self.editor = session.editor
        self.display = session.display(ClusterDisplay)
        self.playback = Job(session)
        self.comparison = Job(session)
        self.study = Job(session)
        self.alternatives = Job(session)
        self.evidence = Job(session)
        self.selection_title = ""  # For the selected rows, if they are opened
        self._selector = Job(session)
        self._first_key: Key | None = None  # Of the fit without pins, which the alternatives and the evidence are about
        self._selector.param.watch(self._take_selection, "status")
        self.playback.param.watch(self._take_result, "result")
        self.playback.param.watch(self._leave_missing_alternative, "status")
        self.study.param.watch(self._take_findings, "latest")
        self.display.param.watch(self._take_result, ["panel", "gaussian"])
        followed = (self.editor.param.analysis, self.editor.param.busy, self.display.param.steps)
        session.while_shown("cluster", self._follow, *followed)

    @property
    def result(self) -> Clustered | None:
        return self.playback.result

    @property
    def findings(self) -> Findings | None:
        return self.study.latest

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

    def label(self, cluster: int) -> str:
        """Plain text."""
        return cluster_titles(self.names)[cluster]

    def select(self, find: Callable[[], Ints] = lambda: _NOTHING, title: str = "selection") -> None:
        """Select what `find` returns, or nothing, and show those rows."""
        self._selector.start_next(find)
        self.selection_title, self.display.panel = title, "rows"

    def deselect(self) -> None:
        self._selector.clear()
        self.selected = _NOTHING

    def _follow(self) -> None:
        analysis, before, is_watched = self.editor.analysis, self.analysis, self.display.steps
        if self.editor.busy and self.playback.key is None:  # Other data is on its way.
            return
        partition, dataset = analysis.choices.partition, analysis.dataset
        key, first_key = self.editor.key("mixture", partition, is_watched), self.editor.key(partition.first())
        if first_key != self._first_key:
            self._first_key = first_key
            self.alternatives.clear()
            self.evidence.clear()
        if key != self.playback.key:
            self.playback.clear()
        if analysis is not before:
            is_same = analysis.table is before.table and np.array_equal(dataset.rows, before.dataset.rows)
            if not is_same:
                self._selector.clear()
            self.param.update(analysis=analysis, selected=self.selected if is_same else _NOTHING)
        if key == self.playback.key:
            self._take_result()
            return
        self.playback.play(partial(mixture_steps, analysis, is_watched), [(dataset.dimension, MIXTURE)], key)
        if not (is_watched and key.is_shared and partition == partition.first()):
            self.playback.request = "finish"

    def _leave_missing_alternative(self, *_: object) -> None:
        """A link can name an alternative that the data lacks, which shows only when the search has ended."""
        partition = self.analysis.choices.partition
        is_alternative = partition.alternative > 0 and partition.pins is None
        if self.playback.status == "failed" and is_alternative and self.analysis is self.editor.analysis:
            missing = f"Partition {partition.alternative + 1} cannot be shown, so this is the first."
            self.session.message = f"{missing} {self.playback.error}"
            self.editor.correct(partition=partition.first())

    def _take_selection(self, *_: object) -> None:
        if self._selector.status == "done":
            self.selected = self._selector.result
        elif self._selector.status == "failed":
            self.session.message = self._selector.error

    def _take_findings(self, *_: object) -> None:
        self.telling_columns = [profile.column for profile in self.findings.profiles] if self.findings else []

    def _take_result(self, *_: object) -> None:
        """Whatever takes long is worked out when it is first looked at."""
        analysis, result, key, panel = self.analysis, self.result, self.playback.key, self.display.panel
        if result is None or key is None:
            self.comparison.clear()
            self.study.clear()
            return
        self.session.clustered, is_done = (analysis, result), self.playback.status == "done"
        if self.study.status == "idle":
            self.study.start(
                partial(iter_findings, analysis, result), key=Key(("study", key), key.is_shared and is_done)
            )
        if self.is_applied:
            return
        if is_done:  # Another visitor's run may have fitted it.
            analysis.results.put(analysis.mixture_key, result.mixture)
        if self.comparison.status == "idle" and self.display.gaussian:
            self.comparison.start(
                partial(iter_shown_rival, analysis, result), key=Key(("rival", key), key.is_shared and is_done)
            )
        if self.alternatives.status == "idle" and panel == "alternatives":
            self.alternatives.start(partial(iter_alternatives, analysis))
        if self.evidence.status == "idle" and panel == "sweep":
            self.evidence.start(partial(count_evidence, analysis))
