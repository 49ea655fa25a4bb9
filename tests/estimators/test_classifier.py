import io
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis

from lcviz import LogConcaveClassifier, OutlierWarning, load


def skewed(size, dimension=2, seed=0):
    y = np.arange(size) % 2
    return np.random.default_rng(seed).exponential(size=(size, dimension)) + 0.8 * y[:, None], y


def saved(model):
    model.save(file := io.BytesIO())
    return io.BytesIO(file.getvalue())


@pytest.fixture(scope="module")
def model():
    return LogConcaveClassifier().fit(*skewed(400))


def test_on_skewed_classes_it_beats_quadratic_discriminant_analysis(model):
    new = skewed(4000, seed=1)
    assert model.score(*new) > QuadraticDiscriminantAnalysis().fit(*skewed(400)).score(*new) + 0.03
    assert (model.bandwidths_ < 0.75).all()


def test_each_class_has_a_density_and_bayes_rule_gives_the_probabilities(model):
    axis = np.linspace(-3, 12, 101)
    grid = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    densities = np.exp(model.class_log_densities(grid))
    np.testing.assert_allclose(densities.sum(axis=0) * 0.15**2, 1, atol=0.01)
    near = densities.sum(axis=1) > 1e-30
    np.testing.assert_allclose(model.predict_proba(grid)[near], densities[near] / densities[near].sum(1, keepdims=True))
    np.testing.assert_allclose(np.exp(model.score_samples(grid)), densities.mean(axis=1), atol=1e-12)
    np.testing.assert_allclose(model.predict_proba([[1e100, -1e100], [-1e4, 0]]).sum(axis=1), 1)


def test_with_the_most_smoothing_a_class_is_the_normal_with_its_moments():
    X, y = np.random.default_rng(0).normal(size=(40, 2)) @ [[2, 1], [0, 1]], np.arange(40) % 2
    model = LogConcaveClassifier().fit(X, y)
    code = model.bandwidths_.tolist().index(1)
    expected = stats.multivariate_normal(X[y == code].mean(axis=0), np.cov(X[y == code].T)).logpdf(X)
    np.testing.assert_allclose(model.class_log_densities(X)[:, code], expected, rtol=1e-6)


def test_priors_shift_the_odds_and_weights_count_as_copies():
    X, y = skewed(80, 1)
    weights = np.random.default_rng(0).integers(0, 4, 80)
    weighted = LogConcaveClassifier().fit(X, y, weights)
    repeated = LogConcaveClassifier().fit(np.repeat(X, weights, axis=0)[::-1], np.repeat(y, weights)[::-1])
    np.testing.assert_allclose(weighted.predict_proba(X), repeated.predict_proba(X), atol=1e-9)
    odds = [np.diff(LogConcaveClassifier(priors).fit(X, y).predict_log_proba(X)) for priors in ("equal", [1, 9])]
    np.testing.assert_allclose(odds[1] - odds[0], np.log(9))


@pytest.mark.parametrize(
    "labels",
    [
        np.array(["größe", "b"], object),
        np.array([7, -1], object),
        np.array([True, False]),
        np.array([2.0, 1.0]),
        np.array(["2020-01-02", "2020-01-01"], "datetime64[D]"),
    ],
)
def test_any_labels_survive_saving_and_pickling(labels):
    X, y = skewed(60, 1)
    model = LogConcaveClassifier(np.array([1, 3])).fit(pd.DataFrame(X, columns=["x"]), labels[y])
    for copy in (load(saved(model)), pickle.loads(pickle.dumps(model))):
        assert copy.classes_.dtype == labels.dtype and list(copy.priors) == [1, 3] and copy.feature_names_in_ == ["x"]
        np.testing.assert_array_equal(copy.predict([-1, 9]), model.predict([-1, 9]))
        np.testing.assert_array_equal(copy.predict_proba(X), model.predict_proba(X))


def test_a_loaded_model_is_identical_and_a_damaged_one_is_refused(model):
    X = skewed(50, seed=1)[0]
    np.testing.assert_array_equal(load(saved(model)).class_log_densities(X), model.class_log_densities(X))
    for change in ({"priors": [2.0, -1.0]}, {"labels": [0]}, {"class0.kernel_covariance": -np.eye(2)}):
        np.savez(file := io.BytesIO(), **{**np.load(saved(model)), **change})
        with pytest.raises(ValueError, match="damaged"):
            load(io.BytesIO(file.getvalue()))


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ([[9, 9]], "fewer than 9"),
        ([[9, 9], [9, 8], [8, 9]], "fewer than 9"),
        ([[k / 9 + 8, 9] for k in range(20)], "flat"),
    ],
)
def test_a_small_or_flat_class_is_warned_of_and_still_predicted(extra, cause):
    X = np.vstack([skewed(40)[0], extra])
    with pytest.warns(UserWarning, match=f"Class 'rare' .*{cause}"):
        model = LogConcaveClassifier().fit(X, ["common"] * 40 + ["rare"] * len(extra))
    model = load(saved(model))
    assert model.predict([[1, 1], [8.7, 9.2]]).tolist() == ["common", "rare"]
    assert np.isnan(model.bandwidths_).tolist() == [False, True]


def test_a_constant_column_changes_no_probability_of_the_fallback():
    x, y = np.array([0, 1, 2, 4, 5.0]), [0, 0, 0, 1, 1]
    with pytest.warns(UserWarning, match="normal density"):
        plain, padded = (LogConcaveClassifier().fit(X, y).predict_proba(X) for X in (x, np.c_[x, np.full(5, 0.1)]))
    np.testing.assert_allclose(plain, padded)


def test_a_row_that_dominates_its_class_is_named():
    X, y = skewed(100, 1)
    X[31] = 9999
    with pytest.warns(OutlierWarning, match="row 31 "):
        LogConcaveClassifier().fit(X, y)


def test_bad_input_and_an_abandoned_fit_leave_the_earlier_one():
    X, y = skewed(40, 1)
    model = LogConcaveClassifier().fit(X, y)
    before = model.predict_proba(X)
    for labels, message in [
        (y[1:], "one label a row"),
        (y * 0, "only 1 class"),
        (X[:, 0], "continuous"),
        (["a", None] * 20, "missing in rows 1, 3"),
        (np.array(["a", 1] * 20, object), "different types"),
    ]:
        with pytest.raises(ValueError, match=message):
            model.fit(X, labels)
    for priors in ([1], [1, -1], [0, 0], "flat", {0: 1, 1: 2}):
        with pytest.raises(ValueError, match="priors="):
            LogConcaveClassifier(priors).fit(X, y)
    steps = model.iter_fit(X + 5, y)
    assert next(steps)[:2] == (1, 2)
    np.testing.assert_array_equal(model.predict_proba(X), before)
