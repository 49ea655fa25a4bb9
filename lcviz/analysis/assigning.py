"""The rows of a new table, sent down the whole tree of an analysis."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from lcviz.analysis.choices import Choices
from lcviz.analysis.clustering import Clustering
from lcviz.analysis.clusters import Clustered
from lcviz.analysis.leaves import Node, Tree
from lcviz.analysis.nesting import entering
from lcviz.analysis.outputs import Columns, portable_mixture, with_clusters
from lcviz.analysis.value import Analysis
from lcviz.data.dataset import Dataset
from lcviz.data.matching import dataset_for, fitted_names
from lcviz.data.options import ReadOptions
from lcviz.data.rows import Rows
from lcviz.data.selection import Selection
from lcviz.data.table import Table, table_of_points
from lcviz.estimators.base import saved_names
from lcviz.estimators.mixture import LogConcaveMixture, snapshot_of
from lcviz_core.arrays import Ints
from lcviz_core.compute.checkpoints import checkpoint
from lcviz_core.compute.lazy import lazy


class Assignment(NamedTuple):
    clusterings: list[Clustering | None]  # For each node; None if no row reaches it
    codes: Ints  # Each row's leaf, or -1

    @property
    def top(self) -> Clustering:
        assert self.clusterings[0] is not None
        return self.clusterings[0]


@dataclass(frozen=True, eq=False)
class Assigner(Tree):
    """A tree with all that each node has learned from the fitted table."""

    @lazy
    def mixtures(self) -> list[LogConcaveMixture]:
        return [portable_mixture(node.analysis, node.result) for node in self.nodes]

    @property
    def key(self) -> Hashable:
        """Equal for two trees of one table that give every row the same code."""
        fits = (node.analysis.applied or node.analysis.mixture_key for node in self.nodes)
        return tuple((node.path, node.cluster, fit) for node, fit in zip(self.nodes, fits, strict=True))

    @property
    def reading(self) -> ReadOptions:
        """Those options of the fitted table that say what a value means."""
        projection = self.mixtures[0].projection_
        return ReadOptions() if projection is None else projection.reading

    @property
    def own(self) -> Assignment:
        """Of the fitted table."""
        return Assignment([node.result.clustering for node in self.nodes], self.own_codes)

    def assign(self, table: Table, selection: Selection | None = None, may_be_empty: bool = True) -> Assignment:
        """`selection` may name the weights, and the columns that stand for the fitted ones."""
        selection = selection or Selection()
        stand_ins = dict(zip(fitted_names(self.mixtures[0]) or (), selection.columns or (), strict=False))
        places = {node.path: place for place, node in enumerate(self.nodes)}
        clusterings: list[Clustering | None] = []
        for node, mixture in zip(self.nodes, self.mixtures, strict=True):
            checkpoint()
            if node.path:
                above = places[node.path[:-1]]
                rows = _rows_that_enter(node, self.nodes[above], clusterings[above])
                if not len(rows):
                    clusterings.append(None)
                    continue
                columns = tuple(stand_ins.get(name, name) for name in node.analysis.dataset.columns)
                selection = replace(selection, columns=columns if stand_ins else None, rows=Rows.at(rows))
            dataset = dataset_for(mixture, table, selection, may_be_empty or bool(node.path))
            clusterings.append(_with_decisions(Clustering.of_new_rows(dataset, mixture), node))
        return Assignment(clusterings, self.codes(clusterings))

    def table_of(self, assignment: Assignment, first: Columns | None = None) -> pd.DataFrame:
        """The new table with each row's cluster, probabilities and leaf. The columns in `first` come before those."""
        table = with_clusters(assignment.top, saved_names(self.mixtures[0]), first)
        return table if len(self.nodes) == 1 else self.with_leaves(table, assignment.codes)

    def results_of(self, assignment: Assignment) -> pd.DataFrame:
        """Without the table's own columns, and so under their usual names. `leaf` and `left_out` are always there."""
        dataset = assignment.top.dataset
        bare = replace(dataset.table, frame=dataset.table.frame[[]])
        clustering = replace(assignment.top, dataset=replace(dataset, table=bare, projection=None))
        results = self.with_leaves(with_clusters(clustering, saved_names(self.mixtures[0])), assignment.codes)
        reasons = results.pop("left_out") if "left_out" in results else pd.Series(index=results.index, dtype="str")
        return results.assign(left_out=reasons)


def assigner_of_model(mixture: LogConcaveMixture) -> Assigner:
    """For a mixture that was saved without its analysis. Its own fitted points stand in for the table."""
    fit = snapshot_of(mixture)
    table = table_of_points(fit.points, "")
    names = tuple(table.columns)
    dataset = Dataset(table, fit.points, names, names, np.arange(len(fit.points)))
    strays = np.zeros(len(fit.points), np.bool_) if fit.outliers is None else fit.outliers
    result = Clustered(mixture, Clustering(dataset, fit.weights, fit.responsibilities, strays))
    return Assigner([Node((), Analysis(table, Choices(), mixture), result)])


def _rows_that_enter(node: Node, parent: Node, above: Clustering | None) -> Ints:
    """Those of an opened cluster. A selection has no boundary, so each row follows its nearest fitted row."""
    if above is None or not len(above.dataset.rows):
        return np.empty(0, np.int64)
    if node.cluster is not None:
        return above.dataset.rows[entering(node.analysis.choices, above, node.cluster)]
    selected = (node.analysis.choices.selection.rows or Rows()).positions
    fitted = parent.analysis.dataset
    scale = fitted.points.std(axis=0)
    twins = _twins(above.dataset, fitted)
    nearest = np.where(twins >= 0, twins, KDTree(fitted.points / scale).query(above.dataset.points / scale)[1])
    return above.dataset.rows[np.isin(fitted.rows[nearest], selected)]


def _with_decisions(clustering: Clustering, node: Node) -> Clustering:
    """A row with the very values of a fitted one is held, or set aside, if and only if that one was."""
    if node.analysis.applied is not None:
        return clustering
    fitted = node.result.clustering
    twins = _twins(clustering.dataset, fitted.dataset)
    strays = np.where(twins >= 0, fitted.strays[twins], clustering.strays)
    known = None if fitted.known is None else np.where(twins >= 0, fitted.known[twins], -1)
    return replace(clustering, strays=strays, known=known)


def _twins(new: Dataset, fitted: Dataset) -> Ints:
    """For each new row, the position of a fitted one with the same values, or -1."""
    theirs = _row_hashes(new)
    ours = _row_hashes(fitted)
    if np.array_equal(theirs, ours):  # Equal rows may have been pinned to different clusters.
        return np.arange(len(ours))
    distinct, first = np.unique(ours, return_index=True)
    return np.append(first, -1)[pd.Index(distinct).get_indexer(theirs)]


def _row_hashes(dataset: Dataset) -> np.ndarray:
    """Of the values in the columns that the coordinates depend on."""
    is_used = [True] * len(dataset.columns) if dataset.projection is None else dataset.projection.is_used
    names = [name for name, used in zip(dataset.columns, is_used, strict=True) if used]
    values = pd.DataFrame({name: np.asarray(dataset.table.columns[name].numbers)[dataset.rows] for name in names})
    return pd.util.hash_pandas_object(values.fillna(np.inf), index=False).to_numpy()
