"""The choices of the sparse solver, and the presets that make them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from lcviz_core.density.quadrature import Nodes, adapted_nodes, midpoint_grid
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.tent import Tent
from lcviz_core.solvers.sparse.descent import Descent
from lcviz_core.solvers.sparse.frozen_cells import FrozenCells
from lcviz_core.solvers.sparse.paper import PaperDescent
from lcviz_core.solvers.sparse.summary import is_summarised

# Nodes for 500 points, by dimension: about where more stop narrowing the gap to the optimum on normal samples.
# The number of planes, which they must resolve, grows about as n^0.6.
_NODES = (0, 3000, 7000, 24_000, 40_000, 60_000, 100_000)
_MAX_NODES = 1_500_000
# Most points for a polish, by dimension. Beyond, its hulls cost more than all the rest of the fit.
_MAX_POLISHED_POINTS = (0, 0, 0, 30_000, 15_000, 3000, 3000)
_FULLY_POLISHED_POINTS = 3000  # More get half the steps.
_LEAST_POLISHED_PLANES = 0.15  # Skip the polish below 0.15 n planes: most points then lie inside flat cells.
# Factors on the node count and on the patience of a fit that will be polished
_POLISHED_NODES, _POLISHED_PATIENCE = 0.6, 1 / 6
# A larger γ is quicker; but from 0.01 up, and sooner for large n, it merges planes that the data would keep apart.
_FIRST_GAMMA = 3e-3
# A round that a split will follow need not be thorough. Before a polish, the patience is already low.
_EARLY_TOLERANCE, _EARLY_TOLERANCE_BEFORE_POLISH = 10.0, 3.0
_EARLY_COARSENESS = 2.5
# From 3-D up, a start sized for more points than this only makes the first steps far slower.
_LARGEST_START = 100_000
# From 3-D up. Fewer would cost likelihood on flat samples. In 2-D a large sample's summary keeps ties cheap.
_MOST_TIES = (100, 1000, 3000, 3000)
_LEAST_GAIN = 2e-4  # In nats. Stop after a round, with its split, that gains less.


class Round(NamedTuple):
    """One descent, between two splits."""

    gamma: float
    tolerance: float
    coarseness: float  # The bin width of a large sample, as a multiple of the usual one. 0 means no binning.


class SmoothStart(NamedTuple):
    """A few random planes, fitted at each γ in turn, plus a fixed curved part."""

    planes_per_dimension: int = 8
    gammas: tuple[float, ...] = (1.0, 0.3, 0.1)
    curvature: float = 0.05


@dataclass(frozen=True)
class Settings:
    gamma: float = 1e-3  # γ, the smoothing of the maximum
    prune_threshold: float = 1e-3  # ϑ, in nodes
    init: str = "best"  # or "kernel", or "smooth"
    place_nodes: Callable[[Tent, int, np.random.Generator], Nodes] = adapted_nodes
    grid_density: float = 1.0
    nodes_per_plane: int = 8  # At the start. With fewer, planes would be pruned only for missing every node.
    slope_spacing: float = 0.1  # Of the first planes, for 500 points and in units of 1 / deviation
    most_ties: float = math.inf  # First planes that may come near the maximum at a typical point
    start_share: float = 1.0  # The first poles and candidate lists are sized for this share of the sample.
    smooth_start: SmoothStart = field(default_factory=SmoothStart)
    descent: type[Descent] = FrozenCells
    coarseness: float = 1.0
    patience: float = 1.0  # Divides the progress below which a round ends
    max_steps: int = 4000  # In one round, which usually takes tens to hundreds
    splits: int = 3
    polish_steps: int = 22

    def suited_to(self, size: int, dimension: int) -> Self:
        """Higher dimensions have many more planes, each worth less, and a polish."""
        if dimension <= 2 or not (self.splits or self.polish_steps):
            return replace(self, polish_steps=0)
        steps = self.polish_steps if size <= _FULLY_POLISHED_POINTS else self.polish_steps // 2
        steps = steps if size <= _MAX_POLISHED_POINTS[dimension] else 0
        return replace(
            self,
            polish_steps=steps,
            grid_density=self.grid_density * (_POLISHED_NODES if steps else 1),
            patience=self.patience * (0.2, 0.05, 0.02, 0.02)[dimension - 3] * (1 if steps or dimension == 3 else 2),
            most_ties=_MOST_TIES[dimension - 3],
            start_share=min(_LARGEST_START / size, 1.0),
            splits=max(self.splits - 1, min(self.splits, 1)),
            slope_spacing=self.slope_spacing if dimension == 3 else 0.0,  # Above, nearly every first plane is needed.
        )

    def will_polish(self, sample: WeightedSample, descent: Descent) -> bool:
        return self.polish_steps > 0 and descent.plane_count > _LEAST_POLISHED_PLANES * sample.size

    def present_patience(self, sample: WeightedSample, descent: Descent) -> float:
        return self.patience * (_POLISHED_PATIENCE if self.will_polish(sample, descent) else 1)

    def node_count(self, sample: WeightedSample) -> int:
        usual = min(_NODES[sample.dimension] * (max(sample.nominal_size, 100) / 500) ** 0.6, _MAX_NODES)
        return max(round(usual * self.grid_density), 32 * sample.dimension)

    def plan_rounds(self, sample: WeightedSample, descent: Descent, is_warm: bool) -> Iterator[Round]:
        """Each is decided when the one before has ended."""
        tolerance = _EARLY_TOLERANCE_BEFORE_POLISH if self.polish_steps else _EARLY_TOLERANCE
        early = Round(self.gamma, tolerance, _EARLY_COARSENESS * self.coarseness)
        if self.splits:
            smooth = 0.0 if is_warm else _FIRST_GAMMA * min(1, (10_000 / sample.size) ** 0.5)
            yield early._replace(gamma=max(self.gamma, smooth))
        for _ in range(1, self.splits - self.will_polish(sample, descent)):
            before = descent.value
            yield early
            if abs(before - descent.value) * sample.nominal_size < _LEAST_GAIN / self.patience:
                if is_summarised(sample, early.coarseness):
                    break  # The last round sees more of the data, and with heavy tails that is worth many nats.
                return
        yield Round(self.gamma, 1.0, self.coarseness)


PRESETS = {
    "default": Settings(),
    "quick": Settings(grid_density=0.4, splits=1, patience=0.3, polish_steps=10),
    "precise": Settings(gamma=3e-4, grid_density=4.0, coarseness=0.5, splits=8, patience=4.0, polish_steps=150),
    "paper": Settings(
        place_nodes=midpoint_grid,
        nodes_per_plane=3,
        slope_spacing=0.0,
        smooth_start=SmoothStart(10, (1.0,) * 4, 0.5),
        descent=PaperDescent,
        coarseness=0.0,
        splits=0,
        polish_steps=0,
    ),
}


def settings_from(preset: str, grid_density: float, **overrides: object) -> Settings:
    """The preset, with the user's values in place of its own. Each name is a field of `Settings`."""
    settings = PRESETS[preset]
    given: dict = {name: value for name, value in overrides.items() if value is not None}
    return replace(settings, grid_density=settings.grid_density * grid_density, **given)
