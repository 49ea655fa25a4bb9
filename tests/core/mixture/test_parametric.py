"""The parametric mixtures of the search: their densities, kernels and gradient."""

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import logsumexp, softmax

from lcviz_core.density.closed_form import PowerProduct, StudentT
from lcviz_core.density.sample import prepare_sample
from lcviz_core.geometry.whitening import Whitening
from lcviz_core.mixture.search.data import MixtureData
from lcviz_core.mixture.search.gaussians import fit_gaussians
from lcviz_core.mixture.search.objective import Objective
from lcviz_core.mixture.search.parametric import ParametricMixture

BACKGROUND, INFORMATION_WEIGHT = -5.0, 0.5


def problem(dimension):
    random = np.random.default_rng(dimension)
    sample = prepare_sample(random.gamma(2, size=(101, dimension)), random.uniform(0.5, 2, 101))
    known = np.where(np.arange(101) % 10 == 0, np.arange(101) % 3, -1)
    maps = np.c_[np.eye(dimension), np.zeros(dimension)] + 0.3 * random.normal(size=(3, dimension, dimension + 1))
    shapes = 0.3 * random.normal(size=(3, dimension)), random.uniform(1.5, 3, (3, dimension))
    subset = MixtureData(sample, 1.0 * (known == np.arange(3)[:, None])).subset(200)
    return subset._replace(background=BACKGROUND), ParametricMixture(np.log([0.3, 0.2, 0.25, 0.25]), maps, *shapes)


def plain_terms(subset, mixture):
    dimension = subset.points.shape[1]
    parts = mixture.components(Whitening(np.zeros(dimension), np.eye(dimension)))
    terms = np.array([*(part.log_density(subset.points) for part in parts), [BACKGROUND] * len(subset.points)])
    is_allowed = (subset.known < 0) | (subset.known == np.arange(4)[:, None])
    return np.where(is_allowed, terms + mixture.log_weights[:, None], -np.inf)


@pytest.mark.parametrize(("skew", "power"), [(0, 2), (1.2, 1.3), (-3, 1.01), (0.4, 12)])
def test_a_skewed_power_density_is_standardised_and_its_draws_follow_it(skew, power):
    density = PowerProduct(Whitening(np.zeros(1), np.eye(1)), np.array([skew], float), np.array([power], float))
    x = np.linspace(-30, 30, 600_001)
    values = np.exp(density.log_density(x[:, None]))
    assert [integrate.trapezoid(values * x**k, x) for k in range(3)] == pytest.approx([1, 0, 1], abs=1e-5)
    draws = density.sample(200_000, np.random.default_rng(0))[:, 0]
    assert stats.kstest(draws, lambda t: np.interp(t, x, np.cumsum(values) * 1e-4)).pvalue > 0.01
    slopes = np.gradient(np.maximum(density.log_density(x[:, None]), -700), x)
    assert density.sharpness[0] == pytest.approx(1 - 1 / integrate.trapezoid(values * slopes**2, x), abs=1e-3)


def test_the_normal_and_students_t_match_scipy():
    whitening, points = Whitening(np.array([1.0, 2]), np.array([[2, 0.5], [0, 3]])), np.array([[0.0, 1], [2, 2.5]])
    covariance = np.linalg.inv(whitening.matrix @ whitening.matrix.T)
    normal = PowerProduct(whitening, np.zeros(2), np.full(2, 2.0))
    assert normal.log_density(points) == pytest.approx(stats.multivariate_normal([1, 2], covariance).logpdf(points))
    assert StudentT(whitening).log_density(points) == pytest.approx(
        stats.multivariate_t([1, 2], covariance, 4).logpdf(points)
    )


@pytest.mark.parametrize("dimension", [1, 2, 3, 6])
def test_the_objective_matches_plain_sums_and_its_gradient_finite_differences(dimension):
    subset, mixture = problem(dimension)
    objective = Objective(subset, mixture, 30.0, True, INFORMATION_WEIGHT)
    gradient = objective(np.zeros(len(objective.scales)))[1]
    terms = plain_terms(subset, mixture)
    shares = softmax(terms, axis=0)[:3]
    np.testing.assert_allclose(mixture.responsibilities(subset), shares, atol=1e-12)
    ratios = np.log(np.maximum(shares, 1e-300)) - np.log([[0.4], [0.2 / 0.75], [0.25 / 0.75]])
    assert objective.best.log_likelihood == pytest.approx(logsumexp(terms, axis=0) @ subset.counts, rel=1e-5)
    assert objective.best.information == pytest.approx((shares * ratios).sum(axis=0) @ subset.counts, rel=1e-4)
    assert INFORMATION_WEIGHT * abs(objective.best.information) > 1  # So that its gradient is tested too
    for direction in np.random.default_rng(0).normal(size=(6, len(gradient))):
        direction /= np.linalg.norm(direction)
        change = objective(0.03 * direction)[0] - objective(-0.03 * direction)[0]
        assert change / 0.06 == pytest.approx(gradient @ direction, abs=5e-3, rel=2e-3)


@pytest.mark.parametrize(("dimension", "pooling"), [(1, 3.0), (3, 30.0), (6, 1000.0)])
def test_the_gaussian_kernel_matches_plain_em(dimension, pooling):
    subset = problem(dimension)[0]
    labels = np.where(subset.known < 0, np.arange(len(subset.known)) % 3, subset.known)
    (found,) = fit_gaussians(subset, [labels, labels], 3, pooling)
    shares, values = 1.0 * (labels == np.arange(3)[:, None]), [-np.inf]
    while True:
        masses = shares * subset.counts
        sizes, means = masses.sum(axis=1), [np.average(subset.points, 0, each) for each in masses]
        scatters = [
            ((subset.points - mean).T * own) @ (subset.points - mean) for mean, own in zip(means, masses, strict=True)
        ]
        covariances = (scatters + pooling * sum(scatters) / sizes.sum()) / (sizes + pooling)[:, None, None]
        weights = np.append(sizes, np.clip(subset.total - sizes.sum(), 0.5, 0.2 * subset.total))
        if len(values) > 60 or (len(values) > 1 and abs(values[-1] - values[-2]) < 0.03):
            break
        terms = [
            stats.multivariate_normal(*each).logpdf(subset.points) for each in zip(means, covariances, strict=True)
        ]
        terms = np.array([*terms, np.full(len(labels), BACKGROUND)]) + np.log(weights / weights.sum())[:, None]
        terms = np.where((subset.known < 0) | (subset.known == np.arange(4)[:, None]), terms, -np.inf)
        shares, values = softmax(terms, axis=0)[:3], [*values, logsumexp(terms, axis=0) @ subset.counts]
    linear = found.maps[..., :-1]
    assert len(values) > 3
    np.testing.assert_allclose(np.exp(found.log_weights), weights / weights.sum(), atol=1e-4)
    np.testing.assert_allclose(np.linalg.inv(linear.swapaxes(1, 2) @ linear), covariances, atol=1e-3)
    np.testing.assert_allclose(-np.linalg.solve(linear, found.maps[..., -1:])[..., 0], means, atol=1e-3)
