"""Steps that visit the nodes once, and the data many times.

With each node held in its present cell, the integral can only be overstated, and is a smooth convex function of each
plane by itself. Its cell's moments describe it. So a step takes those moments, and minimises that model plus the data
term, which has all the kinks and costs far less. A plane always keeps its cell in the model, so that none is lost by
overshooting.
"""

import math

import numpy as np

from lcviz_core.arrays import Bools, Floats, Ints, Singles
from lcviz_core.compute.packing import Packed
from lcviz_core.compute.simd import WIDTH
from lcviz_core.density.max_affine.kernel import PRUNED
from lcviz_core.density.max_affine.objective import HARD_GAMMA, PlaneObjective, pack_planes
from lcviz_core.density.sample import WeightedSample
from lcviz_core.solvers.sparse import constants, surrogate
from lcviz_core.solvers.sparse.descent import MASS_TOLERANCE, Descent, DescentStatus
from lcviz_core.solvers.sparse.splitting import split_planes

_NOISE = 1e-7  # float32 can raise the objective by this much.


class FrozenCells(Descent):
    """The kernels take the planes in whole vectors, so a pruned one keeps its place until enough have gone."""

    def __init__(self, sample: WeightedSample, nodes: Packed, prune_threshold: float) -> None:
        super().__init__(sample, nodes, prune_threshold)
        self._data: Packed | None = None
        self._at_nodes = PlaneObjective(None, nodes, HARD_GAMMA)
        self._has_light_points = sample.weights.min() * sample.nominal_size < 0.1
        self._slack = constants.FIRST_SLACK

    def restart(self, planes: Floats, ids: Ints, gamma: float, data: Packed) -> None:
        if data is not self._data:
            self._data = data
            self._at_data = PlaneObjective(
                data, None, gamma, 1 / (constants.SHARP_RADIUS * self._sample.deviations), constants.CUT_OFF
            )
        self.gamma, self._at_data.smoothing = gamma, self._at_data.smoothing._replace(gamma=float(gamma))
        self._planes, self._places, self._ids = pack_planes(planes), np.arange(len(ids)), ids
        self._doomed = np.zeros(len(ids), np.bool_)
        self._memory = surrogate.empty_memory(len(self._planes), self._sample.dimension)
        self._idle_steps = 0
        self._evaluate()
        self._values = [self.value]

    def step(self) -> None:
        before, value = self._planes.copy(), self.value
        is_due_to_shrink = len(self._places) + WIDTH <= 0.9 * len(self._planes)
        # Other threads can find the nodes' candidates during the step, for the planes as they were before it. That
        # can only overstate the integral.
        if overlaps := self._at_nodes.is_shared and not is_due_to_shrink:
            self._at_nodes.find_candidates(before, meanwhile=self._improve)
        else:
            self._improve()
        if is_due_to_shrink:
            before, self._planes = pack_planes(before[self._places]), pack_planes(self._planes[self._places])
            self._memory = surrogate.keep_planes(self._memory, self._places, len(self._planes))
            self._places = np.arange(len(self._places))
        self._evaluate(has_node_candidates=overlaps)
        self._adapt_slack(self._data_term - self._expected_data_term)
        has_moved = self.value <= value + _NOISE or self._back_off(before, value)
        self._idle_steps = 0 if has_moved and self._gain > 0 else self._idle_steps + 1
        self._values.append(self.value)
        at_data, at_nodes = self._at_data.sums.gradient, self._at_nodes.sums.gradient
        counts, excesses = at_nodes[:, self._sample.dimension + 1], at_data[:, 0] + at_nodes[:, 0]
        self._doomed = self._find_inactive(counts, excesses)[self._places]

    def living(self) -> tuple[Floats, Ints, Bools]:
        planes = self._planes.take(self._places, axis=0)[:, : self._sample.dimension + 1]
        return planes.astype(float), self._ids, self._doomed

    def prune(self) -> None:
        gone = self._places[self._doomed]
        if not len(gone):
            return
        kept = ~self._doomed
        self._planes[gone, 0] = PRUNED
        self._places, self._ids, self._doomed = self._places[kept], self._ids[kept], self._doomed[kept]
        # Usually they held next to nothing, so that the sums and the candidates stay valid.
        if self._prune_threshold > 0.1:
            self._evaluate()
        elif self._has_light_points or self._prune_threshold > 1e-3:
            self._visit_data()
            self.value = self._data_term + self.integral

    def judge(self, tolerance: float) -> DescentStatus:
        """Several steps together must gain little, in nats of the total log-likelihood.

        Steps that cannot move have met the limit of float32. That is convergence only if the mass is right.
        """
        size, values = self._sample.nominal_size, self._values
        has_unit_mass = abs(1 - self.integral) <= 10 * MASS_TOLERANCE * max(tolerance, 1)
        if math.isnan(self._gain + self.value):
            return DescentStatus.FAILED
        if self._idle_steps >= constants.WINDOW:
            return DescentStatus.CONVERGED if has_unit_mass else DescentStatus.FAILED
        nats = (
            constants.WINDOW_NATS * tolerance * math.sqrt(max(size, 100) / 500 * max(size / constants.LARGE_SAMPLE, 1))
        )
        has_levelled_off = len(values) > constants.WINDOW and values[-constants.WINDOW - 1] - values[-1] <= nats / size
        return DescentStatus.CONVERGED if has_unit_mass and has_levelled_off else DescentStatus.GO_ON

    def split(self, random: np.random.Generator) -> Floats:
        return split_planes(self._at_data, self._at_nodes, self._planes, self._sample.nominal_size, random)

    def _improve(self) -> None:
        sample, data_term = self._sample, self._data_term
        model = surrogate.Model(
            self._at_nodes.sums.moments, sample.deviations, constants.RIDGE_POINTS / sample.nominal_size
        )
        steps = constants.INNER_STEPS * (2 if sample.dimension > 2 and sample.size <= constants.FEW_POINTS else 1)
        expected, change = surrogate.improve(self._at_data, self._planes, data_term, model, self._memory, steps)
        self._expected_data_term, self._gain = expected, data_term - expected - change

    def _adapt_slack(self, unseen: float) -> None:
        """`unseen` is what the data term rose by at points where the rising plane was no candidate."""
        if unseen > 0.2 * self._gain + _NOISE:
            self._slack *= 3
        elif unseen <= 0.02 * self._gain:
            self._slack = max(0.7 * self._slack, self.gamma)

    def _back_off(self, before: Singles, value: float) -> bool:
        """The model or the candidates did not hold so far. Go a part of the way, or else stay and forget the steps."""
        move = self._planes - before
        for length in (0.4, 0.1, 0.0):
            self._planes = before + length * move if length else before
            self._evaluate()
            if length and self.value <= value:
                return True
        self._memory.products[:] = 0
        return False

    def _visit_data(self) -> None:
        self._data_term = self._at_data.evaluate(self._planes, self._slack, constants.TIE_CURVATURE)[0]

    def _evaluate(self, has_node_candidates: bool = False) -> None:
        if not has_node_candidates:
            self._at_nodes.find_candidates(self._planes)
        self.integral = self._at_nodes.sum_terms(self._planes, 0.0, meanwhile=self._visit_data)[1]
        self.value = self._data_term + self.integral
