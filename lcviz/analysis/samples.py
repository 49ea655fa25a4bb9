"""Each cluster's share of several samples. Of a sample, only its counts and a few rows to draw are kept."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from lcviz.analysis.assigning import Assigner, Assignment
from lcviz.analysis.clustering import Clustering
from lcviz.analysis.leaves import Leaf
from lcviz.data.errors import TableError, counted, quoted
from lcviz.data.selection import labels_in
from lcviz.style import MOST_POINTS, distinct_titles, subsample
from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.mixture.snapshot import MixtureSnapshot

MOST_SAMPLES = 500  # That one column may divide a table into
_OUTER_SHARE = 0.05  # Of a cluster's fitted rows. New rows beyond those count as unusual.
_MOST_UNUSUAL = 3 * _OUTER_SHARE
_MOST_SET_ASIDE = 0.02  # Beyond the share that was set aside in the fit
_LEVEL = 0.01  # Of the binomial tests against those two limits
_REFERENCE_ROWS = 20_000


class Drawn(NamedTuple):
    """Some of a sample's rows in one node."""

    points: Floats
    clusters: Ints  # -1 for a row that was set aside


class Sample(NamedTuple):
    name: str  # The user's text
    size: int  # All its rows, even those that were left out
    counts: Ints  # By the code of the leaf
    masses: Floats  # The same with the rows' weights
    set_aside: int  # Far from every cluster, and counted for the likeliest
    misfit: str  # Why it fits the clusters badly, if it does
    drawn: list[Drawn | None]  # For each node

    def remarks(self) -> list[str]:
        """Plain text."""
        remarks = [f"{quoted(self.name)} fits the clusters badly: {self.misfit}."] if self.misfit else []
        if lacking := self.size - int(self.counts.sum()):
            remarks.append(f"The shares of {quoted(self.name)} are without {counted(lacking, 'row')} left out.")
        return remarks


@dataclass(frozen=True, eq=False)
class Shares:
    assigner: Assigner
    samples: Sequence[Sample]
    column: str | None = None  # That divides one table into the samples

    @property
    def leaves(self) -> list[Leaf]:
        counts = sum(sample.counts for sample in self.samples)
        return [leaf for leaf in self.assigner.leaves if not leaf.is_spare or np.asarray(counts)[leaf.code]]

    @property
    def counts(self) -> Ints:
        """(samples, leaves)"""
        return np.array([sample.counts for sample in self.samples])[:, [leaf.code for leaf in self.leaves]]

    @property
    def shares(self) -> Floats:
        """(samples, leaves), of the rows that have a cluster. NaN for a sample that has none."""
        masses = np.array([sample.masses for sample in self.samples])[:, [leaf.code for leaf in self.leaves]]
        totals = masses.sum(axis=1, keepdims=True)
        return np.asarray(masses / np.where(totals > 0, totals, np.nan))

    def table(self) -> pd.DataFrame:
        """A row for each sample and cluster. Clusters go by their numbers, unless some have names or were opened."""
        titles = [leaf.title for leaf in self.leaves]
        numbers = list(range(1, len(titles) + 1))
        clusters = numbers if titles == [f"cluster {number}" for number in numbers] else titles
        return pd.DataFrame(
            {
                "sample": [sample.name for sample in self.samples for _ in titles],
                "cluster": clusters * len(self.samples),
                "rows": self.counts.ravel(),
                "share": self.shares.ravel(),
            }
        )


def samples_of(assigner: Assigner, assignment: Assignment, name: str = "", column: str | None = None) -> list[Sample]:
    """The whole table as one sample; or one for each value of a column, whose name then follows `name`."""
    table = assignment.top.dataset.table
    is_unusual = _unusual_rows(assigner, assignment)
    if column is None:
        return [_sample(assigner, assignment, name, np.ones(len(table.frame), np.bool_), is_unusual)]
    groups, values = pd.factorize(labels_in(table, column))
    if len(values) > MOST_SAMPLES:
        raise TableError(
            f"Column {quoted(column)} has {len(values):,} different values, and at most {MOST_SAMPLES} samples can be "
            "compared. Choose a column of categories."
        )
    prefix = f"{name}: " if name else ""
    return [
        _sample(assigner, assignment, prefix + (value or f"no {column}"), groups == group, is_unusual)
        for group, value in enumerate(values)
    ]


def sample_names(paths: Sequence[str | os.PathLike[str]]) -> list[str]:
    """The files' names, or their whole paths if those names are not all different."""
    names = [os.path.basename(path) for path in paths]
    return names if len(set(names)) == len(names) else distinct_titles([os.fspath(path) for path in paths])


def _sample(assigner: Assigner, assignment: Assignment, name: str, is_member: Bools, is_unusual: Bools) -> Sample:
    dataset = assignment.top.dataset
    weights = np.zeros(len(is_member))
    weights[dataset.rows] = 1 if dataset.weights is None else dataset.weights
    is_counted = is_member & (assignment.codes >= 0)
    counts = assigner.sizes(assignment.codes[is_member])
    masses = np.bincount(assignment.codes[is_counted], weights[is_counted], len(counts)).astype(float)
    placed = int(is_member[dataset.rows].sum())
    set_aside = int((is_member[dataset.rows] & assignment.top.strays).sum())
    misfit = _misfit(assigner, placed, set_aside, int((is_unusual & is_member).sum()))
    drawn = [None if each is None else _drawn(each, is_member) for each in assignment.clusterings]
    return Sample(name, int(is_member.sum()), counts, masses, set_aside, misfit, drawn)


def _misfit(assigner: Assigner, size: int, set_aside: int, unusual: int) -> str:
    """Other shares of the same clusters are no misfit: each row is compared only with its own cluster."""
    usual = float(assigner.nodes[0].result.mixture.outliers_.mean())
    if _exceeds(set_aside, size, usual + _MOST_SET_ASIDE):
        return f"{set_aside / size:.0%} of its rows are far from every cluster, and yet count for the likeliest one"
    if _exceeds(unusual, size, usual + _MOST_UNUSUAL):
        return f"{unusual / size:.0%} of its rows lie as far out as the outer {_OUTER_SHARE:.0%} of their cluster"
    return ""


def _exceeds(count: int, size: int, share: float) -> bool:
    return count > 0 and bool(special.bdtrc(count - 1, size, min(share, 1)) < _LEVEL)


def _unusual_rows(assigner: Assigner, assignment: Assignment) -> Bools:
    """For each row of the table, in the innermost node that holds it."""
    is_unusual = np.zeros(len(assignment.codes), np.bool_)
    for node, clustering in zip(assigner.nodes, assignment.clusterings, strict=True):
        if clustering is not None:
            is_unusual[clustering.dataset.rows] = clustering.strays | _is_far_out(node.result.snapshot, clustering)
    return is_unusual


def _is_far_out(fit: MixtureSnapshot, clustering: Clustering) -> Bools:
    """By the Mahalanobis distance from the fitted rows of the row's own cluster."""
    rows = subsample(len(fit.points), _REFERENCE_ROWS)
    fitted = fit.points[rows if fit.outliers is None else rows[~fit.outliers[rows]]]
    labels = fit.responsibilities(fitted).argmax(axis=1)
    scale = fitted.std(axis=0)
    is_far = np.zeros(len(clustering.clusters), np.bool_)
    for cluster in np.flatnonzero(np.bincount(labels) > 2):
        own = fitted[labels == cluster] / scale
        centre = own.mean(axis=0)
        precision = np.linalg.pinv(np.atleast_2d(np.cov(own.T)))
        is_member = clustering.clusters == cluster
        limit = np.quantile(_left_out(_squared_lengths(own - centre, precision)), 1 - _OUTER_SHARE, method="higher")
        is_far[is_member] = _squared_lengths(clustering.dataset.points[is_member] / scale - centre, precision) > limit
    return is_far


def _left_out(squares: Floats) -> Floats:
    """Each row's squared distance from the mean and covariance of the others. New rows lie as far out as that."""
    size = len(squares)
    remainders = np.maximum((size - 1) ** 2 - size * squares, 1e-9)
    return np.asarray(size**2 * (size - 2) * squares / ((size - 1) * remainders))


def _squared_lengths(offsets: Floats, precision: Floats) -> Floats:
    return np.asarray((offsets @ precision * offsets).sum(axis=1))


def _drawn(clustering: Clustering, is_member: Bools) -> Drawn:
    positions = np.flatnonzero(is_member[clustering.dataset.rows])
    positions = positions[subsample(len(positions), MOST_POINTS)]
    return Drawn(clustering.dataset.points[positions], np.where(clustering.strays, -1, clustering.clusters)[positions])
