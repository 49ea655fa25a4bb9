"""The density of some coordinates, given the values of the others."""

import math
from dataclasses import dataclass

import numpy as np

from lcviz_core.arrays import Floats, squared_norms
from lcviz_core.compute.lazy import lazy
from lcviz_core.density.closed_form import Density, FiniteMixture, StudentT
from lcviz_core.density.kernels import Kernels
from lcviz_core.density.line import Line
from lcviz_core.errors import InputError
from lcviz_core.geometry.whitening import fit_whitening

_DRAWS = 20_000
_KERNELS = 500  # Of a proposal
_ADAPTATIONS = 2
_MIXING_STEPS = 8


@dataclass(frozen=True, eq=False)
class Conditional:
    """Its shape is exactly the joint density's. Its mass is found by quadrature on a line, and else by sampling."""

    joint: Density
    given: tuple[int, ...]
    values: Floats  # Of those coordinates

    @property
    def dimension(self) -> int:
        return self.joint.dimension - len(self.given)

    def log_density(self, points: Floats) -> Floats:
        return self._unnormalised(points) - self.log_mass

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        """Above 1-D: weighted draws from the proposal are resampled, and then moved by Metropolis and Hastings."""
        if self.dimension == 1:
            return self._line.ppf(random.random((count, 1)))
        draws, log_weights = self._weighted_draws(self._proposal, random)
        chosen = random.choice(len(draws), count, p=_shares(log_weights))
        points, log_weights = draws[chosen], log_weights[chosen]
        for _ in range(_MIXING_STEPS):
            trials = self._proposal.sample(count, random)
            trial_weights = self._unnormalised(trials) - self._proposal.log_density(trials)
            is_taken = -random.standard_exponential(count) < trial_weights - log_weights
            points[is_taken] = trials[is_taken]
            log_weights[is_taken] = trial_weights[is_taken]
        return points

    @lazy
    def log_mass(self) -> float:
        """The log of the marginal density at the given values. It raises an InputError if that is zero."""
        if self.dimension == 1:
            return self._line.log_mass
        log_weights = self._weighted_draws(self._proposal, np.random.default_rng(1))[1]
        return float(np.logaddexp.reduce(log_weights) - math.log(len(log_weights)))

    @lazy
    def _line(self) -> Line:
        return Line.of(self._unnormalised, self._proposal.sample(_DRAWS, np.random.default_rng(1))[:, 0])

    @lazy
    def _proposal(self) -> Density:
        """It starts from the joint density's draws nearest the given values, and adapts to its own weighted draws."""
        random = np.random.default_rng(0)
        draws = self.joint.sample(_DRAWS, random)
        given = draws[:, self.given]
        distances = squared_norms((given - self.values) / np.ptp(np.quantile(given, [0.1, 0.9], axis=0), axis=0))
        proposal = _around(np.delete(draws, self.given, axis=1)[np.argsort(distances)[:_KERNELS]])
        for _ in range(_ADAPTATIONS):
            draws, log_weights = self._weighted_draws(proposal, random)
            # A few draws must not get all the weight, or the next proposal would have no width.
            log_weights = np.minimum(log_weights, np.sort(log_weights[np.isfinite(log_weights)])[-50:][0])
            proposal = _around(draws[random.choice(len(draws), _KERNELS, p=_shares(log_weights))])
        return proposal

    def _weighted_draws(self, proposal: Density, random: np.random.Generator) -> tuple[Floats, Floats]:
        draws = proposal.sample(_DRAWS, random)
        log_weights = self._unnormalised(draws) - proposal.log_density(draws)
        if np.isfinite(log_weights).sum() <= self.dimension:
            raise InputError(
                "The density is zero wherever the given columns have those values. Give values within the data's "
                "range, or condition a density that is positive everywhere, such as smoothed()."
            )
        return draws, log_weights

    def _unnormalised(self, points: Floats) -> Floats:
        whole = np.empty((len(points), self.joint.dimension))
        whole[:, self.given] = self.values
        whole[:, np.delete(np.arange(self.joint.dimension), self.given)] = points
        return self.joint.log_density(whole)


def _shares(log_weights: Floats) -> Floats:
    weights = np.exp(log_weights - log_weights.max())
    return np.asarray(weights / weights.sum())


def _around(points: Floats) -> Density:
    """Kernels at the points, and heavy tails that reach whatever those miss."""
    weights = np.full(len(points), 1 / len(points))
    whitening = fit_whitening(points, weights)
    kernels = Kernels.around(points, weights, whitening, len(points) ** (-1 / (points.shape[1] + 4)))
    return FiniteMixture(np.array([0.75, 0.25]), (kernels, StudentT(whitening, 3.0)))
