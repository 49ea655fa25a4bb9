import itertools

import joblib
import numpy as np
import pytest
from sklearn.datasets import load_breast_cancer
from sklearn.metrics import adjusted_rand_score

from lcviz import LogConcaveDensity, LogConcaveMixture
from lcviz.estimators.comparison import gaussians_beside
from lcviz_core.errors import CollapseWarning
from tests import references, twins


def skewed_clusters(dimension, count=2, size=80):
    labels = np.repeat(range(count), size)
    return np.random.default_rng(0).gamma(2, size=(len(labels), dimension)) + 12.0 * labels[:, None], labels


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_wisconsin_reaches_the_papers_likelihood_without_ever_falling(preset):
    points, mixture = references.read("2d-wisconsin-569")[0], LogConcaveMixture(preset=preset)
    snapshots = list(mixture.iter_fit(points))
    assert (np.diff([snapshot.log_likelihood for snapshot in snapshots]) >= 0).all()
    assert mixture.converged_ and mixture.log_likelihood_ >= -2599.7 - 1
    assert mixture.score_samples(points).sum() == pytest.approx(mixture.log_likelihood_)
    wrong = (mixture.predict(points) != load_breast_cancer().target).sum()
    assert min(wrong, 569 - wrong) <= 52
    for component in mixture.components_:
        assert np.isfinite(component.score_samples(points)).all()  # No point is shut out of any component.
        assert twins.mass(component.score_samples, points) == pytest.approx(1, abs=1e-6)
    gaussians = gaussians_beside(points, None, mixture.predict(points), mixture.outliers_)
    assert gaussians.score(points) * 569 == pytest.approx(-2672.5, abs=0.1)


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize(
    ("dimension", "count", "init"),
    [(1, 3, "hierarchical"), (2, 3, "kmeans"), (2, 2, "kmeans"), (3, 2, "labels"), (4, 2, "hierarchical")],
)
def test_every_start_finds_clear_clusters(dimension, count, init, preset):
    points, labels = skewed_clusters(dimension, count, 40)
    mixture = LogConcaveMixture(count, preset=preset, init=labels.astype(str) if init == "labels" else init)
    assert adjusted_rand_score(mixture.fit_predict(points), labels) > 0.95
    draws, sources = mixture.sample(500, 0)
    assert (mixture.predict(draws) == sources).mean() > 0.95


def test_one_component_is_the_plain_estimate():
    points = skewed_clusters(2, 1)[0]
    assert LogConcaveMixture(1).fit(points).log_likelihood_ == pytest.approx(
        LogConcaveDensity().fit(points).log_likelihood_, abs=0.05
    )


def test_points_outside_the_hull_go_to_the_nearer_cluster():
    points, _ = skewed_clusters(2)
    mixture, far = LogConcaveMixture(2).fit(points), np.array([[-3, -3], [30, 30], [1e120, -1e120]])
    assert (mixture.score_samples(far) == -np.inf).all()
    np.testing.assert_allclose(mixture.predict_proba(far).sum(axis=1), 1)
    np.testing.assert_array_equal(mixture.predict(far[:2]), mixture.predict(points[[0, -1]]))


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_the_gap_between_clusters_goes_to_the_nearer_and_plain_em_gives_fitted_points_their_exact_shares(preset):
    rng = np.random.default_rng(0)
    centres = np.array([[0, 0], [30, 0], [15, 25]])
    points = centres.repeat(60, axis=0) + rng.normal(size=(180, 2))
    mixture = LogConcaveMixture(3, preset=preset, init="kmeans").fit(points)
    own = mixture.predict(centres)
    for first, second in itertools.permutations(range(3), 2):
        on_the_way = centres[first] + np.linspace(0, 0.35, 20)[:, None] * (centres[second] - centres[first])
        assert (mixture.predict(on_the_way) == own[first]).all()
    terms = np.column_stack([component.score_samples(points) for component in mixture.components_])
    exact = np.exp(terms - mixture.score_samples(points)[:, None]) * mixture.weights_
    if preset == "paper":
        np.testing.assert_allclose(mixture.predict_proba(points), exact, rtol=1e-9, atol=1e-300)


def test_a_start_too_small_is_reseeded():
    points, _ = skewed_clusters(2)
    with pytest.warns(CollapseWarning, match="reseeded"):
        assert len(LogConcaveMixture(init=np.arange(160) == 0).fit(points).weights_) == 2


def test_a_component_that_shrinks_onto_one_value_becomes_a_flat_cluster():
    points = np.r_[np.random.default_rng(0).normal(size=100), np.full(100, 1.0)]
    mixture = LogConcaveMixture(init=np.abs(points - 1) < 0.3).fit(points)
    assert mixture.weights_.tolist() == pytest.approx([0.5, 0.5], abs=0.02)
    assert mixture.score_samples(points).sum() == pytest.approx(mixture.log_likelihood_)


def test_a_component_that_no_start_can_fill_is_dropped():
    with pytest.warns(CollapseWarning, match="dropped"):
        assert LogConcaveMixture(3, outliers=False).fit([0, 1, 2, 3, 100, 1e4]).n_components_ < 3


def test_more_components_than_the_data_can_carry():
    with pytest.raises(ValueError, match="at most 6"):
        LogConcaveMixture(7).fit(skewed_clusters(2, 2, 10)[0])


@pytest.mark.slow
def test_restarts_keep_the_likeliest_on_any_backend():
    from distributed import Client

    points = np.random.default_rng(1).gamma(2, size=240) + np.repeat(np.arange(8) * 7, 30)
    single, best = (
        LogConcaveMixture(5, preset="paper", init="kmeans", n_init=runs).fit(points).log_likelihood_ for runs in (1, 6)
    )
    assert best > single
    models = [LogConcaveMixture(5, preset="paper", init="kmeans", n_init=6, n_jobs=2), LogConcaveMixture(5, n_jobs=2)]
    expected = [best, LogConcaveMixture(5).fit(points).log_likelihood_]
    assert [model.fit(points).log_likelihood_ for model in models] == expected
    with (
        Client(n_workers=1, threads_per_worker=2, dashboard_address=None, host="127.0.0.1"),
        joblib.parallel_config(backend="dask"),
    ):
        assert [model.fit(points).log_likelihood_ for model in models] == expected
