"""Algorithm 1 of Rathke and Schnörr, as a generator of snapshots."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lcviz_core.density.tent import Tent
from lcviz_core.sample import WeightedSample
from lcviz_core.snapshots import PlaneSnapshot
from lcviz_core.sparse.descent import Descent
from lcviz_core.sparse.normalisation import tent_through_planes
from lcviz_core.sparse.objective import Objective
from lcviz_core.sparse.polish import polish
from lcviz_core.sparse.quadrature import Nodes, adapted_nodes, log_mass, midpoint_grid
from lcviz_core.sparse.settings import Settings
from lcviz_core.sparse.sites import pack
from lcviz_core.sparse.start import Start, find_start

_MOST_STEPS_A_ROUND = 4000
_FIRST_GAMMA = 3e-3  # Any smoother, and planes merge that the data would have kept apart.


def solve_sparse(
    sample: WeightedSample, settings: Settings, random: np.random.Generator, start: Start | None = None
) -> Iterator[PlaneSnapshot]:
    settings = settings.suited_to(sample.size, sample.dimension)
    data = pack(sample.points, sample.weights)
    rounds = _plan_rounds(settings, is_warm=start is not None)
    planes, guide = start or find_start(sample, data, settings, random)
    node_count = settings.node_count(sample.nominal_size, sample.dimension)
    nodes = midpoint_grid(guide, node_count) if settings.as_published else adapted_nodes(guide, node_count, random)
    descent = Descent(Objective(data, pack(*nodes), rounds[0][0]), planes, settings, sample)
    recorder = _Recorder(sample, descent, nodes, guide)
    yield recorder.snapshot("start")

    converged = False
    for number, (gamma, looseness) in enumerate(rounds):
        if number:
            descent.split(random)
            descent.restart(gamma)
            yield recorder.snapshot("split")
        for _ in range(_MOST_STEPS_A_ROUND):
            descent.step()
            yield recorder.snapshot("descend")
            descent.prune()
            if converged := descent.has_stalled(looseness):
                break

    descent.settle()
    last = recorder.snapshot("polish")
    tent = tent_through_planes(sample, last.whitened_planes, data)
    if settings.polish_steps:
        for heights, bound in polish(sample, tent, settings.polish_steps):
            last = replace(last, iteration=last.iteration + 1, objective=bound, polished=heights)
            yield last
        tent = last.tent()
    yield last.as_last(converged, tent)


def _plan_rounds(settings: Settings, is_warm: bool) -> list[tuple[float, float]]:
    """The γ of each descent, and how early it may stop. Only the last needs to be thorough."""
    rounds = [(settings.gamma, 3.0)] * settings.rounds + [(settings.gamma, 1.0)]
    if settings.rounds and not is_warm:
        rounds[0] = (max(settings.gamma, _FIRST_GAMMA), 3.0)
    return rounds


class _Recorder:
    def __init__(self, sample: WeightedSample, descent: Descent, nodes: Nodes, guide: Tent) -> None:
        self._sample, self._descent, self._nodes = sample, descent, nodes.points
        # On a line a run gains so little that the nodes' error in the total mass would show. The guide measures it.
        self._offset = sample.log_likelihood(1.0 + (log_mass(guide, nodes) if sample.dimension == 1 else 0.0))
        self._iteration = 0

    def snapshot(self, phase: str) -> PlaneSnapshot:
        descent = self._descent
        self._iteration += phase == "descend"
        planes, ids, doomed = descent.planes, descent.ids, descent.doomed
        if descent.alive_count < len(ids):
            planes, ids, doomed = planes.compress(descent.alive, axis=0), ids[descent.alive], doomed[descent.alive]
        return PlaneSnapshot(
            iteration=self._iteration,
            phase=phase,
            objective=self._offset - self._sample.total_weight * descent.evaluation.value,
            n_pieces=len(ids),
            sample=self._sample,
            gamma=descent.gamma,
            ids=ids,
            doomed=doomed,
            whitened_planes=planes,
            whitened_nodes=self._nodes,
        )
