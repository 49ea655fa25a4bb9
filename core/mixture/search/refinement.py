"""Fitting a parametric mixture by L-BFGS, from a start whose axes have been turned to suit its rows."""

import itertools

import numpy as np
from scipy.optimize import minimize

from lcviz_core.arrays import Floats
from lcviz_core.mixture.search.data import Subset
from lcviz_core.mixture.search.objective import Fit, Objective
from lcviz_core.mixture.search.parametric import ParametricMixture

_ANGLES = np.arange(24) * np.pi / 24
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])  # The directions that are tried for each two axes


def refine(subset: Subset, start: ParametricMixture, pooling: float, is_shaped: bool, information: float) -> Fit:
    """`information` is the weight of the mutual information of rows and components."""
    objective = Objective(subset, start, pooling, is_shaped, information)
    options = {"maxiter": 40 if is_shaped else 15, "ftol": 0.015 / subset.total, "gtol": 0.02}  # About 0.05 nats
    minimize(objective, np.zeros(len(objective.scales)), jac=True, method="L-BFGS-B", options=options)
    return objective.best


def rotated_to_independence(subset: Subset, mixture: ParametricMixture) -> ParametricMixture:
    """A Gaussian has no axes of its own. Turn each component's to where its rows look least normal."""
    maps, shares = [], mixture.responsibilities(subset) * subset.counts
    for affine, weights in zip(mixture.maps, shares, strict=False):
        members = weights >= 0.01 * weights.max()
        coordinates = subset.points[members] @ affine[:, :-1].T + affine[:, -1]
        maps.append(_independent_axes(coordinates, weights[members] / (weights[members].sum() + 1e-300)) @ affine)
    return mixture._replace(maps=np.array(maps))


def _independent_axes(coordinates: Floats, shares: Floats) -> Floats:
    """Jacobi rotations, by Hyvärinen's approximation of negentropy from one odd and one even bounded function."""
    dimension = coordinates.shape[1]
    rotation = np.eye(dimension)
    turned = coordinates.T.astype(np.float32, order="C")
    shares = shares.astype(np.float32)
    for pair in list(map(list, itertools.combinations(range(dimension), 2))) * (1 if dimension == 2 else 2):
        along = (_DIRECTIONS.astype(np.float32) @ turned[pair]).clip(-9, 9)
        bell = np.exp(along * along * -0.5)
        odd = (along * bell) @ shares
        even = bell @ shares - 0.5**0.5
        # A direction and the one at a right angle to it become axes together.
        cosine, sine = _DIRECTIONS[np.argmax((7.41 * odd**2 + 33.67 * even**2).reshape(2, -1).sum(axis=0))]
        turn = np.array([[cosine, sine], [-sine, cosine]])
        turned[pair] = turn @ turned[pair]
        rotation[pair] = turn @ rotation[pair]
    return rotation
