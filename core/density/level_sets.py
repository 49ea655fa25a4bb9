"""A tent's upper level sets, which are convex polytopes, and their exact masses."""

import itertools

import numpy as np
from scipy.optimize import brentq

from lcviz_core.arrays import Floats
from lcviz_core.density.tent import Tent
from lcviz_core.geometry.simplex import simplex_integrals


def mass_above(tent: Tent, level: float) -> float:
    """Of the set on which the whitened log density is at least `level`.

    With a of its vertices above the level and b below, the upper part of a simplex is combinatorially the product of
    simplices of a and of b + 1 vertices. Each monotone path through that grid of corners is one of its simplices.
    """
    size, heights = tent.dimension + 1, tent.heights[tent.simplices]
    counts = (heights >= level).sum(axis=1)
    mass = float(tent.masses[counts == size].sum())
    for above in range(1, size):
        ordered = np.take_along_axis(tent.simplices[counts == above], np.argsort(-heights[counts == above]), axis=1)
        high, low = ordered[:, :above, None], ordered[:, None, above:]
        corners = np.concatenate([tent.poles[high], _crossings(tent, high, low, level)], axis=2)
        values = np.full(corners.shape[:3], level)
        values[:, :, :1] = tent.heights[high]
        places = np.arange(values.size).reshape(values.shape)
        for downs in itertools.combinations(range(size - 1), above - 1) if len(ordered) else ():
            rows = np.r_[0, np.cumsum(np.isin(np.arange(size - 1), downs))]
            simplices = places[:, rows, np.arange(size) - rows]
            mass += float(simplex_integrals(corners.reshape(-1, size - 1), values.ravel(), simplices).sum())
    return mass


def smallest_region(tent: Tent, probability: float) -> Floats:
    """Points in the user's coordinates whose convex hull is the smallest set with this probability.

    Where the tent's top is flat and holds more, any part of it is smallest. It is then shrunk about its middle.
    """
    lowest, highest = float(tent.heights.min()), float(tent.heights.max())
    top = highest - 1e-9
    if (on_top := mass_above(tent, top)) >= probability:
        corners = _corners(tent, top)
        middle = corners.mean(axis=0)
        return tent.whitening.undo(middle + (corners - middle) * (probability / on_top) ** (1 / tent.dimension))
    if mass_above(tent, lowest) <= probability:
        return tent.vertices
    level = brentq(lambda level: mass_above(tent, level) - probability, lowest, top, xtol=1e-13)
    return tent.whitening.undo(_corners(tent, level))


def _corners(tent: Tent, level: float) -> Floats:
    first, second = (tent.simplices[:, ends].ravel() for ends in np.triu_indices(tent.dimension + 1, 1))
    is_crossed = (tent.heights[first] >= level) != (tent.heights[second] >= level)
    return np.vstack(
        [tent.poles[tent.heights >= level], _crossings(tent, first[is_crossed], second[is_crossed], level)]
    )


def _crossings(tent: Tent, first: np.ndarray, second: np.ndarray, level: float) -> Floats:
    """Where the edges between these poles have this height."""
    shares = (level - tent.heights[first]) / (tent.heights[second] - tent.heights[first])
    return np.asarray(tent.poles[first] + shares[..., None] * (tent.poles[second] - tent.poles[first]))
