"""Closed forms for a 1-D tent: its distribution function, its quantiles and its convolution with a Gaussian."""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel, log_ndtr, logsumexp

from lcviz_core.arrays import Floats
from lcviz_core.density.tent import Tent


class _Pieces(NamedTuple):
    """Left to right, whitened. In 1-D the whitening keeps the direction."""

    knots: Floats
    heights: Floats
    slopes: Floats
    below: Floats  # The mass left of each knot


def cdf(tent: Tent, x: Floats) -> Floats:
    knots, heights, slopes, below = _pieces(tent)
    z = np.clip((x - tent.whitening.centre[0]) * tent.whitening.matrix[0, 0], knots[0], knots[-1])
    piece = np.minimum(np.searchsorted(knots, z, side="right") - 1, len(slopes) - 1)
    inside = np.minimum(below[piece] + _mass(heights[piece], slopes[piece], z - knots[piece]), 1.0)
    return np.where(z == knots[-1], 1.0, inside)


def ppf(tent: Tent, q: Floats) -> Floats:
    knots, heights, slopes, below = _pieces(tent)
    piece = np.clip(np.searchsorted(below, q) - 1, 0, len(slopes) - 1)
    # Measure from the piece's higher end, where the density cannot have underflowed.
    anchor = piece + (slopes[piece] > 0)
    flat_offset = (q - below[anchor]) * np.exp(-np.maximum(heights[anchor], -700))
    fall = np.maximum(flat_offset * slopes[piece], -1 + 1e-16)
    stretch = np.divide(np.log1p(fall), fall, out=np.ones_like(fall), where=fall != 0)
    z = np.clip(knots[anchor] + flat_offset * stretch, knots[piece], knots[piece + 1])
    z = np.where(q == 0, knots[0], np.where(q == 1, knots[-1], z))
    return np.asarray(z / tent.whitening.matrix[0, 0] + tent.whitening.centre[0])


def smoothed_log_density(tent: Tent, deviation: float, z: Floats) -> Floats:
    """Whitened, at z (m,). On each piece, exp(linear) times a Gaussian is a shifted Gaussian."""
    knots, heights, slopes, _ = _pieces(tent)
    z = np.clip(z, -1e6, 1e6)[:, None]
    centres = z + slopes * deviation**2
    low, high = (knots[:-1] - centres) / deviation, (knots[1:] - centres) / deviation
    near, far = log_ndtr(np.where(low > 0, -low, high)), log_ndtr(np.where(low > 0, -high, low))
    log_probabilities = near + np.log(np.maximum(-np.expm1(far - near), 1e-300))
    terms = heights[:-1] + slopes * (z - knots[:-1]) + (slopes * deviation) ** 2 / 2 + log_probabilities
    return np.asarray(logsumexp(terms, axis=1))


def _pieces(tent: Tent) -> _Pieces:
    order = np.argsort(tent.poles[:, 0])
    knots, heights = tent.poles[order, 0], tent.heights[order]
    slopes = np.diff(heights) / np.diff(knots)
    return _Pieces(knots, heights, slopes, np.r_[0.0, np.cumsum(_mass(heights[:-1], slopes, np.diff(knots)))])


def _mass(height: Floats, slope: Floats, width: Floats) -> Floats:
    rise = slope * width
    return np.asarray(width * np.exp(height + np.maximum(rise, 0)) * exprel(-np.abs(rise)))
