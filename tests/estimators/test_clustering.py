"""Whether the clusters are right, and what the mixture says of them."""

import itertools
import pickle
import warnings
from typing import NamedTuple

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import linear_sum_assignment
from sklearn.datasets import load_iris
from sklearn.decomposition import PCA
from sklearn.metrics import adjusted_rand_score, confusion_matrix
from sklearn.mixture import GaussianMixture
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler, scale
from threadpoolctl import threadpool_limits

from lcviz import LogConcaveDensity, LogConcaveMixture
from lcviz.estimators.mixture import snapshot_of
from tests import references

pytestmark = pytest.mark.filterwarnings("ignore::lcviz.OutlierWarning")


def corners(size=40):
    """Four round groups, which two clusters can divide in several equally good ways."""
    centres = np.repeat([[0, 0], [9, 0], [0, 9], [9, 9]], size, axis=0)
    return centres + np.random.default_rng(0).normal(size=centres.shape), centres // 9


class Generated(NamedTuple):
    points: np.ndarray
    labels: np.ndarray
    is_new: np.ndarray  # The rows that the fit has not seen
    found_count: int  # By "auto"
    mixture: LogConcaveMixture  # With the true number of clusters


@pytest.fixture(scope="module")
def generated():
    """Each generated sample in 2-D, fitted to 70% of its rows. The benchmark has all of them, whole."""
    fits = []
    for points, labels in references.clusters("*-2d"):
        is_new, count = np.random.default_rng(0).random(len(points)) < 0.3, labels.max() + 1
        auto = LogConcaveMixture("auto").fit(points[~is_new])
        mixture = auto if auto.n_components_ == count else LogConcaveMixture(count).fit(points[~is_new])
        fits.append(Generated(points, labels, is_new, auto.n_components_, mixture))
    return fits


def test_generated_clusters_are_found_with_honest_probabilities_and_few_outliers(generated):
    scores, excesses, outliers = [], [], []
    fits = [(each.points, each.labels, each.mixture) for each in generated]
    fits += [(points, labels, LogConcaveMixture(2).fit(points)) for points, labels in references.clusters("*-k2-3d")]
    for points, labels, mixture in fits:
        probabilities = mixture.predict_proba(points)
        table = confusion_matrix(labels, probabilities.argmax(axis=1))
        scores.append(adjusted_rand_score(labels, probabilities.argmax(axis=1)))
        excesses.append(probabilities.max(axis=1).mean() - table[linear_sum_assignment(-table)].sum() / len(labels))
        outliers.append(mixture.outliers_.mean())
    assert np.mean(scores) >= 0.86 and abs(np.mean(excesses)) <= 0.02 and np.mean(outliers) < 0.003


def test_iris_in_three_dimensions():
    table, species = load_iris(return_X_y=True)
    assert adjusted_rand_score(species, LogConcaveMixture(3).fit_predict(PCA(3).fit_transform(scale(table)))) > 0.85


@pytest.mark.parametrize("shape", ["normal", "uniform"])
def test_a_small_cluster_is_not_given_up_for_half_of_a_large_one(shape):
    labels = np.repeat([0, 1], [950, 50])
    points = scale(getattr(np.random.default_rng(0), shape)(size=(1000, 2))) + 5 * np.c_[labels, 0 * labels]
    assert adjusted_rand_score(labels, LogConcaveMixture(2).fit_predict(points)) > 0.85


def test_neither_the_units_nor_the_seed_change_the_clusters_or_their_numbers():
    points = references.clusters("gamma-k4-2d")[0][0][::3]
    first = LogConcaveMixture(4).fit(points)
    assert (np.diff([component.mean_[0] for component in first.components_]) > 0).all()
    for moved, seed in ((points * [1e-3, 70] + [5, -1e4], 0), (points, 1), (points, 2)):
        assert (LogConcaveMixture(4, random_state=seed).fit_predict(moved) == first.predict(points)).mean() > 0.995


def test_the_smoothed_mixture_predicts_new_rows_better_than_gaussians_and_is_never_much_worse(generated):
    leads = []
    for points, _, is_new, _, ours in generated:
        rival = GaussianMixture(ours.n_components_, n_init=10, tol=1e-5, max_iter=500, random_state=0)
        with threadpool_limits(1):
            rival.fit(points[~is_new])
        leads.append(ours.score(points[is_new]) - rival.score(points[is_new]))
    assert np.mean(leads) > 0.05 and min(leads) > -0.05


def test_a_small_cluster_with_hard_edges_allows_for_new_rows_beyond_them():
    """No other weight of the heavy tail would predict them much better. A weight of two rows loses 0.14 nats a row."""
    losses, weights = [], np.geomspace(0.002, 0.6, 40)[:, None]
    for seed in range(3):
        points = np.random.default_rng(seed).exponential(size=(2050, 3))
        (density,) = snapshot_of(LogConcaveMixture(1).fit(points[:50])).predictive.parts
        edged, tail = (part.log_density(points[50:]) for part in density.parts)
        best = np.logaddexp(np.log1p(-weights) + edged, np.log(weights) + tail).mean(axis=1).max()
        losses.append(best - density.log_density(points[50:]).mean())
    assert np.mean(losses) < 0.05


def test_a_shape_that_is_no_product_is_learnt_by_the_tent_and_the_smoothed_mixture_has_mass_one():
    random = np.random.default_rng(0)
    triangles = random.dirichlet([1, 1, 1], 3000)[:, :2] + np.tile([[0, 0], [1.5, 0]], (1500, 1))
    mixture = LogConcaveMixture(2).fit(triangles[:2000])
    smoothed = pickle.loads(pickle.dumps(mixture.smoothed()))
    assert smoothed.score(triangles[2000:]) > -0.2  # The truth has 0, and Gaussians -0.5.
    grid = np.stack(np.meshgrid(np.arange(-3, 5, 0.02), np.arange(-3, 4, 0.02)), axis=-1).reshape(-1, 2)
    assert np.exp(smoothed.score_samples(grid)).sum() * 0.02**2 == pytest.approx(1, abs=2e-3)
    draws, sources = smoothed.sample(4000, 0)
    np.testing.assert_allclose(draws[sources == 1].mean(axis=0), [1.5 + 1 / 3, 1 / 3], atol=0.03)
    np.testing.assert_array_equal(smoothed.score_samples(grid[::99]), mixture.smoothed().score_samples(grid[::99]))


def test_a_density_can_be_smoothed_from_chen_and_samworth_to_the_gaussian_or_by_cross_validation():
    random = np.random.default_rng(0)
    points, new = random.normal(size=(40, 2)), random.normal(size=(2000, 2))
    fit = LogConcaveDensity().fit(points)
    assert fit.smoothed(0).score(new) == fit.smoothed().score(new) < fit.smoothed("auto").score(new) - 20 / len(new)
    gaussian = stats.multivariate_normal(points.mean(axis=0), np.cov(points.T))
    np.testing.assert_allclose(fit.smoothed(1).score_samples(new[:50]), gaussian.logpdf(new[:50]), atol=1e-3)
    np.testing.assert_allclose(fit.smoothed(0.5).covariance_, np.cov(points.T), atol=1e-9)
    edged = LogConcaveDensity().fit(random.exponential(size=500))
    assert edged.smoothed("auto").score(sharp := random.exponential(size=2000)) > edged.smoothed(0.75).score(sharp)


def test_auto_finds_the_number_of_clusters_and_one_for_a_skewed_cloud(generated):
    assert np.mean([each.found_count == each.labels.max() + 1 for each in generated]) >= 0.75
    random = np.random.default_rng(0)
    for cloud in (
        random.gamma(2, size=(500, 2)),
        random.dirichlet([1, 2, 3], 1500)[:, :2],
        random.lognormal(0, 0.5, 400),
    ):
        mixture = LogConcaveMixture("auto").fit(cloud)
        assert mixture.n_components_ == 1 and {1, 2} <= set(mixture.n_components_scores_)


def test_alternatives_are_different_fitted_mixtures_also_after_a_pickle():
    points, sides = corners()
    mixture = pickle.loads(pickle.dumps(LogConcaveMixture(2).fit(points)))
    choices = mixture.alternatives()
    partitions = [choice.predict(points) for choice in choices]
    assert choices[0] is mixture and 2 <= len(choices) <= 5
    assert all(adjusted_rand_score(*pair) < 0.7 for pair in itertools.combinations(partitions, 2))
    assert all(any(adjusted_rand_score(side, found) == 1 for found in partitions) for side in sides.T)
    for choice in choices:
        assert np.isfinite(choice.selection_score_) and choice.score_samples(points).sum() == pytest.approx(
            choice.log_likelihood_
        )


@pytest.mark.parametrize(("axis", "names"), [(0, (1, 0)), (1, (0, 1)), (1, (5, 6))])
def test_a_few_known_rows_decide_the_partition_and_the_numbers(axis, names):
    points, sides = corners()
    known = np.where(np.arange(160) % 20 == 0, np.array(names)[sides[:, axis]], -1)
    expected = np.argsort(names)[sides[:, axis]]
    np.testing.assert_array_equal(LogConcaveMixture(2).fit(points, known_labels=known).predict(points), expected)


def test_a_known_row_keeps_its_label_and_bad_labels_are_refused():
    points = np.random.default_rng(0).normal(size=100) + np.repeat([0, 9], 50)
    known = np.r_[[0] * 10, 1, [-1] * 79, [1] * 10]
    assert LogConcaveMixture(2).fit_predict(points, known_labels=known)[10] == 1
    for message, labels in {
        "one a row": [0, 1],
        "whole numbers": known - 1.5,
        "3 different": np.arange(100) % 3,
    }.items():
        with pytest.raises(ValueError, match=message):
            LogConcaveMixture(2).fit(points, known_labels=labels)


def test_grid_search_finds_three_groups():
    points = np.random.default_rng(0).normal(size=(240, 2)) + np.tile([[0, 0], [8, 0], [4, 7]], (80, 1))
    pipeline, grid = (
        make_pipeline(StandardScaler(), LogConcaveMixture()),
        {"logconcavemixture__n_components": [1, 2, 3, 4]},
    )
    search = GridSearchCV(pipeline, grid, cv=2).fit(points)
    assert search.best_estimator_[-1].n_components_ == 3
    assert np.isfinite(search.best_estimator_.score([[0, 0], [50, 50]]))


def test_ten_steps_can_converge():
    with warnings.catch_warnings(action="error"):
        assert LogConcaveMixture(max_iter=10).fit(references.clusters("gamma-k2-2d")[0][0]).converged_
