"""Whether a fit can be trusted: the test of log-concavity, on all rows or on each group, and bootstrap bands."""

from collections.abc import Iterator
from typing import NamedTuple

from lcviz.analysis.groups import groups_of
from lcviz.analysis.value import Analysis
from lcviz.estimators import inference
from lcviz.estimators.density import LogConcaveDensity, sample_of
from lcviz.estimators.inference import N_SPLITS, Bands, LogConcavityTest
from lcviz_core.arrays import Floats
from lcviz_core.density.sample import WeightedSample, prepare_sample
from lcviz_core.errors import InputError


class Evidence(NamedTuple):
    label: str
    sample: WeightedSample
    test: LogConcavityTest


class Verdicts(NamedTuple):
    tests: dict[str, LogConcavityTest | None]  # By label, or "" for all rows. None for a group that has no density
    done: int
    total: int
    worst: Evidence | None = None  # The most against log-concavity so far


def iter_verdicts(analysis: Analysis, most_groups: int = 0, n_jobs: int | None = None) -> Iterator[Verdicts]:
    """By group, if `most_groups` is given. Each item stands by itself: the test keeps its level if it is stopped."""
    samples = {"": (analysis.dataset.points, analysis.dataset.weights)}
    if most_groups:
        groups = groups_of(analysis, most_groups)
        samples = {name: groups.sample(code) for code, name in enumerate(groups.names)}
    tests: dict[str, LogConcavityTest | None] = {}
    total, worst = N_SPLITS * len(samples), None
    for place, (label, rows) in enumerate(samples.items()):
        try:
            sample = prepare_sample(*rows)
        except InputError:
            yield Verdicts(tests := tests | {label: None}, N_SPLITS * (place + 1), total, worst)
            continue
        for test in inference.iter_log_concavity_test(sample, N_SPLITS, n_jobs, analysis.choices.seed):
            if worst is None or test.log_e_value > worst.test.log_e_value:
                worst = Evidence(label, sample, test)
            yield Verdicts(tests := tests | {label: test}, N_SPLITS * place + test.done, total, worst)


def iter_bands(fit: LogConcaveDensity, x: Floats) -> Iterator[Bands]:
    return inference.iter_bands(sample_of(fit), x)
