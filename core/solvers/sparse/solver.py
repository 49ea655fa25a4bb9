"""Algorithm 1 of Rathke and Schnörr, as a generator of snapshots. Numbers in brackets are the paper's equations."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from lcviz_core.compute.packing import pack
from lcviz_core.density.max_affine.heights import tent_through_planes
from lcviz_core.density.max_affine.objective import Objective
from lcviz_core.density.quadrature import Nodes, log_mass
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.tent import Tent
from lcviz_core.solvers.r_algorithm import polish
from lcviz_core.solvers.snapshots import PlaneSnapshot
from lcviz_core.solvers.sparse.descent import Descent
from lcviz_core.solvers.sparse.presets import Settings, settings_from
from lcviz_core.solvers.sparse.splitting import split_planes
from lcviz_core.solvers.sparse.start import Start, find_start
from lcviz_core.solvers.sparse.stopping import Verdict


def solve(sample: WeightedSample, random: np.random.Generator, **settings: Any) -> Iterator[PlaneSnapshot]:
    """The entry in the table of solvers."""
    return solve_sparse(sample, settings_from(**settings), random)


def solve_sparse(
    sample: WeightedSample, settings: Settings, random: np.random.Generator, start: Start | None = None
) -> Iterator[PlaneSnapshot]:
    """The paper has one round and no polish. Both additions win back planes that pruning has lost."""
    settings = settings.suited_to(sample.size, sample.dimension)
    rounds = settings.plan_rounds(is_warm=start is not None)
    data = pack(sample.points, sample.weights)

    first_planes, pilot = start or find_start(sample, data, settings, random)  # θ⁽⁰⁾: Section 2.4
    nodes = settings.place_nodes(pilot, settings.node_count(sample), random)  # Section 2.3, (2.16)
    objective = Objective(data, pack(*nodes), rounds[0].gamma)  # L_γ and its gradient: (2.7), (2.17), Appendix A
    descent = Descent(objective, first_planes, sample, settings.step_rule(), settings.prune_threshold)
    recorder = _Recorder(sample, descent, nodes, pilot)
    yield recorder.snapshot("start")

    verdict = Verdict.GO_ON
    for number, (gamma, tolerance_factor) in enumerate(rounds):
        if number:
            descent.drop_pruned()
            descent.restart(gamma, split_planes(objective, descent.planes.coefficients, sample.nominal_size, random))
            yield recorder.snapshot("split")
        stopping_rule = settings.stopping_rule(sample.nominal_size, settings.patience, tolerance_factor)
        for _ in range(settings.max_steps):
            direction = descent.find_direction()  # p⁽ᵏ⁾ by L-BFGS: (2.11)
            step = descent.search_line(direction)  # λ_k by backtracking: (2.12)
            descent.take(step)  # θ⁽ᵏ⁺¹⁾, and the update of H: (2.13), (2.15)
            descent.mark_inactive()  # Section 2.5, (2.18)
            yield recorder.snapshot("descend")
            descent.prune()
            if (verdict := stopping_rule.judge(descent)) is not Verdict.GO_ON:  # Section 2.6, (2.19)
                break
    descent.prune_fully()

    last = recorder.snapshot("polish")  # θ^(final)
    tent = tent_through_planes(sample, last.whitened_planes, data)  # Exact normalisation: Section 2.7, (2.20), (2.21)
    if settings.polish_steps:
        for heights, bound in polish(sample, tent, settings.polish_steps):
            last = replace(last, iteration=last.iteration + 1, objective=bound, polished=heights)
            yield last
        tent = last.tent()
    yield last.as_last(verdict is Verdict.CONVERGED, tent)


class _Recorder:
    """Makes snapshots of the descent."""

    def __init__(self, sample: WeightedSample, descent: Descent, nodes: Nodes, pilot: Tent) -> None:
        self._sample, self._descent, self._nodes = sample, descent, nodes.points
        # In 1-D a run gains so little that the nodes' error in the total mass would show. The pilot measures it.
        self._offset = sample.log_likelihood(1.0 + (log_mass(pilot, nodes) if sample.dimension == 1 else 0.0))
        self._iteration = 0

    def snapshot(self, phase: str) -> PlaneSnapshot:
        self._iteration += phase == "descend"
        coefficients, ids, marked = self._descent.planes.living()
        return PlaneSnapshot(
            iteration=self._iteration,
            phase=phase,
            objective=self._offset - self._sample.total_weight * self._descent.evaluation.value,
            n_pieces=len(ids),
            sample=self._sample,
            gamma=self._descent.gamma,
            ids=ids,
            doomed=marked,
            whitened_planes=coefficients,
            whitened_nodes=self._nodes,
        )
