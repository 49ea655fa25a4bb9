import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.decomposition import PCA
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

import lcviz
from lcviz import LogConcaveClassifier, LogConcaveDensity, LogConcaveMixture


def exemptions(_estimator):
    return {
        "check_fit1d": "a flat array is a 1-D sample, by design",
        "check_dtype_object": "fits 10 columns, and the limit is 6",
        "check_sample_weight_equivalence_on_dense_data": "fits 30 columns; test_invariants.py has the same check",
    }


@pytest.mark.filterwarnings("ignore::UserWarning")
@parametrize_with_checks(
    [LogConcaveDensity(preset="quick"), LogConcaveMixture(init="kmeans", max_iter=2), LogConcaveClassifier()],
    expected_failed_checks=exemptions,
)
def test_estimator_checks(estimator, check):
    check(estimator)


def test_plain_cross_validation_scores_new_rows_by_the_smoothed_density():
    points = np.random.default_rng(0).normal(size=(150, 2))
    truth = stats.multivariate_normal([0, 0]).logpdf(points).mean()
    for estimator in (LogConcaveDensity(), LogConcaveMixture()):
        assert cross_val_score(estimator, points, cv=3).mean() == pytest.approx(truth, abs=0.1)
    fit, new, weights = LogConcaveDensity().fit(points), [[9, 9], [0, 0]], [1, 3]
    assert fit.score(new, sample_weight=weights) == np.average(fit.smoothed("auto").score_samples(new), weights=weights)
    assert fit.score_samples(new)[0] == -np.inf
    with pytest.warns(lcviz.ZeroDensityWarning, match="marginal of smoothed"):
        assert fit.marginal([0]).score([9]) == -np.inf


def test_a_pipeline_pickles():
    wide = np.random.default_rng(0).normal(size=(50, 12))
    pipeline = make_pipeline(PCA(2), LogConcaveDensity()).fit(wide)
    assert pickle.loads(pickle.dumps(pipeline)).score_samples(wide).sum() == pytest.approx(pipeline[-1].log_likelihood_)


def test_columns_go_by_name_bad_settings_are_refused_and_the_fit_survives():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 2)), columns=["a", "b"])
    fit = LogConcaveDensity().fit(table)
    np.testing.assert_array_equal(fit.score_samples(table[["b", "a"]].assign(c="x")), fit.score_samples(table))
    with pytest.raises(ValueError, match=r"lacks \['a'\]"):
        fit.score_samples(table.rename(columns={"a": "c"}))
    for name, value in {
        "method": "active-set",
        "preset": "fast",
        "gamma": 0,
        "grid_density": np.nan,
        "random_state": -1,
    }.items():
        with pytest.raises(ValueError, match=r"Choose|Give"):
            LogConcaveDensity(**{name: value}).fit(table)
    with pytest.raises(ValueError, match="constant"):
        fit.fit(np.ones((5, 3)).cumsum(axis=0) * [1, 0, 1])
    assert fit.score_samples(table).sum() == pytest.approx(fit.log_likelihood_)


def test_the_library_does_not_import_the_app():
    names = ", ".join(name for name in lcviz.__all__ if name not in ("explore", "watch"))
    script = f"import sys; from lcviz import {names}; assert 'panel' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)
