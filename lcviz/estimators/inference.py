"""Resampling: is log-concavity plausible, and how sure is the estimate?"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lcviz.estimators import inputs
from lcviz.estimators.running import map_jobs
from lcviz_core.arrays import Floats
from lcviz_core.compute.lazy import last_of
from lcviz_core.density.sample import WeightedSample, prepare_sample
from lcviz_core.density.tent import Tent
from lcviz_core.errors import InputError
from lcviz_core.geometry.moments import weighted_moments
from lcviz_core.inference.ties import observations_in
from lcviz_core.inference.universal import split_evidence
from lcviz_core.solvers.table import automatic_solver

_MAX_OBSERVATIONS = 2_000_000
N_SPLITS = 20


class LogConcavityTest(NamedTuple):
    p_value: float  # Small if the data is not log-concave. It is 1 when nothing speaks against that.
    direction: Floats  # (d,) the unit vector for which X @ direction spoke most against it
    log_e_value: float  # The evidence in nats, which goes on growing where the p-value underflows
    n_observations: float  # What the rows, with their ties and weights, counted as
    done: int  # Splits so far
    total: int


class TraceTest(NamedTuple):
    statistic: float
    p_value: float  # Small if the data is not log-concave
    done: int  # Resamples so far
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


def iter_trace_test(
    sample: WeightedSample, n_resamples: int = 99, n_jobs: int | None = None, random_state: inputs.Seed = 0
) -> Iterator[TraceTest]:
    """Chen and Samworth's test. The fit has less variance than the data, and far less if the data is not log-concave.

    It rejects too often where the log density is linear, and above 1-D. The trace is taken after whitening, so that
    the answer does not depend on the columns' units.
    """
    inputs.check_count("n_resamples", n_resamples)
    random, size = inputs.make_random(random_state), _resample_size(sample)
    tent = _quick_fit(sample, random)  # Not the user's fit: the data must get the same treatment as the resamples.
    statistic, as_large = _lost_variance(sample, tent), 0
    jobs = [(tent, size, seed) for seed in random.integers(2**62, size=n_resamples)]
    for done, resampled in enumerate(map_jobs(_resampled_statistic, jobs, n_jobs), 1):
        as_large += resampled >= statistic
        yield TraceTest(statistic, (1 + as_large) / (1 + done), done, n_resamples)


def iter_bands(
    sample: WeightedSample,
    x: ArrayLike,
    level: float = 0.95,
    n_resamples: int = 200,
    n_jobs: int | None = None,
    random_state: inputs.Seed = 0,
) -> Iterator[Bands]:
    """Pointwise percentile bands from resampling the rows."""
    inputs.check_count("n_resamples", n_resamples)
    inputs.check_number("level", level, 0, 1)
    points, size = inputs.query_points(x, 1, None, "the density"), _resample_size(sample)
    jobs = [(sample, size, points, seed) for seed in inputs.make_random(random_state).integers(2**62, size=n_resamples)]
    curves = np.empty((n_resamples, len(points)))
    for done, curve in enumerate(map_jobs(_resampled_curve, jobs, n_jobs), 1):
        curves[done - 1] = curve
        if done <= 10 or done % (n_resamples // 50 + 1) == 0 or done == n_resamples:
            lower, upper = np.quantile(curves[:done], [(1 - level) / 2, (1 + level) / 2], axis=0)
        yield Bands(lower, upper, done, n_resamples)


def _resample_size(sample: WeightedSample) -> int:
    if sample.observations > _MAX_OBSERVATIONS:
        raise InputError(
            f"The weights stand for {sample.observations:,.0f} observations, and at most {_MAX_OBSERVATIONS:,} can be "
            "resampled. If they are not counts, divide them by their sum."
        )
    return max(round(sample.observations), sample.dimension + 2)


def _quick_fit(sample: WeightedSample, random: np.random.Generator) -> Tent:
    return last_of(automatic_solver(sample.dimension).solve(sample, random, preset="quick")).tent()


def _lost_variance(sample: WeightedSample, tent: Tent) -> float:
    return float(np.trace(weighted_moments(sample.points, sample.weights)[1] - tent.whitened_moments[1]))


def _resampled_statistic(tent: Tent, size: int, seed: int) -> float:
    random = np.random.default_rng(seed)
    sample = prepare_sample(tent.whitened_sample(size, random))
    return _lost_variance(sample, _quick_fit(sample, random))


def _resampled_curve(sample: WeightedSample, size: int, points: Floats, seed: int) -> Floats:
    random = np.random.default_rng(seed)
    shares = sample.weights / sample.weights.sum()
    for _ in range(100):  # One repeated point has no estimate.
        counts = random.multinomial(size, shares)
        if np.count_nonzero(counts) > 1:
            return np.exp(_quick_fit(prepare_sample(sample.original, counts), random).log_density(points))
    raise InputError("Nearly all the weight lies on one point, so resamples have no density. Use more even weights.")
