import itertools
import math

import numpy as np
import pytest
from scipy import integrate, stats

from lcviz import LogConcaveDensity
from lcviz_core.density.functionals import squared_hellinger
from lcviz_core.density.marginal import Marginal
from lcviz_core.density.sample import prepare_sample
from lcviz_core.density.tent import tent_over


def exponential_box(rates):
    """Independent exponentials cut off at 1: a tent whose every property is known."""
    corners = np.array(list(np.ndindex((2,) * len(rates))), float)
    sample = prepare_sample(corners)
    return tent_over(sample, -sample.original @ rates), [stats.truncexpon(rate, scale=1 / rate) for rate in rates]


@pytest.fixture(scope="module", params=[1, 2, 3])
def case(request):
    random = np.random.default_rng(request.param)
    points = random.gamma(3, size=(200, request.param)) @ (np.eye(request.param) + 0.3)
    weights = random.integers(1, 4, 200)
    return points, weights, LogConcaveDensity().fit(points, sample_weight=weights)


@pytest.mark.parametrize("rates", [[2.0], [0.5, 3.0], [1.0, 40.0, 1e4], [1.0, 2.0, 3.0, 4.0, 5.0]])
def test_moments_marginals_and_draws_match_closed_forms(rates):
    tent, laws = exponential_box(np.array(rates))
    np.testing.assert_allclose(tent.mean, [law.mean() for law in laws], rtol=1e-8)
    np.testing.assert_allclose(tent.covariance, np.diag([law.var() for law in laws]), rtol=1e-7, atol=1e-12)
    np.testing.assert_allclose(tent.mode, 0, atol=1e-12)
    draws = tent.sample(4000, np.random.default_rng(0))
    for axis, law in enumerate(laws):
        assert stats.kstest(draws[:, axis], law.cdf).pvalue > 1e-3
        np.testing.assert_allclose(
            Marginal(tent, (axis,)).log_density(draws[:9, [axis]]), law.logpdf(draws[:9, axis]), atol=1e-7
        )
    if len(rates) > 1:
        expected = laws[1].logpdf(draws[:9, 1]) + laws[0].logpdf(draws[:9, 0])
        np.testing.assert_allclose(Marginal(tent, (1, 0)).log_density(draws[:9, [1, 0]]), expected, atol=1e-7)


def test_the_fit_has_the_weighted_mean_and_smoothing_restores_the_covariance(case):
    points, weights, fit = case
    covariance = np.atleast_2d(np.cov(points.T, fweights=weights))
    np.testing.assert_allclose(fit.mean_, np.average(points, axis=0, weights=weights), rtol=1e-7)
    assert np.linalg.eigvalsh(covariance - fit.covariance_).min() > 0
    np.testing.assert_allclose(fit.smoothed().covariance_, covariance, rtol=1e-9)
    np.testing.assert_allclose(np.atleast_2d(np.cov(fit.smoothed().sample(200_000, 0).T)), covariance, rtol=0.02)
    assert fit.score_samples(fit.mode_[None])[0] == pytest.approx(fit.score_samples(points).max())


def test_smoothed_density_is_the_convolution_and_is_finite_everywhere(case):
    points, _, fit = case
    smoothed, dimension = fit.smoothed(), points.shape[1]
    noise = stats.qmc.MultivariateNormalQMC(np.zeros(dimension), smoothed.covariance_ - fit.covariance_, seed=0).random(
        2**14
    )
    expected = [np.log(np.exp(fit.score_samples(point - noise)).mean()) for point in points[:12]]
    np.testing.assert_allclose(smoothed.score_samples(points[:12]), expected, atol=(1e-3, 5e-3, 2e-2)[dimension - 1])
    assert np.isfinite(smoothed.score_samples(np.outer([-50, 1e4, 1e100], np.ones(dimension)))).all()
    grid = np.linspace(-10, 40, 2001)
    for marginal in (smoothed.marginal([0]), fit.marginal([0])):
        assert np.trapezoid(np.exp(marginal.score_samples(grid)), grid) == pytest.approx(1, abs=1e-3)


def test_highest_density_regions_hold_their_probability(case):
    fit = case[2]
    for density in (fit, fit.smoothed(), fit.marginal([0])):
        values = density.score_samples(density.sample(20_000, 0))
        shares = (values[:, None] >= density.hdr_levels([0.5, 0.9, 0.99])).mean(axis=0)
        assert (np.abs(shares - [0.5, 0.9, 0.99]) < [0.015, 0.01, 0.004]).all()


def test_cdf_is_the_integral_and_ppf_its_inverse():
    points = np.random.default_rng(0).gamma(2, size=80) * -1e3
    fit = LogConcaveDensity().fit(points)
    for x in np.quantile(points, [0.1, 0.6]):
        area = integrate.quad(
            lambda t: math.exp(fit.score_samples(t)[0]), points.min(), x, points=points[points < x], limit=200
        )[0]
        assert fit.cdf(x) == pytest.approx(area, abs=1e-9)
    levels = np.array([0, 1e-9, 0.3, 0.999, 1])
    np.testing.assert_allclose(fit.cdf(fit.ppf(levels)), levels, atol=1e-12)
    np.testing.assert_array_equal(fit.cdf([-np.inf, np.inf]), [0, 1])
    with pytest.raises(ValueError, match="between 0 and 1"):
        fit.ppf(90)


def test_hellinger_distance_has_its_closed_form():
    tent, _ = exponential_box(np.array([1e-9, 1e-9]))
    wider = stats.uniform(0, 2).logpdf
    distance = squared_hellinger(tent, lambda points: wider(points).sum(axis=1), np.random.default_rng(0))
    assert distance == pytest.approx(0.5, abs=1e-3)
    assert squared_hellinger(tent, tent.log_density, np.random.default_rng(0)) < 1e-12


@pytest.mark.parametrize(("dimension", "axes"), [(2, [0]), (2, [1]), (3, [2]), (3, [0, 1])])
@pytest.mark.parametrize("seed", range(3))
def test_a_marginal_has_no_notch_where_points_share_a_coordinate(dimension, axes, seed):
    corners = 4.0 * np.array(list(itertools.product([0, 1], repeat=dimension)))
    points = np.vstack([corners, np.random.default_rng(seed).binomial(4, 0.5, size=(60, dimension))])
    marginal, places = LogConcaveDensity(preset="quick").fit(points).marginal(axes), np.unique(points[:, axes], axis=0)
    just_inside = places + 1e-7 * (np.array([1.7, 2.4])[: len(axes)] - places)
    np.testing.assert_allclose(marginal.score_samples(places), marginal.score_samples(just_inside), atol=1e-4)
