"""The settings of the sparse solver, and their presets."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from lcviz_core.density.quadrature import Nodes, adapted_nodes, midpoint_grid
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.tent import Tent
from lcviz_core.solvers.sparse import constants
from lcviz_core.solvers.sparse.descent import Descent
from lcviz_core.solvers.sparse.frozen_cells import FrozenCells
from lcviz_core.solvers.sparse.paper import PaperDescent


class Round(NamedTuple):
    """One descent, between two splits."""

    gamma: float
    tolerance: float
    coarseness: float  # The bin width of a large sample, as a multiple of the usual one. 0 means no binning.


class SmoothStart(NamedTuple):
    """The settings of the smooth start: a few random planes, fitted at each γ in turn, plus a fixed convex term."""

    planes_per_dimension: int = 8
    gammas: tuple[float, ...] = (1.0, 0.3)
    curvature: float = 0.05


@dataclass(frozen=True)
class SparseSettings:
    gamma: float = 1e-3  # γ, the smoothing of the maximum
    prune_threshold: float = 1e-3  # ϑ: a plane whose cell holds fewer nodes than this is pruned.
    init: str = "smooth"  # The start: "kernel", "smooth", or "best" for the likelier of the two
    effort: Mapping[int, constants.Effort] = field(default_factory=lambda: constants.EFFORT)
    place_nodes: Callable[[Tent, int, np.random.Generator], Nodes] = adapted_nodes
    grid_density: float = 1.0
    smooth_start: SmoothStart = field(default_factory=SmoothStart)
    descent: type[Descent] = FrozenCells
    coarseness: float = 1.0
    patience: float = 1.0  # The gain below which a round ends is divided by this factor.
    max_steps: int = 4000  # The limit for one round, which usually takes tens to hundreds of steps
    splits: int = 3
    # If a split and its round gain less log-likelihood than this, for n = 500, the next round is the last.
    small_gain: float = 0.25
    polish_steps: int = 22

    def rounds(self, sample: WeightedSample, descent: Descent, is_warm: bool) -> Iterator[Round]:
        """The rounds of a fit. They are yielded lazily, since whether another follows depends on the planes that are
        left.
        """
        small_gain = self.small_gain / math.sqrt(500 * sample.nominal_size)  # For each point
        value = math.inf
        for split in range(self.splits):
            if split >= constants.SPLITS_BEFORE_POLISH and self.will_polish(sample, descent):
                break
            gamma = self.gamma if split or is_warm else max(self.gamma, self.effort[sample.dimension].first_gamma)
            yield Round(gamma, constants.EARLY_TOLERANCE, constants.EARLY_COARSENESS * self.coarseness)
            if value - descent.value < small_gain:
                break
            value = descent.value
        yield Round(self.gamma, 1.0, self.coarseness)

    def node_count(self, sample: WeightedSample) -> int:
        usual = self.effort[sample.dimension].nodes * (max(sample.nominal_size, 100) / 500) ** 0.6
        return max(round(min(usual, constants.MAX_NODES) * self.grid_density), 32 * sample.dimension)

    def will_polish(self, sample: WeightedSample, descent: Descent) -> bool:
        return self.polish_steps > 0 and descent.plane_count > self.effort[sample.dimension].polish_above * sample.size

    def present_patience(self, sample: WeightedSample, descent: Descent) -> float:
        share = constants.PATIENCE_BEFORE_POLISH if self.will_polish(sample, descent) else 1.0
        effort = self.effort[sample.dimension]
        return self.patience * effort.patience * share / math.sqrt(max(sample.nominal_size / effort.large_sample, 1))


PRESETS = {
    "default": SparseSettings(),
    "quick": SparseSettings(grid_density=0.4, splits=1, patience=0.3, polish_steps=10),
    "precise": SparseSettings(
        gamma=3e-4, grid_density=4.0, coarseness=0.5, splits=8, small_gain=-math.inf, patience=6.0, polish_steps=150
    ),
    "paper": SparseSettings(
        init="best",
        effort=constants.PAPER_EFFORT,
        place_nodes=midpoint_grid,
        smooth_start=SmoothStart(10, (1.0,) * 4, 0.5),
        descent=PaperDescent,
        coarseness=0.0,
        splits=0,
        polish_steps=0,
    ),
}


def settings_from(preset: str, grid_density: float, **overrides: object) -> SparseSettings:
    """The preset, with the user's values in place of its own. Each name is a field of `SparseSettings`."""
    settings = PRESETS[preset]
    given: dict = {name: value for name, value in overrides.items() if value is not None}
    return replace(settings, grid_density=settings.grid_density * grid_density, **given)
