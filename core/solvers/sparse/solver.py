"""Algorithm 1 of Rathke and Schnörr, as a generator of snapshots. Numbers in brackets are the paper's equations."""

import functools
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from lcviz_core.compute.packing import pack
from lcviz_core.density.max_affine.heights import heights_under_planes
from lcviz_core.density.quadrature import Nodes, log_mass
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.tent import Tent
from lcviz_core.solvers.forecast import UNNOTICED_SECONDS, forecast
from lcviz_core.solvers.snapshots import PlaneSnapshot
from lcviz_core.solvers.sparse import constants
from lcviz_core.solvers.sparse.descent import Descent, DescentStatus
from lcviz_core.solvers.sparse.polish import polish
from lcviz_core.solvers.sparse.presets import SparseSettings, settings_from
from lcviz_core.solvers.sparse.start import Start, find_start
from lcviz_core.solvers.sparse.summary import summary_of


def solve(sample: WeightedSample, random: np.random.Generator, **settings: Any) -> Iterator[PlaneSnapshot]:
    """The entry in the table of solvers."""
    return solve_sparse(sample, settings_from(**settings), random)


def expected_seconds(size: int, dimension: int) -> float:
    return forecast(size, dimension).seconds


def solve_sparse(
    sample: WeightedSample, settings: SparseSettings, random: np.random.Generator, start: Start | None = None
) -> Iterator[PlaneSnapshot]:
    """Fit the sample, from `start` if one is given.

    The start decides where the integration nodes lie. With very heavy tails it is far from the optimum, and the nodes
    miss much of the estimate. So a fit that has moved far is resumed once, on nodes that follow its own result.
    """
    steps = _algorithm_one(sample, settings, random, start)
    first = next(steps)
    yield first
    last = yield from _until_done(steps)
    gain = (last.objective - first.objective) / sample.total_weight
    has_moved_far = gain > constants.POOR_START_GAIN + constants.POOR_START_NATS / sample.nominal_size
    if has_moved_far and settings.splits and last.polished is None:  # A polish does not depend on those nodes.
        restart = Start(last.whitened_planes, last.tent())
        resumed = yield from _until_done(_algorithm_one(sample, settings, random, restart, last))
        last = resumed if resumed.objective > last.objective else replace(last, iteration=resumed.iteration)
    elif start is not None and not gain > -constants.POOR_START_GAIN:
        # A start that was fitted to other weights may have no nodes where these data lie. The planes then diverge.
        fresh = yield from _until_done(solve_sparse(sample, settings, random))
        last = last if last.objective > fresh.objective else fresh
    yield last


def _until_done(steps: Iterator[PlaneSnapshot]) -> Generator[PlaneSnapshot, None, PlaneSnapshot]:
    """Yields every step but the last, and returns that."""
    while (step := next(steps)).phase != "done":
        yield step
    return step


def _algorithm_one(
    sample: WeightedSample,
    settings: SparseSettings,
    random: np.random.Generator,
    start: Start | None,
    before: PlaneSnapshot | None = None,
) -> Iterator[PlaneSnapshot]:
    """The steps and the planes are numbered on from the step `before`, if there is one.

    The paper has one round and no polish; the further rounds and the polish both win back likelihood that pruning has
    lost.
    """
    data = pack(sample.points, sample.weights)

    planes, pilot = start or find_start(sample, data, settings, random)  # θ⁽⁰⁾: Section 2.4
    nodes = settings.place_nodes(pilot, settings.node_count(sample), random)  # Section 2.3, (2.16)
    descent = settings.descent(sample, pack(*nodes), settings.prune_threshold)  # (2.7), (2.17)
    summary = functools.cache(functools.partial(summary_of, sample, data, pilot))
    recorder = _Recorder(sample, descent, nodes, pilot, before.iteration if before else 0)
    ids = before.ids if before else np.arange(len(planes))
    status = DescentStatus.GO_ON
    next_id = ids.max() + 1
    for number, (gamma, tolerance, coarseness) in enumerate(settings.rounds(sample, descent, bool(start))):
        if number:
            planes, ids, _ = descent.living()
            new_planes = descent.split(random)
            planes = np.vstack([planes, new_planes])
            ids = np.concatenate([ids, next_id + np.arange(len(new_planes))])
            next_id += len(new_planes)
        descent.restart(planes, ids, gamma, summary(coarseness))
        yield recorder.snapshot("split" if number or before else "start")
        for _ in range(settings.max_steps):
            descent.step()  # θ⁽ᵏ⁺¹⁾ by L-BFGS: Section 2.2, (2.11) to (2.15)
            yield recorder.snapshot("descend")
            descent.prune()  # Section 2.5, (2.18)
            status = descent.judge(tolerance / settings.present_patience(sample, descent))  # Section 2.6
            if status is not DescentStatus.GO_ON:
                break
    descent.finish()

    last = recorder.snapshot("polish")  # θ^(final)
    if settings.will_polish(sample, descent):
        for heights, bound in polish(
            sample, heights_under_planes(sample, last.whitened_planes, data), settings, random
        ):
            last = replace(last, iteration=last.iteration + 1, objective=bound or last.objective, polished=heights)
            yield last
    if forecast(sample.size, sample.dimension).tent_seconds > UNNOTICED_SECONDS:
        yield replace(last, converged=status is DescentStatus.CONVERGED)  # A time limit may end the run here.
    yield last.as_last(status is DescentStatus.CONVERGED)  # Exact normalisation: Section 2.7, (2.20), (2.21)


class _Recorder:
    """Makes snapshots of the descent."""

    def __init__(self, sample: WeightedSample, descent: Descent, nodes: Nodes, pilot: Tent, iteration: int) -> None:
        self._sample = sample
        self._descent = descent
        self._nodes = nodes.points
        self._iteration = iteration
        # In 1-D the quadrature's error in the total mass exceeds all that a run gains. So that error is measured on the
        # pilot tent, whose mass is known, and taken out of the reported objective.
        self._offset = sample.log_likelihood(1.0 + (log_mass(pilot, nodes) if sample.dimension == 1 else 0.0))

    def snapshot(self, phase: str) -> PlaneSnapshot:
        if phase == "descend":
            self._iteration += 1
        coefficients, ids, doomed = self._descent.living()
        return PlaneSnapshot(
            iteration=self._iteration,
            phase=phase,
            objective=self._offset - self._sample.total_weight * self._descent.value,
            n_pieces=len(ids),
            sample=self._sample,
            gamma=self._descent.gamma,
            ids=ids,
            doomed=doomed,
            whitened_planes=coefficients,
            whitened_nodes=self._nodes,
        )
