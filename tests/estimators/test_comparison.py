"""The Gaussian mixture that stands beside a log-concave one, and the held-out verdict between them."""

import numpy as np
import pytest
from scipy import stats

from lcviz import LogConcaveMixture
from lcviz.estimators.comparison import HeldOut, gaussians_beside, held_out_scores

pytestmark = pytest.mark.filterwarnings("ignore::lcviz.OutlierWarning")


def three_groups():
    """Far apart, of different sizes, and in columns of very different units."""
    labels = np.repeat([2, 0, 1], [30, 60, 90])
    return (np.random.default_rng(0).normal(size=(180, 2)) + 9 * labels[:, None]) * [1e-3, 1e4] + 7, labels


def held_out(points, weights=None, known=None, start=None):
    fitted = LogConcaveMixture(2).fit(points, sample_weight=weights)
    return held_out_scores(fitted, points, weights, known, start)


def test_the_gaussians_have_the_clusters_numbers_and_the_users_units_and_ignore_strays():
    points, labels = three_groups()
    gaussians = gaussians_beside(np.vstack([points, [1e3, 1e9]]), None, np.r_[labels, 0], np.arange(181) == 180)
    np.testing.assert_array_equal(gaussians.predict(points), labels)
    np.testing.assert_allclose(gaussians.weights_, np.bincount(labels) / 180)
    np.testing.assert_allclose(gaussians.means_, [points[labels == k].mean(axis=0) for k in range(3)])
    covariances = [stats.Covariance.from_cholesky(root) for root in np.linalg.cholesky(gaussians.covariances_)]
    terms = [
        stats.multivariate_normal(*each).logpdf(points) for each in zip(gaussians.means_, covariances, strict=True)
    ]
    np.testing.assert_allclose(gaussians.score_samples(points), np.log(gaussians.weights_ @ np.exp(terms)))


def test_the_gaussians_follow_the_weights():
    points, labels = three_groups()
    gaussians = gaussians_beside(points, np.where(labels == 2, 5.0, 1.0), labels, np.zeros(180, bool))
    np.testing.assert_allclose(gaussians.weights_, [0.2, 0.3, 0.5], atol=1e-3)


def test_a_poor_partition_does_not_hold_the_gaussians_back():
    points, labels = three_groups()
    poor = np.where(labels == 0, np.arange(180) % 2, 2)
    found = gaussians_beside(points, None, poor, np.zeros(180, bool)).predict(points)
    assert sorted(np.bincount(found)) == [30, 60, 90]


def test_skewed_clusters_win_near_their_true_entropy_and_a_stray_is_not_scored():
    points = np.r_[np.random.default_rng(0).exponential(size=400) + np.tile([0, 12], 200), 9999][:, None]
    result = held_out(points)
    assert (result.winner, result.rows) == ("log-concave", 400)
    assert result.log_concave == pytest.approx(-1 - np.log(2), abs=0.2)
    assert result.gaussian == pytest.approx(-stats.norm.entropy() - np.log(2), abs=0.2)


def test_normal_clusters_are_a_draw_also_from_a_given_partition_with_weights_and_known_rows():
    random, labels = np.random.default_rng(0), np.tile([0, 1], 100)
    points = random.normal(size=(200, 1)) + 8 * labels[:, None]
    result = held_out(
        points, random.integers(1, 3, 200).astype(float), np.where(np.arange(200) < 6, labels, -1), labels
    )
    assert result.winner is None and 0 < result.error < 0.03


def test_too_few_rows_give_no_verdict():
    result = held_out(np.array([[0.0], [1], [20], [21]]))
    assert (result.rows, result.winner) == (0, None)


@pytest.mark.parametrize(("ours", "winner"), [(-1.7, "log-concave"), (-1.9, None), (-2.1, None), (-2.3, "Gaussian")])
def test_a_winner_leads_by_two_standard_errors(ours, winner):
    assert HeldOut(ours, -2.0, 0.1, 100).winner == winner
