"""Integrals of a fitted density by quadrature: highest-density levels, and the distance to another density."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from lcviz_core.arrays import Floats
from lcviz_core.density.marginal import Marginal
from lcviz_core.density.quadrature import weighted_nodes
from lcviz_core.density.smoothing import Smoothed
from lcviz_core.density.tent import Tent

TENT_NODES, _OTHER_NODES = 20_000, 6000  # A derived density costs far more to evaluate.


def hdr_levels(density: Tent | Marginal | Smoothed, probabilities: Floats, tent_nodes: int = TENT_NODES) -> Floats:
    """The weighted quantiles of the log density."""
    values, masses = level_table(density, tent_nodes)
    order = np.argsort(-values)[: np.isfinite(values).sum()]
    return np.asarray(np.interp(probabilities, np.cumsum(masses[order]) - masses[order] / 2, values[order]))


def level_table(density: Tent | Marginal | Smoothed, tent_nodes: int = TENT_NODES) -> tuple[Floats, Floats]:
    """The log density at a low-discrepancy set of nodes, and the mass that each node stands for."""
    if isinstance(density, Tent):
        nodes, masses = weighted_nodes(density, tent_nodes)
        values = density.whitened_log_density(nodes) + density.whitening.log_jacobian
    elif density.dimension == 1:
        values, masses = _on_line(density)
    else:
        nodes, masses = weighted_nodes(density.tent, _OTHER_NODES)
        if isinstance(density, Smoothed):
            steps = np.sqrt([2, 3, 5, 7, 11, 13][: nodes.shape[1]])
            points = density.blur(nodes, ndtri(np.arange(1, len(nodes) + 1)[:, None] * steps % 1))
        else:
            points = density.tent.whitening.undo(nodes)[:, density.axes]
        values = density.log_density(points)
    return values, masses


def _on_line(density: Marginal | Smoothed) -> tuple[Floats, Floats]:
    """A log-concave density has under e^-11 of its mass beyond 12 standard deviations."""
    stretched = np.linspace(-1, 1, 4000) * np.arcsinh(12)
    values = density.log_density(density.mean + np.sinh(stretched)[:, None] * np.sqrt(density.covariance[0]))
    masses = np.exp(values - values.max()) * np.cosh(stretched)
    return values, masses / masses.sum()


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
