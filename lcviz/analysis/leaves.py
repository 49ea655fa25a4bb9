"""The nested result: the fitted parts of an analysis, and each row's cluster in the innermost part that holds it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from lcviz.analysis.choices import Choices
from lcviz.analysis.clustering import Clustering
from lcviz.analysis.clusters import Clustered, find_clusters
from lcviz.analysis.naming import cluster_names
from lcviz.analysis.nesting import Path, at_path, branches, closed, path_of, whole
from lcviz.analysis.outputs import cluster_table
from lcviz.analysis.value import Analysis
from lcviz.data.errors import quoted
from lcviz.data.table import unused_name
from lcviz.style import cluster_titles, distinct_titles
from lcviz_core.arrays import Ints
from lcviz_core.compute.lazy import lazy
from lcviz_core.errors import InputError

SEPARATOR = " / "


class Node(NamedTuple):
    titles: tuple[str, ...]  # Empty for the whole table
    analysis: Analysis
    result: Clustered
    path: Path = ()
    cluster: int | None = None  # The parent's cluster that was opened; None for the whole table and for a selection


class Leaf(NamedTuple):
    code: int  # Its place among the clusters of all nodes, which no name changes
    title: str  # Such as "South / cluster 2"
    is_spare: bool  # An opened cluster, none of whose fitted rows was left over by its own clusters


def all_nodes(analysis: Analysis, result: Clustered) -> list[Node]:
    """The whole table and all its parts, depth first, from any one of them and its result."""
    if analysis.applied is not None:
        return [Node((), analysis, result)]
    open_path = path_of(analysis.choices)

    def descend(choices: Choices, titles: tuple[str, ...], path: Path, cluster: int | None) -> Iterator[Node]:
        part = replace(analysis, choices=closed(analysis.choices) if path == open_path else choices)
        found = result if path == open_path else _fitted(part, titles)
        yield Node(titles, part, found, path, cluster)
        for branch in branches(part, found.clustering):
            yield from descend(branch.choices, (*titles, branch.choices.title), (*path, branch.place), branch.cluster)

    return list(descend(whole(analysis.choices), (), (), None))


def looked_up(analysis: Analysis, recognises: bool = False) -> Choices:
    """The choices, with the present rows of each closed part whose parent has been fitted. Nothing is fitted here.

    With `recognises`, a part of format 1 that has exactly one cluster's fitted rows becomes that cluster.
    """
    open_path = path_of(analysis.choices)

    def descend(choices: Choices, path: Path) -> Choices:
        part = replace(analysis, choices=choices)
        if not choices.parts or analysis.results.get(part.mixture_key) is None:
            return choices
        clustering = find_clusters(part).clustering
        parts = list(choices.parts)
        if recognises:
            as_clusters = tuple(replace(each, is_cluster=True, takes_strays=False) for each in parts)
            for branch in branches(part.changed(parts=as_clusters), clustering):
                if branch.choices.selection == parts[branch.place].selection:
                    parts[branch.place] = as_clusters[branch.place]
        for place, _, present in branches(part.changed(parts=tuple(parts)), clustering):
            is_open = (*path, place) == open_path
            parts[place] = descend(replace(parts[place], title=present.title) if is_open else present, (*path, place))
        return replace(choices, parts=tuple(parts))

    return (
        analysis.choices if analysis.applied is not None else at_path(descend(whole(analysis.choices), ()), open_path)
    )


@dataclass(frozen=True, eq=False)
class Tree:
    """The nodes, and the leaves into which they divide rows. Where two parts overlap, the later one has the row."""

    nodes: Sequence[Node]

    @lazy
    def first_codes(self) -> Ints:
        """That of each node's first cluster, and then the number of all clusters."""
        return np.cumsum([0, *(node.result.clustering.count for node in self.nodes)])

    @lazy
    def own_codes(self) -> Ints:
        """Of the rows of the fitted table."""
        return self.codes([node.result.clustering for node in self.nodes])

    @lazy
    def leaves(self) -> list[Leaf]:
        """In the order of their numbers. An opened cluster keeps any rows that its own analysis leaves out."""
        opened = {(node.path[:-1], node.cluster) for node in self.nodes[1:]}
        sizes = self.sizes(self.own_codes)
        titles = []
        is_spare = []
        for node, first in zip(self.nodes, self.first_codes, strict=False):
            for cluster, title in enumerate(cluster_titles(cluster_names(node.analysis, node.result.clustering))):
                titles.append(SEPARATOR.join([*node.titles, title]))
                is_spare.append((node.path, cluster) in opened and not sizes[first + cluster])
        leaves = list(map(Leaf, range(len(titles)), distinct_titles(titles), is_spare))
        return sorted(leaves, key=lambda leaf: (leaf.is_spare, leaf.title)) if len(self.nodes) > 1 else leaves

    def codes(self, clusterings: Sequence[Clustering | None]) -> Ints:
        """For each row of a table, from its clusters in each node that has some of its rows; -1 if it is in none."""
        assert clusterings[0] is not None
        codes = np.full(len(clusterings[0].table_clusters), -1)
        for first, clustering in zip(self.first_codes, clusterings, strict=False):
            if clustering is not None:
                codes = np.where(clustering.table_clusters >= 0, first + clustering.table_clusters, codes)
        return codes

    def sizes(self, codes: Ints) -> Ints:
        """By code."""
        return np.bincount(codes[codes >= 0], minlength=self.first_codes[-1])

    def with_leaves(self, table: pd.DataFrame, codes: Ints) -> pd.DataFrame:
        """With each row's leaf, by its number from 1 and by its path."""
        numbers = pd.Series({leaf.code: number for number, leaf in enumerate(self.leaves, 1)}, dtype="Int64")
        titles = pd.Series({leaf.code: leaf.title for leaf in self.leaves}, dtype="str")
        columns = {"leaf": numbers.reindex(codes).array, "leaf_path": titles.reindex(codes).array}
        return table.assign(**{unused_name(name, table.columns): values for name, values in columns.items()})


def nested_table(nodes: list[Node]) -> pd.DataFrame:
    """The user's table with each row's cluster; and if there are parts, with its leaf's number and path."""
    table = cluster_table(nodes[0].analysis, nodes[0].result.clustering)
    tree = Tree(nodes)
    return table if len(nodes) == 1 else tree.with_leaves(table, tree.own_codes)


def _fitted(part: Analysis, titles: tuple[str, ...]) -> Clustered:
    try:
        return find_clusters(part)
    except InputError as error:
        if not titles:
            raise
        name = quoted(SEPARATOR.join(titles))
        raise InputError(f"The opened part {name} cannot be fitted. {error} Or remove that part.") from error
