"""Checks of what a user says about the clusters: their number, the cluster of some rows, and a first partition."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lcviz_core.arrays import Floats, Ints
from lcviz_core.density.checks import unmasked
from lcviz_core.density.sample import WeightedSample
from lcviz_core.errors import InputError
from lcviz_core.mixture.search.data import UNKNOWN
from lcviz_core.mixture.settings import MAX_COUNT


def checked_count(count: Any, sample: WeightedSample) -> int | None:
    """The number of clusters, or None for "auto"."""
    if isinstance(count, str) and count == "auto":
        return None
    if not isinstance(count, Integral) or int(count) < 1:
        raise InputError(f"n_components={count!r} cannot be used. Give a whole number, 1 or more, or 'auto'.")
    count = int(count)
    distinct, dimension = sample.points.shape
    most = max(min(distinct, round(max(sample.observations, distinct)) // (dimension + 1)), 1)
    if count > most == distinct:
        raise InputError(
            f"{count} components are more than {distinct} distinct points can carry. Ask for at most {most}."
        )
    if count > most:
        raise InputError(
            f"{count} components are more than {distinct} distinct points can carry: each needs {dimension + 1} rows "
            f"in {dimension}-D. Ask for at most {most}, or add rows."
        )
    return count


def known_clusters(labels: ArrayLike | None, positions: Ints, count: int | None) -> Ints:
    """For each of the user's rows."""
    known = np.full(len(positions), UNKNOWN)
    if labels is None:
        return known
    given = np.asarray(unmasked(labels))
    if given.shape != positions.shape:
        raise InputError(f"known_labels has shape {given.shape}, and there are {len(positions)} rows. Give one a row.")
    if given.dtype.kind == "f":
        given = np.where(np.isnan(given), UNKNOWN, given)
    if given.dtype.kind not in "iuf" or not ((given >= UNKNOWN) & (given < 2**62) & (given == np.floor(given))).all():
        raise InputError("known_labels must be whole numbers: a cluster from 0 up, or -1 where it is unknown.")
    used = (given != UNKNOWN) & (positions >= 0)
    kinds, codes = np.unique(given[used].astype(np.int64), return_inverse=True)
    if len(kinds) > (count or MAX_COUNT):
        raise InputError(
            f"known_labels has {len(kinds)} different labels, and there can be {count or MAX_COUNT} clusters. "
            "Raise n_components, or give -1 where the cluster is unknown."
        )
    known[used] = kinds[codes] if kinds.max(initial=0) < (count or len(kinds)) else codes
    return known


def known_shares(known: Ints, positions: Ints, weights: Floats) -> Floats:
    """(L, n): the share of each distinct point's weight that is known to be in each of the first clusters."""
    used = positions >= 0
    masses = np.zeros((known.max() + 2, positions.max() + 1))
    np.add.at(masses, (known[used] + 1, positions[used]), weights[used])
    return np.asarray(masses[1:] / masses.sum(axis=0))


def given_partition(labels: ArrayLike, positions: Ints, size: int, count: int | None) -> tuple[Ints, int]:
    given = np.asarray(labels)
    if given.shape != positions.shape:
        raise InputError(
            f"init has shape {given.shape}, and there are {len(positions)} rows. Give one label a row, or a name."
        )
    kinds, codes = np.unique(given.astype(str) if given.dtype == object else given, return_inverse=True)
    if count not in (None, len(kinds)):
        raise InputError(f"init has {len(kinds)} different labels, but n_components is {count}. Make them agree.")
    partition = np.empty(size, np.int64)
    partition[positions[positions >= 0]] = codes[positions >= 0]
    return partition, len(kinds)
