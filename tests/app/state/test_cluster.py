import io
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lcviz import load
from lcviz.app.state.cluster import SWEEP_COUNTS, ClusterState, least_certain, within_lasso
from lcviz.app.state.data import DataState
from lcviz.app.state.session import Session
from lcviz.estimators.selection import gaussian_mixture_from, suggested_count
from tests.app.state.ticking import settle


def opened(**data):
    session = Session(DataState(**data))
    session.tab = "cluster"
    state = ClusterState(session)
    settle(session)
    return state


def test_saving_runs_to_the_end_and_the_files_agree_with_the_screen():
    state = opened(generator="skewed-clusters", size=150)
    assert state.player.frame.step == 0
    state.save(".csv")
    settle(state.session)
    table = pd.read_csv(io.BytesIO(state.saving.latest[1]))
    assert state.player.at_end
    assert [frame.snapshot.phase for frame in state.player.recording.frames()[:2]] == ["start", "em"]
    assert_allclose(table[["probability_1", "probability_2"]], state.clustering.probabilities, atol=1e-12)
    same_start = gaussian_mixture_from(state.dataset.points, state.player.frame.snapshot.start_labels)
    assert_allclose(state.gaussian.probabilities, same_start.predict_proba(state.dataset.points))
    assert state.clustering.log_likelihood > state.gaussian.log_likelihood
    state.save(".npz")
    settle(state.session)
    assert_array_equal(load(io.BytesIO(state.saving.latest[1])).predict(state.dataset.points) + 1, table["cluster"])


def test_a_selection_outlives_new_settings_but_not_new_data():
    state = opened(source="example", example="iris")
    state.select_misclassified()
    settle(state.session)
    count = state.clustering.agreement.misclassified
    assert len(state.selected) == count > 0
    state.settings.clusters = 3
    settle(state.session)
    assert (len(state.selected), len(state.clustering.weights), len(state.gaussian.weights)) == (count, 3, 3)
    state.session.data.example = "wine"
    assert len(state.selected) == 0
    state.session.close()


def test_too_many_clusters_is_a_message_and_fewer_mend_it():
    state = opened(size=8)
    state.settings.clusters = 8
    settle(state.session)
    assert (state.player.task.status, state.clustering) == ("failed", None)
    assert "8" in state.player.task.error
    state.settings.clusters = 1
    settle(state.session)
    assert state.clustering.weights.tolist() == [1]


def test_the_sweep_finds_two_modes():
    state = opened(generator="two-modes", size=300, dimension=1)
    state.run_sweep()
    settle(state.session)
    assert [point.k for point in state.sweep.latest] == list(SWEEP_COUNTS)
    assert suggested_count(state.sweep.latest) == 2


@pytest.mark.parametrize(("error", "expected"), [(0.05, 3), (0.2, 2)])
def test_the_suggestion_is_the_fewest_within_a_standard_error(error, expected):
    scores = enumerate([-3.0, -2.1, -2.0, -2.3], 1)
    assert (
        suggested_count([SimpleNamespace(k=k, log_concave=s, log_concave_error=error) for k, s in scores]) == expected
    )


def test_a_lasso_need_not_be_convex():
    places = np.random.default_rng(0).uniform(-1, 3, (2000, 2))
    ell = np.array([[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]], dtype=float)
    inside = ((places > 0) & (places < 2)).all(axis=1) & (places < 1).any(axis=1)
    assert_array_equal(within_lasso(places, ell), np.flatnonzero(inside))


def test_the_most_doubtful_come_first():
    assert least_certain(np.array([[0.9, 0.1], [0.45, 0.55], [0.3, 0.7]])).tolist() == [1, 2, 0]
    assert least_certain(np.array([[1, 1e-90], [1e-20, 1], [1, 1e-50]])).tolist() == [1, 2, 0]
