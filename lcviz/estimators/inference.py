"""Resampling: is log-concavity plausible, and how sure is the estimate?"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lcviz.estimators import inputs
from lcviz.estimators.running import map_jobs
from lcviz_core.arrays import Floats
from lcviz_core.density.sample import WeightedSample
from lcviz_core.errors import InputError
from lcviz_core.inference.bands import intervals, prepare_bootstrap, resampled_errors
from lcviz_core.inference.ties import observations_in
from lcviz_core.inference.universal import split_evidence

_MAX_OBSERVATIONS = 2_000_000
N_SPLITS = 20


class LogConcavityTest(NamedTuple):
    p_value: float  # Small if the data is not log-concave. It is 1 when nothing speaks against that.
    direction: Floats  # (d,) the unit vector for which X @ direction spoke most against it
    log_e_value: float  # The evidence in nats, which goes on growing where the p-value underflows
    n_observations: float  # What the rows, with their ties and weights, counted as
    done: int  # Splits so far
    total: int


class Bands(NamedTuple):
    lower: Floats  # Densities, not their logarithms
    upper: Floats
    done: int
    total: int


def iter_log_concavity_test(
    sample: WeightedSample, n_splits: int = N_SPLITS, n_jobs: int | None = None, random_state: inputs.Seed = 0
) -> Iterator[LogConcavityTest]:
    """The universal test, split by split. Splits still to come count as zero, so stopping early keeps the level."""
    inputs.check_count("n_splits", n_splits)
    observations = observations_in(sample)
    jobs = [(sample, observations, seed) for seed in inputs.make_random(random_state).integers(2**62, size=n_splits)]
    log_e_value, strongest = -math.inf, None
    for done, evidence in enumerate(map_jobs(split_evidence, jobs, n_jobs), 1):
        log_e_value = float(np.logaddexp(log_e_value, evidence.log_e_value - math.log(n_splits)))
        if strongest is None or evidence.log_e_value > strongest.log_e_value:
            strongest = evidence
        p_value = math.exp(-max(log_e_value, 0.0))
        yield LogConcavityTest(p_value, strongest.direction, log_e_value, observations.total, done, n_splits)


def iter_bands(
    sample: WeightedSample,
    x: ArrayLike,
    level: float = 0.95,
    n_resamples: int = 200,
    n_jobs: int | None = None,
    random_state: inputs.Seed = 0,
) -> Iterator[Bands]:
    """Pointwise confidence bands for a 1-D density, from the resamples so far."""
    inputs.check_count("n_resamples", n_resamples)
    inputs.check_number("level", level, 0, 1)
    points = inputs.query_points(x, 1, None, "the density")
    bootstrap = prepare_bootstrap(sample, _resample_size(sample), points[:, 0])
    jobs = [(bootstrap, seed) for seed in inputs.make_random(random_state).integers(2**62, size=n_resamples)]
    errors = np.empty((n_resamples, len(points)))
    for done, error in enumerate(map_jobs(resampled_errors, jobs, n_jobs), 1):
        errors[done - 1] = error
        if done <= 10 or done % (n_resamples // 50 + 1) == 0 or done == n_resamples:
            lower, upper = intervals(bootstrap, errors[:done], level)
        yield Bands(lower, upper, done, n_resamples)


def _resample_size(sample: WeightedSample) -> int:
    if sample.observations > _MAX_OBSERVATIONS:
        raise InputError(
            f"The weights stand for {sample.observations:,.0f} observations, and at most {_MAX_OBSERVATIONS:,} can be "
            "resampled. If they are not counts, divide them by their sum."
        )
    return max(round(sample.observations), sample.dimension + 2)
