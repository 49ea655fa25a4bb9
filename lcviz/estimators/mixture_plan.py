"""From a mixture's arguments to the steps that fit it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import ThreadpoolController

from lcviz.estimators import inputs
from lcviz.estimators.running import map_jobs
from lcviz_core.arrays import Ints
from lcviz_core.density.checks import unmasked
from lcviz_core.density.sample import prepare_rows
from lcviz_core.errors import InputError
from lcviz_core.mixture.data import UNKNOWN, MixtureData
from lcviz_core.mixture.fitting import MixtureFitter, Steps
from lcviz_core.mixture.paper import finish_plain_em, plain_em
from lcviz_core.mixture.search import Search
from lcviz_core.mixture.selection import MAX_COUNT
from lcviz_core.mixture.snapshot import FittedRows, MixtureSnapshot
from lcviz_core.mixture.starts import STARTS, mend_partition

Step = TypeVar("Step")
_blas_libraries = cache(ThreadpoolController)


def on_one_blas_thread(steps: Iterator[Step]) -> Iterator[Step]:
    """The search's matrices are tiny. On a busy machine, BLAS threads that wait for each other slow it sixfold."""
    while True:
        with _blas_libraries().limit(limits=1, user_api="blas"):
            try:
                step = next(steps)
            except StopIteration:
                return
        yield step


def start(
    mixture: Any, X: ArrayLike, sample_weight: ArrayLike | None, known_labels: ArrayLike | None
) -> tuple[FittedRows, Steps]:
    """Check everything, and return the steps without taking any."""
    with_strays = mixture.preset != "paper" and bool(mixture.outliers)
    sample, positions = prepare_rows(X, sample_weight, inputs.column_names(X), with_strays)
    count = _checked_count(mixture, sample.size, sample.dimension, sample.nominal_size)
    known = _known_clusters(known_labels, positions, sample.size, count)
    rows = FittedRows(sample, positions, known, int(inputs.make_random(mixture.random_state).integers(2**62)))
    init = mixture.init
    if isinstance(init, str):
        inputs.check_choice("init", init, STARTS)
    else:
        init, count = _given_partition(init, positions, sample.size, count)
    if mixture.preset == "paper":
        if count is None:
            raise InputError(
                "The paper's EM cannot choose the number of clusters. Give a number, or the default preset."
            )
        return rows, _plain_runs(mixture, rows, init, count)
    if isinstance(init, str):
        return rows, fitter(mixture, rows, init).steps(count)
    init, notes = mend_partition(sample.points, sample.weights * sample.nominal_size, init, init.max() + 1)
    steps = fitter(mixture, rows, init).steps(int(init.max()) + 1)
    return rows, (step and replace(step, notes=(*notes, *step.notes)) for step in steps)


def fitter(mixture: Any, rows: FittedRows, init: str | Ints) -> MixtureFitter:
    data = MixtureData.of(rows.sample, rows.known, with_strays=mixture.outliers)
    search = Search(data, init, mixture.n_init, rows.seed, partial(map_jobs, n_jobs=mixture.n_jobs))
    return MixtureFitter(search, mixture.max_iter, mixture.tol)


def _plain_runs(mixture: Any, rows: FittedRows, init: str | Ints, count: int) -> Iterator[MixtureSnapshot]:
    """The steps of the first run. The others yield only the leader so far."""
    data = MixtureData.of(rows.sample, rows.known, with_strays=False)
    runs = [(data, init, count, mixture.max_iter, mixture.tol, rows.seed + run) for run in range(mixture.n_init)]
    for best in plain_em(*runs[0]):
        if best.phase != "done":
            yield best
    for result in map_jobs(finish_plain_em, runs[1:], mixture.n_jobs):
        # A run that kept all its components answers the question that was asked, so it goes first.
        best = max(best, result, key=lambda run: (len(run.weights), run.log_likelihood))
        yield replace(best, phase="em", converged=False, notes=())
    yield best


def _checked_count(mixture: Any, distinct: int, dimension: int, observations: float) -> int | None:
    """The number of clusters, or None for "auto". This checks the other plain arguments too."""
    inputs.check_choice("preset", mixture.preset, ("default", "paper"))
    for name in ("n_init", "max_iter"):
        inputs.check_count(name, getattr(mixture, name))
    if mixture.tol is not None:
        inputs.check_number("tol", mixture.tol, 0)
    if not isinstance(mixture.outliers, bool | np.bool_):
        raise InputError(f"outliers={mixture.outliers!r} cannot be used. Give True or False.")
    count = mixture.n_components
    if isinstance(count, str) and count == "auto":
        return None
    try:
        inputs.check_count("n_components", count)
    except InputError:
        raise InputError(f"n_components={count!r} cannot be used. Give a whole number, 1 or more, or 'auto'.") from None
    most = max(min(distinct, int(observations) // (dimension + 1)), 1)
    if count > most:
        raise InputError(
            f"{count} components are more than {distinct} distinct points can carry: each needs {dimension + 1} rows "
            f"in {dimension}-D. Ask for at most {most}, or add rows."
        )
    return int(count)


def _known_clusters(labels: ArrayLike | None, positions: Ints, size: int, count: int | None) -> Ints:
    """For each of the sample's points. Equal rows with different labels count as unknown."""
    known = np.full(size, UNKNOWN)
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
    codes = kinds[codes] if kinds.max(initial=0) < (count or len(kinds)) else codes
    known[positions[used]] = codes
    known[positions[used][known[positions[used]] != codes]] = UNKNOWN
    return known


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
