"""From a mixture's arguments to the steps that fit it."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import ThreadpoolController

from lcviz.estimators import inputs
from lcviz.estimators.running import map_jobs
from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.lazy import last_of, result_of
from lcviz_core.density.checks import check_weights, unmasked
from lcviz_core.density.sample import prepare_rows
from lcviz_core.errors import InputError
from lcviz_core.mixture.fitting import Steps, find_clusters, fit_steps
from lcviz_core.mixture.search.candidates import Search
from lcviz_core.mixture.search.data import UNKNOWN, MixtureData
from lcviz_core.mixture.search.levels import choose_count
from lcviz_core.mixture.search.starts import mend_partition
from lcviz_core.mixture.settings import MAX_COUNT, SETTINGS
from lcviz_core.mixture.snapshot import FittedRows, MixtureSnapshot
from lcviz_core.mixture.tents.paper import finish_plain_em, plain_em

Step = TypeVar("Step")
_blas_libraries = cache(ThreadpoolController)


def one_blas_thread() -> AbstractContextManager[object]:
    """The search's matrices are tiny. On a busy machine, BLAS threads that wait for each other slow it sixfold."""
    return _blas_libraries().limit(limits=1, user_api="blas")


def on_one_blas_thread(steps: Iterator[Step]) -> Iterator[Step]:
    while True:
        with one_blas_thread():
            try:
                step = next(steps)
            except StopIteration:
                return
        yield step


def start(
    mixture: Any, X: ArrayLike, sample_weight: ArrayLike | None, known_labels: ArrayLike | None
) -> tuple[FittedRows, Steps]:
    """Check everything, and return the steps without taking any."""
    for setting in SETTINGS:
        if setting.name != "init" or isinstance(mixture.init, str):
            inputs.check_setting(setting, getattr(mixture, setting.name))
    sample, positions = prepare_rows(X, sample_weight, inputs.column_names(X), _has_strays(mixture))
    size = max(sample.observations, sample.size)
    count = _checked_count(mixture.n_components, sample.size, sample.dimension, size)
    known = _known_clusters(known_labels, positions, count)
    weights = check_weights(sample_weight, len(positions))
    rows = FittedRows(
        sample,
        positions,
        known,
        _shares(known, positions, weights),
        int(inputs.make_random(mixture.random_state).integers(2**62)),
    )
    init = mixture.init
    if not isinstance(init, str):
        init, count = _given_partition(init, positions, sample.size, count)
    if mixture.preset == "paper":
        return rows, _paper_steps(mixture, rows, init, count)
    notes: list[str] = []
    if not isinstance(init, str):
        init, notes = mend_partition(sample.points, sample.weights * size, init, init.max() + 1)
        count = int(init.max()) + 1
    steps = fit_steps(search_of(mixture, rows, init), count, mixture.max_iter, mixture.tol)
    return rows, (step and replace(step, notes=(*notes, *step.notes)) for step in steps)


def search_of(mixture: Any, rows: FittedRows, init: str | Ints | None = None) -> Search:
    """By default from the mixture's own kind of starts, and not from labels that it was given."""
    if init is None:
        init = mixture.init if isinstance(mixture.init, str) else "auto"
    data = MixtureData(rows.sample, rows.known_shares, _has_strays(mixture))
    return Search(data, init, mixture.n_init, rows.seed, partial(map_jobs, n_jobs=mixture.n_jobs))


def probabilities_after_refit(mixture: Any, rows: FittedRows, points: Floats) -> Floats:
    """For an unfitted mixture with a number of clusters. Only the paper's EM needs tents for them."""
    with one_blas_thread():
        search = search_of(mixture, rows)
        if mixture.preset == "paper":
            return last_of(_plain_runs(mixture, rows, search.init, mixture.n_components)).responsibilities(points)
        return result_of(find_clusters(search, mixture.n_components)).assignment.probabilities(points)


def _has_strays(mixture: Any) -> bool:
    return mixture.preset != "paper" and bool(mixture.outliers)


def _paper_steps(mixture: Any, rows: FittedRows, init: str | Ints, count: int | None) -> Steps:
    """The paper's EM cannot find the number of clusters, so the default search does that for it."""
    if count is None:
        count = (yield from choose_count(search_of(mixture, rows)))[0]
    yield from _plain_runs(mixture, rows, init, count)


def _plain_runs(mixture: Any, rows: FittedRows, init: str | Ints, count: int) -> Iterator[MixtureSnapshot]:
    """The steps of the first run. The others yield only the leader so far."""
    data = MixtureData(rows.sample, rows.known_shares, with_strays=False)
    runs = [(data, init, count, mixture.max_iter, mixture.tol, rows.seed + run) for run in range(mixture.n_init)]
    for best in plain_em(*runs[0]):
        if best.phase != "done":
            yield best
    for result in map_jobs(finish_plain_em, runs[1:], mixture.n_jobs):
        # A run that kept all its components answers the question that was asked, so it goes first.
        best = max(best, result, key=lambda run: (len(run.weights), run.log_likelihood))
        yield replace(best, phase="em", converged=False, notes=())
    yield best


def _checked_count(count: Any, distinct: int, dimension: int, observations: float) -> int | None:
    """The number of clusters, or None for "auto"."""
    if isinstance(count, str) and count == "auto":
        return None
    try:
        inputs.check_count("n_components", count)
    except InputError:
        raise InputError(f"n_components={count!r} cannot be used. Give a whole number, 1 or more, or 'auto'.") from None
    most = max(min(distinct, round(observations) // (dimension + 1)), 1)
    if count > most == distinct:
        raise InputError(
            f"{count} components are more than {distinct} distinct points can carry. Ask for at most {most}."
        )
    if count > most:
        raise InputError(
            f"{count} components are more than {distinct} distinct points can carry: each needs {dimension + 1} rows "
            f"in {dimension}-D. Ask for at most {most}, or add rows."
        )
    return int(count)


def _known_clusters(labels: ArrayLike | None, positions: Ints, count: int | None) -> Ints:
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


def _shares(known: Ints, positions: Ints, weights: Floats) -> Floats:
    """(L, n): the share of each distinct point's weight that is known to be in each of the first clusters."""
    used = positions >= 0
    masses = np.zeros((known.max() + 2, positions.max() + 1))
    np.add.at(masses, (known[used] + 1, positions[used]), weights[used])
    return np.asarray(masses[1:] / masses.sum(axis=0))


def _given_partition(labels: ArrayLike, positions: Ints, size: int, count: int | None) -> tuple[Ints, int]:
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
