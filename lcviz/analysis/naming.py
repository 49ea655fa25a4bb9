"""The names of clusters. A name goes to whichever cluster has the rows that were named, and otherwise to none."""

from typing import TYPE_CHECKING

import numpy as np

from lcviz.analysis.choices import Name
from lcviz.analysis.value import Analysis
from lcviz.data.rows import Rows
from lcviz.style import subsample

if TYPE_CHECKING:
    from lcviz.analysis.clustering import Clustering

LONGEST_NAME = 40
_MOST_MEMBERS = 64  # They estimate the overlap with a cluster to about 6%.
LEAST_JACCARD = 0.75  # Hennig's mark for a cluster that is found again. With less, a name would cover a union of two.
_MOST_NAMES = 48  # With those that no cluster has at present


def renamed(names: tuple[Name, ...], clustering: "Clustering", cluster: int, text: str) -> tuple[Name, ...]:
    """No text takes the cluster's name away. A name that has lost its cluster can be given again."""
    text = tidy_name(text)
    rows = clustering.dataset.rows[clustering.members(cluster)]
    owners = {name: _cluster_named(name, clustering) for name in names}
    kept = [name for name, owner in owners.items() if owner != cluster and (owner is not None or name.text != text)]
    if text and len(rows):
        kept.append(Name(text, len(rows), Rows.at(rows[subsample(len(rows), _MOST_MEMBERS)])))
    return tuple(kept[-_MOST_NAMES:])


def cluster_names(analysis: Analysis, clustering: "Clustering") -> tuple[str, ...]:
    """One for each cluster, or "". A saved model brings its own."""
    from lcviz.estimators.base import saved_names  # Here, so that opening a table needs no scikit-learn

    saved = saved_names(analysis.applied) if analysis.applied is not None else ()
    found = dict(enumerate(saved)) | {_cluster_named(name, clustering): name.text for name in analysis.choices.names}
    return tuple(found.get(cluster, "") for cluster in range(clustering.count))


def unused_names(analysis: Analysis, clustering: "Clustering") -> list[str]:
    """Those whose rows make no cluster now. They come back with their cluster."""
    in_use = cluster_names(analysis, clustering)
    return list(dict.fromkeys(name.text for name in analysis.choices.names if name.text not in in_use))


def tidy_name(text: str) -> str:
    return "".join(filter(str.isprintable, text)).strip()[:LONGEST_NAME]


def _cluster_named(name: Name, clustering: "Clustering") -> int | None:
    """By the Jaccard index, on the rows that are still in use."""
    members = name.members.positions
    clusters = clustering.table_clusters[members[members < len(clustering.table_clusters)]]
    shared = np.bincount(clusters[clusters >= 0], minlength=clustering.count) * name.size / max(len(members), 1)
    indices = shared / np.maximum(shared.sum() + clustering.sizes - shared, 1)
    return int(indices.argmax()) if indices.max() >= LEAST_JACCARD else None
