"""How far a fit is from another density."""

from collections.abc import Callable

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.density.tent import Tent
from lcviz_core.sparse.quadrature import weighted_nodes


def squared_hellinger(tent: Tent, other_log_density: Callable[[Floats], Floats], random: np.random.Generator) -> float:
    """1 - ∫ √(f g), by quadrature over the tent's hull. The other density must integrate to 1.

    It is summed as ½ ∫ (√f - √g)² plus half of g's mass outside, so that for two close fits the error of the
    quadrature shrinks with the distance. That outside mass is believed only where it stands clear of the error.
    """
    nodes, masses = weighted_nodes(tent, 100_000, random)
    own = tent.whitened_log_density(nodes) + tent.whitening.log_jacobian
    usable = np.isfinite(own)
    masses = masses[usable]
    roots = np.exp((other_log_density(tent.whitening.undo(nodes[usable])) - own[usable]) / 2)
    outside = float((masses * (1 - roots**2)).sum())
    error = float(np.sqrt(np.square(masses * (1 - roots**2)).sum()))
    return min(1.0, (float((masses * (1 - roots) ** 2).sum()) + (outside if outside > error else 0.0)) / 2)
