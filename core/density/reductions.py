"""The moments and the marginals of any density: in closed form where there is one, and else from its draws."""

from dataclasses import replace

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.density.closed_form import Density, FiniteMixture, PowerProduct, StudentT, UniformBox
from lcviz_core.density.kernels import Kernels
from lcviz_core.density.log_scale import OnLogScale
from lcviz_core.density.marginal import Marginal
from lcviz_core.density.smoothing import Smoothed
from lcviz_core.density.tent import Tent
from lcviz_core.geometry.moments import weighted_moments
from lcviz_core.geometry.whitening import fit_whitening

_DRAWS = 100_000
_KERNELS = 30_000
_BANDWIDTHS = {1: 0.03, 2: 0.09}  # Of a marginal that is made of kernels, in standard deviations


def moments(density: Density) -> tuple[Floats, Floats]:
    """The mean and the covariance."""
    match density:
        case Tent() | Marginal() | Smoothed() | Kernels():
            return density.mean, density.covariance
        case PowerProduct() | StudentT():
            inverse = density.whitening.inverse
            factor = density.freedom / (density.freedom - 2) if isinstance(density, StudentT) else 1.0
            return density.whitening.centre, factor * inverse.T @ inverse
        case UniformBox():
            return (density.low + density.high) / 2, np.diag(np.square(density.high - density.low) / 12)
        case FiniteMixture():
            means, covariances = (np.array(each) for each in zip(*map(moments, density.parts), strict=True))
            mean, between = weighted_moments(means, density.weights)
            return mean, between + np.tensordot(density.weights, covariances, 1)
    return weighted_moments(density.sample(_DRAWS, np.random.default_rng(0)), np.ones(_DRAWS))


def marginal(density: Density, axes: tuple[int, ...]) -> Density:
    """On one or two of the coordinates."""
    if axes == tuple(range(density.dimension)) and not isinstance(density, Tent):
        return density
    match density:
        case Tent():
            return Marginal(density, axes)
        case Marginal() | Smoothed() | Kernels():
            return density.marginal(axes)
        case StudentT():
            return replace(density, whitening=density.whitening.marginal(axes))
        case UniformBox():
            return UniformBox(density.low[list(axes)], density.high[list(axes)])
        case FiniteMixture():
            return replace(density, parts=tuple(marginal(part, axes) for part in density.parts))
        case OnLogScale():
            return OnLogScale(marginal(density.scaled, axes), density.scale.marginal(axes))
        case PowerProduct() if density.is_normal:
            return PowerProduct(density.whitening.marginal(axes), np.zeros(len(axes)), np.full(len(axes), 2.0))
        case PowerProduct():
            return _of_kernels(density.even_sample(_KERNELS)[:, axes])
    return _of_kernels(density.sample(_DRAWS, np.random.default_rng(0))[:, axes], widening=2)


def _of_kernels(draws: Floats, widening: float = 1) -> Kernels:
    """Random draws need wider kernels than even ones do."""
    weights = np.full(len(draws), 1 / len(draws))
    return Kernels.around(draws, weights, fit_whitening(draws, weights), widening * _BANDWIDTHS[draws.shape[1]])
