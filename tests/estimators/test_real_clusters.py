"""Whether a mixture is honest about which clusters are really there."""

import pickle

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from lcviz import LogConcaveMixture
from lcviz.app.tabs.learn.runs import mixtures
from tests import references

pytestmark = pytest.mark.filterwarnings("ignore::lcviz.OutlierWarning", "error::RuntimeWarning")


def normal(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def tent_labels(mixture, points):
    terms = [
        np.log(weight) + part.score_samples(points)
        for weight, part in zip(mixture.weights_, mixture.components_, strict=True)
    ]
    return np.argmax(terms, axis=0)


@pytest.mark.parametrize("shape", ["normal", "uniform", "triangle"])
def test_one_cloud_in_two_is_called_a_cut_and_its_rows_are_unsure(shape):
    random = np.random.default_rng(0)
    points = random.dirichlet([1] * 3, 500)[:, :2] if shape == "triangle" else getattr(random, shape)(size=(500, 2))
    mixture = LogConcaveMixture(2).fit(points)
    assert mixture.summary().count("is not distinct") == 2 and mixture.separations()[0, 1] < 0.15
    assert (mixture.predict_proba(points).max(axis=1) > 0.8).mean() <= 0.6
    assert (tent_labels(mixture, points) == mixture.labels_).mean() > 0.97


def test_a_cloud_that_is_cut_beside_one_that_is_apart():
    points = np.vstack([normal(400, 2), normal(100, 2, seed=1) + 12])
    mixture = LogConcaveMixture(3).fit(points)
    separations, stability, (*cut, apart) = mixture.separations(), mixture.stability(), mixture.summary().splitlines()
    assert all("is not distinct" in line for line in cut) and "apart from the rest" in apart
    assert (separations == separations.T).all() and separations[0, 1] < 0.15 and separations[2, :2].min() > 0.9
    assert stability[:2].max() < 0.8 and stability[2] > 0.9
    assert mixture.predict_proba(points[400:])[:, 2].min() > 0.99
    np.testing.assert_allclose(mixture.means_, [part.mean_ for part in mixture.components_], atol=1e-3)
    copy = pickle.loads(pickle.dumps(mixture.set_params(n_jobs=1)))
    np.testing.assert_array_equal(copy.predict_proba(points), mixture.predict_proba(points))
    np.testing.assert_array_equal(copy.labels_, mixture.predict(points))


def test_clusters_that_cross_have_no_valley_but_are_more_than_one_cloud():
    points = normal(400, 2) * np.tile([[5, 0.4], [0.4, 5]], (200, 1))
    assert LogConcaveMixture(2).fit(points).summary().count("overlaps a neighbour") == 2


def test_wisconsins_split_in_two_is_among_the_levels_with_its_evidence():
    points = references.read("2d-wisconsin-569")[0]
    mixture = LogConcaveMixture("auto").fit(points)
    levels = mixture.levels()
    assert [level.n_components_ for level in levels] == list(range(1, len(levels) + 1)) and mixture in levels
    assert levels[1].summary().count("overlaps a neighbour") == 2
    assert (tent_labels(levels[1], points) == levels[1].labels_).mean() > 0.98
    np.testing.assert_array_equal(levels[2].labels_, LogConcaveMixture(3).fit(points).labels_)


def test_stability_shows_progress_and_does_not_depend_on_the_jobs(monkeypatch):
    from joblib import parallel_config

    from lcviz.estimators import mixture as module

    mixture, shown = LogConcaveMixture(progress=True).fit(normal(60)), []
    run = module.run_to_end
    monkeypatch.setattr(module, "run_to_end", lambda *given: shown.append(given[1::2]) or run(*given))
    with parallel_config("threading"):
        np.testing.assert_array_equal(mixture.stability(), mixture.set_params(n_jobs=2).stability())
    assert shown[0] == (True, 8)


@pytest.mark.parametrize(
    ("counts", "asked", "expected"),
    [
        ([223, 266, 277, 135, 51, 12, 54, 186, 295, 257, 244], "auto", [0] * 5 + [None] + [1] * 5),
        ([400, 130, 450, 170, 380], 3, [0, None, 1, None, 2]),
        ([30, 170, 450, 330, 90], "auto", [0] * 5),
    ],
)
def test_ratings_count_as_their_rows_and_as_their_weights(counts, asked, expected):
    values = np.arange(len(counts))
    by_rows, by_weights = LogConcaveMixture(asked).fit(values.repeat(counts)), LogConcaveMixture(asked)
    np.testing.assert_array_equal(by_weights.fit_predict(values, sample_weight=counts), by_rows.predict(values))
    assert all(wanted in (None, found) for wanted, found in zip(expected, by_weights.labels_, strict=True))


@pytest.mark.parametrize("seed", range(3))
def test_copies_and_heavy_tails_make_no_clusters(seed):
    random = np.random.default_rng(seed)
    drawn, bootstrap = normal(50, 2, seed=seed)[random.integers(50, size=200)], normal(100, seed=seed)
    for points in (drawn, random.choice(bootstrap, 100), random.standard_t(3, 400)):
        assert LogConcaveMixture("auto").fit(points).n_components_ == 1


@pytest.mark.parametrize("dimension", [1, 2])
def test_a_small_tight_cluster_far_away_is_a_cluster(dimension):
    mixture = LogConcaveMixture("auto").fit(np.vstack([normal(384, dimension), 40 + normal(16, dimension, seed=1) / 2]))
    assert mixture.labels_.tolist() == [0] * 384 + [1] * 16 and not mixture.outliers_.any()


def test_a_known_row_keeps_its_label_and_its_unlabelled_twins_stay_unsure():
    groups = np.arange(300) % 2
    scores, known = (3 * normal(300) + 5 * groups).round(), np.where(np.arange(300) < 60, groups, -1)
    mixture = LogConcaveMixture()
    np.testing.assert_array_equal(mixture.fit_predict(scores, known_labels=known)[:60], groups[:60])
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(mixture)).labels_[:60], groups[:60])
    assert mixture.predict_proba([2, 3]).max() < 0.8
    assert all(len(set(mixture.labels_[60:][scores[60:] == score])) <= 1 for score in set(scores))


@pytest.mark.parametrize("seed", range(4))
def test_uneven_weights_set_no_clean_row_aside_and_the_last_digits_change_no_cluster(seed):
    random, groups = np.random.default_rng(seed), np.arange(200) % 2
    points, weights = normal(200, 2, seed=seed) + 6 * groups[:, None], random.lognormal(0, 2, 200)
    mixture = LogConcaveMixture(2).fit(points, sample_weight=weights)
    assert not mixture.outliers_.any() and adjusted_rand_score(groups, mixture.labels_) > 0.9
    first, second = (
        LogConcaveMixture(3).fit(each, sample_weight=weights) for each in (points, points + 3e-14 * normal(200, 2))
    )
    np.testing.assert_array_equal(first.labels_, second.labels_)


def test_a_narrow_gap_between_sharp_edges_is_found_and_a_given_partition_there_is_kept():
    random, groups = np.random.default_rng(0), np.arange(300) % 2
    points = random.gamma(2, size=(300, 2)) * np.c_[np.where(groups, 1, -0.6), np.ones(300)] @ [[1, 1], [0, 1]]
    for init in ("auto", groups):
        assert adjusted_rand_score(groups, LogConcaveMixture(init=init).fit_predict(points)) > 0.9


def test_wedges_that_stand_back_to_back_across_a_narrow_gap_have_sure_rows():
    dataset = mixtures.clusters_at(mixtures.FIRST_CENTRES, skew=2, seed=0).dataset
    probabilities = LogConcaveMixture(2).fit(dataset.points).predict_proba(dataset.points)
    assert adjusted_rand_score(dataset.labels, probabilities.argmax(axis=1)) == 1
    assert (probabilities.max(axis=1) > 0.8).mean() > 0.9


def test_a_large_fit_labels_its_rows_without_tents_and_then_gives_those_of_a_watched_fit(monkeypatch):
    points = normal(1200, 2) + 6 * (np.arange(1200) % 2)[:, None]
    *_, watched = LogConcaveMixture().iter_fit(points)
    with monkeypatch.context() as patched:
        patched.setattr("lcviz_core.mixture.tents.em.run_em", lambda *_: pytest.fail("a tent was fitted"))
        mixture = LogConcaveMixture().fit(points)
        assert "apart" in mixture.summary() and len(mixture.levels()) == 3
        assert adjusted_rand_score(np.arange(1200) % 2, mixture.predict(points)) == 1
    assert mixture.log_likelihood_ == watched.log_likelihood
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(mixture)).weights_, watched.weights)
