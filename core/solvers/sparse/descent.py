"""The iterate of Algorithm 1: the planes, each with an id, and which of them are to be pruned."""

from abc import ABC, abstractmethod
from enum import Enum, auto

import numpy as np

from lcviz_core.arrays import Bools, Floats, Ints, Singles
from lcviz_core.compute.packing import Packed
from lcviz_core.density.sample import WeightedSample

MASS_TOLERANCE = 1e-3  # ε


class DescentStatus(Enum):
    GO_ON = auto()
    CONVERGED = auto()
    FAILED = auto()  # No step can be taken, and the planes are no solution.


class Descent(ABC):
    """A way to minimise the objective over the planes.

    Call `restart`, and then `step`, `prune` and `judge` in a loop.
    """

    gamma: float
    value: float  # L_γ at the present planes
    integral: float
    _ids: Ints

    def __init__(self, sample: WeightedSample, nodes: Packed, prune_threshold: float) -> None:
        self._sample = sample
        self._nodes = nodes
        self._prune_threshold = prune_threshold

    @property
    def plane_count(self) -> int:
        return len(self._ids)

    @abstractmethod
    def restart(self, planes: Floats, ids: Ints, gamma: float, data: Packed) -> None:
        """Begin at θ of (2.1), as rows (b, a), with no memory of earlier steps."""

    @abstractmethod
    def step(self) -> None:
        """Move the planes, and mark those that the next `prune` will remove."""

    @abstractmethod
    def living(self) -> tuple[Floats, Ints, Bools]:
        """The planes, their ids, and a mask of those marked for pruning. No later step writes to these arrays."""

    @abstractmethod
    def prune(self) -> None:
        """Remove the planes that are marked for pruning."""

    @abstractmethod
    def judge(self, tolerance: float) -> DescentStatus:
        """Whether the mass is 1 and the objective has stopped falling (Section 2.6). `tolerance` loosens the rule."""

    def split(self, random: np.random.Generator) -> Floats:
        """New planes that would lower the objective."""
        return self.living()[0][:0]

    def finish(self) -> None:
        """Remove whatever the result does not need."""
        self.prune()

    def _find_inactive(self, node_counts: Floats | Singles, excesses: Floats | Singles) -> Bools:
        """Criterion (2.18): a plane that holds fewer nodes than the threshold is inactive.

        Unlike the paper, it spares a plane that still holds data: the weight of the data in its cell, less the
        density's mass there, must also be below the threshold, counted in data points. The plane with most nodes always
        stays.
        """
        threshold = self._prune_threshold
        inactive = (node_counts < threshold) & (excesses < max(threshold, 1e-3) / self._sample.nominal_size)
        inactive[node_counts.argmax()] = False
        return inactive
