"""Steps that visit the nodes once, and the data many times.

With each node held in its present cell, the integral can only be overstated, and is a smooth convex function of each
plane by itself. The moments of the density on a plane's cell give a quadratic model of that function. So a step
computes those moments, and minimises the model plus the data term, which has all the kinks and costs far less. In the
model a plane always keeps its cell, so no plane is lost because a step overshoots.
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

_NOISE = 1e-7  # Rounding in float32 can raise the objective by this much.


class FrozenCells(Descent):
    """The default descent. The kernels take the planes 16 at a time, so a pruned plane keeps its row in the packed
    array until enough have been pruned to make compacting worthwhile.
    """

    def __init__(self, sample: WeightedSample, nodes: Packed, prune_threshold: float) -> None:
        super().__init__(sample, nodes, prune_threshold)
        self._data: Packed | None = None
        self._at_nodes = PlaneObjective(None, nodes, HARD_GAMMA)
        self._has_small_weights = sample.weights.min() * sample.nominal_size < 0.1
        self._slack = constants.FIRST_SLACK

    def restart(self, planes: Floats, ids: Ints, gamma: float, data: Packed) -> None:
        if data is not self._data:
            self._data = data
            self._at_data = PlaneObjective(
                data, None, gamma, 1 / (constants.SHARP_RADIUS * self._sample.deviations), constants.CUT_OFF
            )
        self.gamma = gamma
        self._at_data.smoothing = self._at_data.smoothing._replace(gamma=float(gamma))
        self._planes = pack_planes(planes)
        self._live_rows = np.arange(len(ids))
        self._ids = ids
        self._doomed = np.zeros(len(ids), np.bool_)
        self._memory = surrogate.empty_memory(len(self._planes), self._sample.dimension)
        self._idle_steps = 0
        self._evaluate()
        self._values = [self.value]

    def step(self) -> None:
        before = self._planes.copy()
        value = self.value
        slack = self._listed_slack
        should_compact = len(self._live_rows) + WIDTH <= 0.9 * len(self._planes)
        # Other threads can list the candidate planes of the nodes during the step, using the planes from before it.
        # Outdated candidates can only overstate the integral.
        screens_meanwhile = self._at_nodes.is_shared and not should_compact
        if screens_meanwhile:
            self._at_nodes.find_candidates(before, meanwhile=self._improve)
        else:
            self._improve()
        if should_compact:
            before = pack_planes(before[self._live_rows])
            self._planes = pack_planes(self._planes[self._live_rows])
            self._memory = surrogate.keep_planes(self._memory, self._live_rows, len(self._planes))
            self._live_rows = np.arange(len(self._live_rows))
        self._evaluate(has_node_candidates=screens_meanwhile)
        self._adapt_slack(slack, self._data_term - self._expected_data_term)
        has_moved = self.value <= value + _NOISE or self._back_off(before, value)
        self._idle_steps = 0 if has_moved and self._gain > 0 else self._idle_steps + 1
        self._values.append(self.value)
        at_data = self._at_data.sums.gradient
        at_nodes = self._at_nodes.sums.gradient
        counts = at_nodes[:, self._sample.dimension + 1]
        excesses = at_data[:, 0] + at_nodes[:, 0]
        self._doomed = self._find_inactive(counts, excesses)[self._live_rows]

    def living(self) -> tuple[Floats, Ints, Bools]:
        planes = self._planes.take(self._live_rows, axis=0)[:, : self._sample.dimension + 1]
        return planes.astype(float), self._ids, self._doomed

    def prune(self) -> None:
        gone = self._live_rows[self._doomed]
        if not len(gone):
            return
        kept = ~self._doomed
        self._planes[gone, 0] = PRUNED
        self._live_rows = self._live_rows[kept]
        self._ids = self._ids[kept]
        self._doomed = self._doomed[kept]
        # At the default threshold the pruned planes held almost no nodes or data, so the sums and candidates stay
        # valid. A higher threshold, or points of very small weight, call for a new evaluation.
        if self._prune_threshold > 0.1:
            self._evaluate()
        elif self._has_small_weights or self._prune_threshold > 1e-3:
            self._visit_data()
            self.value = self._data_term + self.integral

    def judge(self, tolerance: float) -> DescentStatus:
        """The descent has converged when the last few steps together gain little total log-likelihood.

        Steps that cannot move have met the limit of float32. That is convergence only if the mass is right.
        """
        size = self._sample.nominal_size
        values = self._values
        has_unit_mass = abs(1 - self.integral) <= 10 * MASS_TOLERANCE * max(tolerance, 1)
        if math.isnan(self._gain + self.value):
            return DescentStatus.FAILED
        if self._idle_steps >= constants.WINDOW:
            return DescentStatus.CONVERGED if has_unit_mass else DescentStatus.FAILED
        nats = constants.WINDOW_NATS * tolerance * math.sqrt(max(size, 100) / 500)
        has_levelled_off = len(values) > constants.WINDOW and values[-constants.WINDOW - 1] - values[-1] <= nats / size
        return DescentStatus.CONVERGED if has_unit_mass and has_levelled_off else DescentStatus.GO_ON

    def split(self, random: np.random.Generator) -> Floats:
        return split_planes(self._at_data, self._at_nodes, self._planes, self._sample.nominal_size, random)

    def _improve(self) -> None:
        sample = self._sample
        data_term = self._data_term
        model = surrogate.IntegralModel(
            self._at_nodes.sums.moments, sample.deviations, constants.RIDGE_POINTS / sample.nominal_size
        )
        expected, change = surrogate.improve(
            self._at_data, self._planes, data_term, model, self._memory, constants.INNER_STEPS
        )
        self._expected_data_term = expected
        self._gain = data_term - expected - change

    def _adapt_slack(self, used: float, unseen: float) -> None:
        """Widen or narrow the margin within which a plane is listed as a candidate at a data point.

        `unseen` is the rise in the data term that the step missed, because the planes that caused it were not listed.
        The next step's candidates are already listed, so a change acts a step late. It therefore starts from the margin
        that this step `used`, or one shortage would widen the margin twice.
        """
        if unseen > 0.2 * self._gain + _NOISE:
            self._slack = max(self._slack, 2.5 * used)
        elif unseen <= 0.02 * self._gain:
            self._slack = max(0.7 * self._slack, self.gamma)

    def _back_off(self, before: Singles, value: float) -> bool:
        """Shorten a step that raised the objective, because it went beyond where the model or the candidates hold.

        If no shorter step helps, return to `before`, clear the memory of L-BFGS, and return False.
        """
        move = self._planes - before
        for length in (0.4, 0.1, 0.0):
            self._planes = before + length * move if length else before
            self._evaluate()
            if length and self.value <= value:
                return True
        self._memory.products[:] = 0
        return False

    def _visit_data(self) -> None:
        self._listed_slack = self._slack
        self._data_term = self._at_data.evaluate(self._planes, self._slack, constants.TIE_CURVATURE)[0]

    def _evaluate(self, has_node_candidates: bool = False) -> None:
        if not has_node_candidates:
            self._at_nodes.find_candidates(self._planes)
        self.integral = self._at_nodes.sum_terms(self._planes, 0.0, meanwhile=self._visit_data)[1]
        self.value = self._data_term + self.integral
