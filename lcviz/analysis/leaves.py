"""The nested result: each row's cluster in the innermost part that holds it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from lcviz.analysis.clusters import Clustered, find_clusters
from lcviz.analysis.naming import cluster_names
from lcviz.analysis.nesting import all_parts, whole
from lcviz.analysis.outputs import cluster_table
from lcviz.analysis.value import Analysis
from lcviz.data.table import unused_name
from lcviz.style import cluster_titles

SEPARATOR = " / "


class Node(NamedTuple):
    titles: tuple[str, ...]  # Empty for the whole table
    analysis: Analysis
    result: Clustered


def all_nodes(analysis: Analysis, result: Clustered) -> list[Node]:
    """The whole table and all its parts, from any one of them and its result."""
    own = replace(analysis.choices, parent=None)
    nodes = []
    for titles, choices in all_parts(whole(analysis.choices)):
        part = replace(analysis, choices=choices)
        nodes.append(Node(titles, part, result if choices == own else find_clusters(part)))
    return nodes


def leaf_paths(nodes: list[Node]) -> pd.Series:
    """For each row of the table, such as "South / cluster 2". Where parts overlap, the last one counts."""
    paths = np.full(len(nodes[0].analysis.table.frame), None, dtype=object)
    for titles, analysis, (_, clustering) in nodes:
        names = cluster_titles(cluster_names(analysis, clustering))
        own = np.array([SEPARATOR.join([*titles, name]) for name in names], dtype=object)
        paths[clustering.dataset.rows] = own[clustering.clusters]
    return pd.Series(paths, dtype="str")


def nested_table(nodes: list[Node]) -> pd.DataFrame:
    """The user's table with each row's cluster; and if there are parts, with its leaf's number and path."""
    table = cluster_table(nodes[0].analysis, nodes[0].result.clustering)
    if len(nodes) == 1:
        return table
    paths = leaf_paths(nodes)
    numbers = pd.Series(pd.factorize(paths, sort=True)[0] + 1, dtype="Int64").mask(paths.isna())
    return table.assign(**{unused_name("leaf", table.columns): numbers, unused_name("leaf_path", table.columns): paths})
