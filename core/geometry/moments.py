"""The mean and covariance of weighted points and of exp(interpolated heights), and the tilt that moves the mean."""

import math

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.geometry.simplex import integrate, second_moments

_CHUNK = 50_000
_HESSIAN_SIMPLICES = 2000


def weighted_moments(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    shares = weights / weights.sum()
    mean = np.einsum("i,ij->j", shares, points)
    centred = points - mean
    return mean, np.einsum("ij,ik->jk", centred * shares[:, None], centred)


def mean_and_covariance(
    points: Floats, log_heights: Floats, simplices: Ints, determinants: Floats
) -> tuple[Floats, Floats]:
    shares = integrate(log_heights, simplices, determinants)[1]
    mean = np.einsum("i,ij->j", shares, points) / shares.sum()
    scatter = np.zeros((points.shape[1],) * 2)
    for start in range(0, len(simplices), _CHUNK):
        part = slice(start, start + _CHUNK)
        corners = points[simplices[part]] - mean
        weighted = second_moments(log_heights, simplices[part], determinants[part]) @ corners
        scatter += np.einsum("sji,sjk->ik", corners, weighted)
    return mean, (scatter + scatter.T) / (2 * shares.sum())


def tilt_to_mean(points: Floats, log_heights: Floats, simplices: Ints, determinants: Floats, target: Floats) -> Floats:
    """Add to the heights the linear function that maximises the likelihood, which moves the density's mean to `target`.

    That changes no simplex, so it is an exact Newton solve in d unknowns.
    """
    centred = points - target
    heights = log_heights - log_heights.max()
    masses, shares = integrate(heights, simplices, determinants)
    inverse = None
    last_error = math.inf
    for _ in range(16):
        offset = np.einsum("i,ij->j", shares, centred) / masses.sum()
        error = np.abs(offset).max()
        if error < 1e-9:
            break
        # The Hessian is the costly part, so it is reused as long as the error falls tenfold in each step.
        if inverse is None or error > last_error / 10:
            counts = systematic_counts(masses, _HESSIAN_SIMPLICES)  # A sample of the simplices, by mass, is enough.
            chosen = np.flatnonzero(counts)
            scaled = determinants[chosen] * counts[chosen] / masses[chosen]
            is_few = len(masses) <= _HESSIAN_SIMPLICES
            parts = (simplices, determinants) if is_few else (simplices[chosen], scaled)
            inverse = np.linalg.pinv(mean_and_covariance(centred, heights, *parts)[1], 1e-15)
        step = np.einsum("ij,j->i", centred, inverse @ offset)
        last_error = error
        for length in (1.0, 0.3, 0.1, 0.01):
            trial = heights - length * step
            trial_masses, trial_shares = integrate(np.minimum(trial, 700), simplices, determinants)
            if trial_masses.sum() <= masses.sum() * (1 + 1e-14):
                heights = trial
                masses = trial_masses
                shares = trial_shares
                break
        else:
            break
    return heights - math.log(masses.sum())


def systematic_counts(weights: Floats, total: int, phase: float = 0.5) -> Ints:
    """Systematic resampling: how many of `total` evenly spaced draws fall to each weight."""
    edges = np.cumsum(weights)
    return np.diff(np.floor(edges * (total / edges[-1]) + phase).astype(np.int64), prepend=0)
