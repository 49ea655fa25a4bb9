import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import PCA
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


def test_a_pipeline_pickles():
    wide = np.random.default_rng(0).normal(size=(50, 12))
    pipeline = make_pipeline(PCA(2), LogConcaveDensity()).fit(wide)
    assert pickle.loads(pickle.dumps(pipeline)).score(wide) == pytest.approx(pipeline[-1].log_likelihood_)


def test_swapped_columns_and_bad_settings_are_refused_and_the_fit_survives():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 2)), columns=["a", "b"])
    fit = LogConcaveDensity().fit(table)
    with pytest.raises(ValueError, match="in that order"):
        fit.score_samples(table[["b", "a"]])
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
    assert fit.score(table) == pytest.approx(fit.log_likelihood_)


def test_the_library_does_not_import_the_app():
    names = ", ".join(name for name in lcviz.__all__ if name not in ("explore", "watch"))
    script = f"import sys; from lcviz import {names}; assert 'panel' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)
