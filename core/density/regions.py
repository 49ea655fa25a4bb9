"""Highest-density regions: the level of the log density above which a given probability lies."""

import numpy as np
from scipy.special import ndtri

from lcviz_core.arrays import Floats
from lcviz_core.density.marginal import Marginal
from lcviz_core.density.smoothing import Smoothed
from lcviz_core.density.tent import Tent
from lcviz_core.sparse.quadrature import weighted_nodes

TENT_NODES, _OTHER_NODES = 20_000, 6000  # A derived density costs far more to evaluate.


def hdr_levels(density: Tent | Marginal | Smoothed, probabilities: Floats, tent_nodes: int = TENT_NODES) -> Floats:
    """The weighted quantiles of the log density over a low-discrepancy set of nodes."""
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
    order = np.argsort(-values)[: np.isfinite(values).sum()]
    return np.asarray(np.interp(probabilities, np.cumsum(masses[order]) - masses[order] / 2, values[order]))


def _on_line(density: Marginal | Smoothed) -> tuple[Floats, Floats]:
    """A log-concave density has under e^-11 of its mass beyond 12 standard deviations."""
    stretched = np.linspace(-1, 1, 4000) * np.arcsinh(12)
    values = density.log_density(density.mean + np.sinh(stretched)[:, None] * np.sqrt(density.covariance[0]))
    masses = np.exp(values - values.max()) * np.cosh(stretched)
    return values, masses / masses.sum()
