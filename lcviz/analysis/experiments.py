"""The paper's experiments, on points that are no table's."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lcviz.analysis.density import iter_estimate
from lcviz.analysis.race import TimedSteps
from lcviz.estimators.running import on_one_thread
from lcviz_core.arrays import Floats
from lcviz_core.density.quadrature import Nodes, adapted_nodes, log_mass, midpoint_grid
from lcviz_core.density.sample import WeightedSample, prepare_sample
from lcviz_core.density.tent import Tent
from lcviz_core.geometry.envelope import Triangulation
from lcviz_core.solvers.r_algorithm import HeightObjective, r_algorithm
from lcviz_core.solvers.snapshots import PlaneSnapshot
from lcviz_core.solvers.sparse.presets import PRESETS
from lcviz_core.solvers.sparse.solver import solve_sparse


class Trial(NamedTuple):
    fit: Any  # The solver's last snapshot
    seconds: float


def timed_fit(points: Floats, **arguments: Any) -> Trial:
    """One fit, by the clock of its own thread."""
    timed = TimedSteps(iter_estimate(points, **arguments))
    timed.run_until(math.inf)
    return Trial(timed.latest, timed.seconds)


def iter_from_start(points: Floats, gamma: float | None) -> Iterator[PlaneSnapshot]:
    """The paper's method, from a few planes that were fitted at this γ; or without one, from a kernel estimate."""
    settings = replace(PRESETS["paper"], init="kernel")
    if gamma is not None:
        plan = settings.smooth_start
        settings = replace(settings, init="smooth", smooth_start=plan._replace(gammas=(gamma,) * len(plan.gammas)))
    return on_one_thread(solve_sparse(prepare_sample(points), settings, np.random.default_rng(0)))


def _random_nodes(tent: Tent, count: int, random: np.random.Generator) -> Nodes:
    flat, volume = replace(tent, heights=np.zeros_like(tent.heights)), tent.determinants.sum() / 2
    return Nodes(flat.whitened_sample(count, random).astype(np.float32), np.full(count, volume / count))


_RULES = {"paper": midpoint_grid, "default": adapted_nodes, "random": _random_nodes}


def integration_errors(tents: Sequence[Tent], count: int) -> dict[str, float]:
    """For each way to place nodes in a plane, the root mean square error of these densities' mass."""
    random = np.random.default_rng(0)
    return {
        name: float(np.sqrt(np.mean([np.expm1(log_mass(tent, rule(tent, count, random))) ** 2 for tent in tents])))
        for name, rule in _RULES.items()
    }


class FewHeights(HeightObjective):
    """The triangulated solver's objective, with all but the first `count` poles held still."""

    def __init__(self, sample: WeightedSample, count: int) -> None:
        super().__init__(sample)
        self._sample, self._is_free = sample, np.arange(sample.size) < count

    def __call__(self, heights: Floats) -> tuple[float, Floats, Triangulation]:
        value, gradient, triangulation = super().__call__(heights)
        return value, gradient * self._is_free, triangulation

    def score(self, heights: Floats) -> float:
        """On the scale of the log-likelihood, which it equals while every pole touches the tent."""
        return self._sample.log_likelihood(-self(heights)[0])

    def path(self, heights: Floats, step_length: float, steps: int) -> Floats:
        """The start, and each point that the r-algorithm tries."""
        trials = r_algorithm(self, heights, self._sample.weights, step_length)
        return np.array([heights, *(trial[0] for trial in itertools.islice(trials, steps))])
