"""An analysis: a table and the choices about it. It never changes; an edit makes a new one."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

from lcviz.analysis.choices import Choices, Partition
from lcviz.analysis.preparing import prepare
from lcviz.analysis.results import Results
from lcviz.analysis.table_columns import table_columns
from lcviz.data.dataset import Dataset
from lcviz.data.matching import dataset_for, fitted_names
from lcviz.data.names import find_column
from lcviz.data.selection import Selection, chosen_columns, chosen_rows, projected
from lcviz.data.table import Table
from lcviz_core.compute.lazy import lazy
from lcviz_core.mixture.search.data import TableColumns


@dataclass(frozen=True, eq=False)
class Analysis:
    table: Table
    choices: Choices
    applied: Any = None  # A saved model that assigns the rows, in place of a fit
    most_dimensions: int | None = None  # For a picture that has room for only the first few coordinates
    results: Results = field(default_factory=Results, repr=False)  # Shared with every edit of this analysis

    @lazy
    def dataset(self) -> Dataset:
        """The points. The first call looks at every row, and raises InputError if the choices give none."""
        dataset = self.results.remembered(
            self._dataset_key, self._fitted_rows if self.applied is None else self._new_rows
        )
        most = self.most_dimensions
        return dataset.leading(most) if most and most < dataset.dimension else dataset

    @property
    def table_columns(self) -> TableColumns | None:
        key = ("table columns", self._fitted_selection, self.most_dimensions)
        return self.results.remembered(key, partial(table_columns, self.dataset))

    @property
    def has_dataset(self) -> bool:
        """Whether `dataset` is known without any work."""
        return self.results.get(self._dataset_key) is not None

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

    def _fitted_rows(self) -> Dataset:
        selection = self.choices.selection
        prepared = self.results.remembered(self.prepared_key, partial(prepare, self.table, selection))
        return projected(chosen_rows(self.table, selection), prepared.projection, prepared.draws)

    def _new_rows(self) -> Dataset:
        selection = self.choices.selection
        stand_ins = dict(self.choices.stand_ins)
        columns = None
        if stand_ins and (needed := fitted_names(self.applied)):
            columns = tuple(stand_ins.get(name) or find_column(self.table, name) for name in needed)
        return dataset_for(self.applied, self.table, Selection(columns, selection.weights, selection.labels))
