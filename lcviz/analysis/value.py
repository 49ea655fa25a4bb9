"""An analysis: a table and the choices about it. It never changes; an edit makes a new one."""

import threading
from collections import OrderedDict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pandas as pd

from lcviz.analysis.choices import Choices, Partition
from lcviz.analysis.preparing import iter_prepared
from lcviz.data.dataset import Dataset
from lcviz.data.matching import dataset_for, fitted_names
from lcviz.data.names import find_column
from lcviz.data.selection import Selection, chosen_columns, chosen_rows, projected
from lcviz.data.table import Table
from lcviz_core.compute.lazy import lazy

_MOST_RESULTS = 48


class Results:
    """What has been worked out from one table, by the choices that it depends on. Any thread may use it."""

    def __init__(self) -> None:
        self._recent: OrderedDict[Hashable, Any] = OrderedDict()
        # Results from a file are never dropped: another release might not arrive at the same ones.
        self.saved: dict[Hashable, Any] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if key in self._recent:
                self._recent.move_to_end(key)
            return self.saved.get(key, self._recent.get(key))

    def put(self, key: Hashable, result: Any) -> None:
        with self._lock:
            self._recent[key] = result
            self._recent.move_to_end(key)
            if len(self._recent) > _MOST_RESULTS:
                self._recent.popitem(last=False)


@dataclass(frozen=True, eq=False)
class Source:
    """A table with its reading, and where it came from."""

    table: Table
    file_name: str | None = None  # Of a file from which a script can read the table again
    original: pd.DataFrame | None = field(default=None, repr=False)  # The user's DataFrame, if it came from one
    results: Results = field(default_factory=Results, repr=False)


@dataclass(frozen=True, eq=False)
class Analysis:
    source: Source
    choices: Choices
    applied: Any = None  # A saved model that assigns the rows, in place of a fit
    most_dimensions: int | None = None  # For a picture that has room for only the first few coordinates

    @property
    def table(self) -> Table:
        return self.source.table

    @lazy
    def dataset(self) -> Dataset:
        """The points. The first call looks at every row, and raises InputError if the choices give none."""
        for _ in self.iter_dataset():
            pass
        dataset: Dataset = self.source.results.get(self._dataset_key)
        most = self.most_dimensions
        return dataset.leading(most) if most and most < dataset.dimension else dataset

    def iter_dataset(self) -> Iterator[str]:
        """Work out `dataset` in steps, each of which says what it is doing."""
        results, selection = self.source.results, self.choices.selection
        if self.has_dataset:
            return
        if self.applied is not None:
            results.put(self._dataset_key, self._match())
            return
        prepared = results.get(self.prepared_key) or (yield from iter_prepared(self.table, selection))
        results.put(self.prepared_key, prepared)
        results.put(self._dataset_key, projected(chosen_rows(self.table, selection), *prepared))

    @property
    def has_dataset(self) -> bool:
        """Whether `dataset` is known without any work."""
        return self.source.results.get(self._dataset_key) is not None

    @property
    def prepared_key(self) -> Hashable:
        return ("prepared", self._fitted_selection)

    @property
    def mixture_key(self) -> Hashable:
        return ("mixture", self._fitted_selection, self.choices.partition, self.choices.seed)

    def changed(self, **changes: Any) -> Self:
        """With other values for some fields of the choices."""
        return replace(self, choices=replace(self.choices, **changes))

    def with_partition(self, partition: Partition) -> Self:
        return self.changed(partition=partition)

    @property
    def _dataset_key(self) -> Hashable:
        return ("dataset", self.choices.selection, self.applied, self.choices.stand_ins)

    @property
    def _fitted_selection(self) -> Selection:
        """Labels never enter a fit, so a choice of them keeps its results."""
        selection = self.choices.selection
        return replace(selection, columns=chosen_columns(self.table, selection), labels=None)

    def _match(self) -> Dataset:
        selection, stand_ins, columns = self.choices.selection, dict(self.choices.stand_ins), None
        if stand_ins and (needed := fitted_names(self.applied)):
            columns = tuple(stand_ins.get(name) or find_column(self.table, name) for name in needed)
        return dataset_for(self.applied, self.table, Selection(columns, selection.weights, selection.labels))
