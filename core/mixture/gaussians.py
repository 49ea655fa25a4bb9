"""Gaussians with the moments of the components: they soften the start, and decide for points outside the hull."""

import numpy as np
from scipy.special import softmax

from lcviz_core.arrays import Floats
from lcviz_core.geometry.moments import weighted_moments


def gaussian_log_density(points: Floats, mean: Floats, covariance: Floats) -> Floats:
    """Without the constant in 2π, and finite however far out the point is."""
    root = np.linalg.cholesky(covariance)
    standard = np.clip(np.einsum("ij,kj->ik", points - mean, np.linalg.inv(root)), -1e100, 1e100)
    return np.asarray(-np.einsum("ij,ij->i", standard, standard) / 2 - np.log(np.diag(root)).sum())


def soften(points: Floats, weights: Floats, memberships: Floats) -> Floats:
    """The responsibilities (n, K) of Gaussians fitted to hard memberships, which would otherwise never change."""
    terms = [
        np.log((weights * column).sum()) + gaussian_log_density(points, *weighted_moments(points, weights * column))
        for column in memberships.T
    ]
    return np.asarray(softmax(np.column_stack(terms), axis=1))
