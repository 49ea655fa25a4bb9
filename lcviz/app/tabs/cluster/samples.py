"""The Samples panel's model: further files under the analysis's clusters, or the values of one of its columns.

The browser keeps the files. The server asks for one at a time and keeps only its counts and a few rows to draw, so it
asks again when the clusters change.
"""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, NamedTuple

import param

from lcviz.analysis.assigning import Assigner
from lcviz.analysis.clusters import Clustered
from lcviz.analysis.leaves import all_nodes
from lcviz.analysis.opening import open_content
from lcviz.analysis.samples import MOST_SAMPLES, Sample, Shares, samples_of
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.jobs import Job
from lcviz.app.runtime.watching import watch
from lcviz.app.runtime.workers import LARGE_TABLES
from lcviz.app.tabs.cluster.state import ClusterState
from lcviz.data.errors import quoted
from lcviz.data.export import table_bytes
from lcviz.data.table import Table
from lcviz.style import distinct_titles


class SampleFile(NamedTuple):
    name: str
    size: int


class Samples(param.Parameterized):
    column: param.Parameter[Any] = param.Parameter(doc="Whose values are compared; None to compare files")
    shares: param.Parameter[Any] = param.Parameter(doc="Of the samples that have been counted under these clusters")
    wanted: param.Parameter[Any] = param.Parameter(doc="The number of the file that the browser is to send, if any")
    changed = param.Event()

    def __init__(self, state: ClusterState) -> None:
        super().__init__()
        self._state = state
        self.files: dict[int, SampleFile] = {}  # By the browser's numbers
        self.errors: dict[int, str] = {}  # Plain text
        self.preparing = Job(state.session)  # Its result has the tree, and the samples within the fitted table.
        self.counting = Job(state.session)
        self._counted: dict[int, Sample] = {}
        self._key: Hashable = None  # Of the tree under which they were counted
        self._in_hand: int | None = None  # The file that is being counted
        self._exports: dict[int, Callable[[Callable[[], bytes]], object]] = {}  # Of files whose rows are to be saved
        self._prepared_for: tuple[Any, ...] = ()
        self.preparing.param.watch(self._take_tree, "status")
        self.counting.param.watch(self._take_sample, "status")
        followed = (state.playback.param.result, state.param.analysis, state.display.param.panel, self.param.column)
        watch(self._prepare, *followed)

    @property
    def columns(self) -> tuple[str, ...]:
        """Those that can tell samples apart."""
        analysis = self._state.analysis
        return tuple(name for name in analysis.table.label_names if name not in analysis.dataset.columns)

    @property
    def pending(self) -> list[int]:
        return [number for number in self.files if number not in self._counted and number not in self.errors]

    def add(self, files: dict[int, SampleFile]) -> None:
        if len(self.files | files) > MOST_SAMPLES:
            self._state.session.message = f"At most {MOST_SAMPLES} samples can be compared. Choose fewer files."
            return
        self.files |= files
        self.column = None
        self._go_on()

    def remove(self, numbers: list[int]) -> None:
        for number in numbers:
            for known in (self.files, self.errors, self._counted, self._exports):
                known.pop(number, None)
        if self._in_hand in numbers:
            self._stop_counting()
        self._go_on()

    def take(self, number: int, content: bytes) -> None:
        """The whole of the file that was wanted."""
        if number != self.wanted:
            return
        arguments = (self.preparing.result.assigner, content, self.files[number].name)
        self.wanted = None
        if number in self._exports:
            self._exports.pop(number)(partial(_rows_with_clusters, *arguments))
            self._go_on()
        else:
            self._in_hand = number
            self.counting.start(partial(_counted, *arguments), queue=LARGE_TABLES)

    def number_of(self, name: str | None) -> int | None:
        """Of the added file that has this name among `shares`."""
        if self.shares is None or self.shares.column is not None:
            return None
        counted = [number for number in self.files if number in self._counted]
        return dict(zip((sample.name for sample in self.shares.samples[1:]), counted, strict=True)).get(name)

    def export(self, number: int, use: Callable[[Callable[[], bytes]], object]) -> None:
        """Fetch a file once more. `use` then gets a function that makes the CSV file of its rows and their clusters."""
        self._exports[number] = use
        self._go_on()

    def refuse(self, number: int, error: str) -> None:
        self.errors[number] = error
        self._exports.pop(number, None)
        self._go_on()

    def _prepare(self) -> None:
        state = self._state
        column = self.column if self.column in self.columns else None
        inputs = (state.analysis, state.result, column)
        if inputs != self._prepared_for:
            self._prepared_for = ()
            self.preparing.clear()
            if state.result is not None and state.display.panel == "samples":
                self._prepared_for = inputs
                self.preparing.start(partial(_prepared, state.analysis, state.result, column))
        self._go_on()

    def _take_tree(self, *_: object) -> None:
        if self.preparing.status == "done":
            assigner = self.preparing.result.assigner
            if (key := (assigner.nodes[0].analysis.table, assigner.key)) != self._key:
                self._key = key
                self._counted.clear()
                self.errors.clear()
                self._stop_counting()
        self._go_on()

    def _take_sample(self, *_: object) -> None:
        job = self.counting
        if self._in_hand is None or job.status not in ("done", "failed"):
            return
        if job.status == "done":
            self._counted[self._in_hand] = job.result
        else:
            self.errors[self._in_hand] = f"{quoted(self.files[self._in_hand].name)} cannot be used. {job.error}"
        self._in_hand = None
        self._go_on()

    def _stop_counting(self) -> None:
        self._in_hand = None
        self.counting.clear()

    def _go_on(self) -> None:
        own: Shares | None = self.preparing.result
        wanted = None
        shares = own
        if own is not None and own.column is None:
            found = [*own.samples, *(self._counted[number] for number in self.files if number in self._counted)]
            names = distinct_titles([sample.name for sample in found])
            shares = Shares(own.assigner, [each._replace(name=name) for each, name in zip(found, names, strict=True)])
            wanted = next(iter([*self._exports, *self.pending]), None) if self._in_hand is None else None
        self.param.update(shares=shares, wanted=wanted, changed=True)


def _prepared(analysis: Analysis, result: Clustered, column: str | None) -> Shares:
    assigner = Assigner(all_nodes(analysis, result))
    name = analysis.table.title if column is None else ""
    return Shares(assigner, samples_of(assigner, assigner.own, name, column), column)


def _counted(assigner: Assigner, content: bytes, name: str) -> Sample:
    return samples_of(assigner, assigner.assign(_table(assigner, content, name)), name)[0]


def _rows_with_clusters(assigner: Assigner, content: bytes, name: str) -> bytes:
    return table_bytes(assigner.table_of(assigner.assign(_table(assigner, content, name))), ".csv")


def _table(assigner: Assigner, content: bytes, name: str) -> Table:
    return open_content(content, name, assigner.reading).analysis.table
