"""The test of log-concavity on the sidebar's data, or on each of its groups."""

from collections.abc import Iterator
from typing import NamedTuple

from lcviz.app.plots.packing import Record
from lcviz.app.plots.projection import direction_record, projection_chart
from lcviz.app.state.groups import groups_of
from lcviz.data.dataset import Dataset
from lcviz.estimators.inference import N_SPLITS, LogConcavityTest, iter_log_concavity_test
from lcviz_core.density.sample import prepare_sample
from lcviz_core.errors import InputError


class Verdicts(NamedTuple):
    tests: dict[str, LogConcavityTest | None]  # By label, or "" for all rows. None for a group that has no density
    done: int
    total: int
    worst: str = ""  # The label with the most evidence against it, which the rest is about
    direction: Record | None = None  # For the main picture
    chart: Record | None = None  # Of the projection


def iter_verdicts(dataset: Dataset, by_group: bool) -> Iterator[Verdicts]:
    """Each item stands by itself, since the test keeps its level when it is stopped early."""
    samples = {"": (dataset.points, dataset.weights)}
    if by_group:
        groups = groups_of(dataset)
        samples = {name: groups.sample(code) for code, name in enumerate(groups.names)}
    verdicts, most = Verdicts({}, 0, N_SPLITS * len(samples)), None
    for place, (label, rows) in enumerate(samples.items()):
        try:
            sample = prepare_sample(*rows)
        except InputError:
            yield (verdicts := verdicts._replace(tests=verdicts.tests | {label: None}, done=N_SPLITS * (place + 1)))
            continue
        for test in iter_log_concavity_test(sample):
            if most is None or test.log_e_value > most.log_e_value:
                if most is None or label != verdicts.worst or (test.direction != most.direction).any():
                    verdicts = verdicts._replace(
                        worst=label,
                        direction=direction_record(sample, test.direction),
                        chart=projection_chart(sample, test.direction, dataset.names),
                    )
                most = test
            yield (
                verdicts := verdicts._replace(tests=verdicts.tests | {label: test}, done=N_SPLITS * place + test.done)
            )
