import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lcviz import LogConcaveMixture
from lcviz.app.plots.cluster_tables import verdict_html
from lcviz.app.state.cluster import ClusterState
from lcviz.app.state.cluster_edits import Edits
from lcviz.app.state.data import DataState
from lcviz.app.state.memo import memo_of, restore
from lcviz.app.state.picking import least_certain, within
from lcviz.app.state.session import Session
from lcviz.data.export import model_bytes
from lcviz.estimators.comparison import HeldOut
from tests.app.state.ticking import settle, tick_until

GROUPS = np.arange(120) % 3
POINTS = np.random.default_rng(0).gamma(4, size=(120, 2)) + np.array([[0, 0], [30, 0], [0, 20]])[GROUPS]
CSV = pd.DataFrame(POINTS, columns=["a", "b"]).assign(site=np.array(list("pqr"))[GROUPS]).to_csv(index=False).encode()


@pytest.fixture
def opened():
    sessions = []

    def opened(memo=None, **data):
        """With a memo, which may be empty, the data is the CSV file."""
        sessions.append(session := Session(DataState(**data)))
        if memo is not None:
            restore(session, CSV, "mine.csv", memo)
        session.tab = "cluster"
        return ClusterState(session)

    yield opened
    for session in sessions:
        session.close()


def clustering(state):
    tick_until(state.session, lambda: state.result is not None)
    return state.result.clustering


def select(state, rows):
    state.select(lambda: rows)
    tick_until(state.session, lambda: len(state.selected) == len(rows))


def test_the_result_is_the_librarys_and_both_mixtures_are_scored_on_held_out_rows(opened):
    state = opened(generator="skewed-clusters", size=150)
    settle(state.session)
    points, scores = state.dataset.points, state.rival.held_out
    mixture = LogConcaveMixture(2).fit(points)
    assert_allclose(clustering(state).probabilities, mixture.predict_proba(points))
    assert scores.rows == 150 and scores.log_concave < mixture.score_samples(points).mean()


@pytest.mark.parametrize(
    ("ours", "words"), [(-1.0, "supports the log-concave"), (-3.0, "supports the Gaussian"), (-2.1, "cannot tell")]
)
def test_the_verdict_needs_a_lead_beyond_the_error(ours, words):
    assert words in verdict_html(HeldOut(log_concave=ours, gaussian=-2.0, error=0.1, rows=100))


def test_an_upload_finds_its_number_of_clusters_and_takes_no_labels_by_itself(opened):
    state = opened("")
    assert state.settings.clusters == "auto" and len(clustering(state).weights) == 3
    assert state.dataset.labels is None


def test_a_selection_outlives_new_settings_but_not_new_data(opened):
    state = opened(source="example", example="iris")
    state.select_kind("wrong")
    tick_until(state.session, lambda: len(state.selected))
    assert len(state.selected) == (count := clustering(state).agreement.misclassified)
    state.settings.clusters = 3
    assert (len(clustering(state).weights), len(state.selected)) == (3, count)
    state.session.data.example = "wine"
    assert len(state.selected) == 0


def test_too_many_clusters_is_a_message_and_fewer_mend_it(opened):
    state = opened(size=8)
    state.settings.clusters = 8
    settle(state.session)
    assert (state.playback.status, state.result) == ("failed", None) and "8" in state.playback.error
    state.settings.clusters = 1
    assert clustering(state).weights.tolist() == [1]


def test_the_evidence_finds_two_modes(opened):
    state = opened(generator="two-modes", size=300, dimension=1)
    state.settings.param.update(clusters=1, panel="sweep")
    settle(state.session)
    assert state.evidence.latest[0] == 2


def test_the_mixture_follows_pinned_rows_and_undo_takes_them_back(opened):
    state = opened("")
    state.settings.clusters = 2
    before = clustering(state).clusters
    joined = np.flatnonzero(np.bincount(before)[before] == 80)
    moved = GROUPS[joined[0]] == GROUPS
    select(state, np.flatnonzero(moved)[:25])
    state.pin(2)
    after = clustering(state).clusters
    assert (after[moved] == 2).all()
    assert_array_equal(after[~moved], before[~moved])
    state.undo()
    assert_array_equal(clustering(state).clusters, before)


def test_an_alternative_is_another_partition(opened):
    state = opened("")
    state.settings.param.update(clusters=2, panel="alternatives")
    first = clustering(state).clusters
    tick_until(state.session, lambda: state.alternatives.status == "done")
    state.choose_alternative(1)
    assert len(set(zip(first, clustering(state).clusters, strict=True))) > 2


def test_a_memo_brings_back_columns_pins_and_names(opened):
    state = opened("")
    state.session.data.choose(labels="site", log=("b",))
    first = clustering(state).clusters
    select(state, np.array([0]))
    state.pin((first[0] + 1) % 3)
    state.rename(1, " big\n")
    again = opened(memo_of(state.session))
    assert again.session.data.selection == state.session.data.selection and again.name_of(1) == "big"
    assert_array_equal(clustering(again).clusters, clustering(state).clusters)
    assert clustering(again).clusters[0] != first[0]


@pytest.mark.parametrize("memo", [{}, {"pins": "bb", "known": "bb"}, {"pins": 3}, Edits().memo() | {"names": 5}])
def test_a_memo_that_does_not_suit_gives_no_edits(memo):
    assert Edits.from_memo(memo, 10) == Edits()


def test_a_saved_model_assigns_new_rows(opened):
    state = opened("")
    state.session.data.choose(log=("a",))
    clusters = clustering(state).clusters
    other = opened()
    other.session.data.open_file(model_bytes(state.result.mixture, state.dataset), "model.npz")
    other.session.data.open_file(pd.DataFrame(POINTS[:9, ::-1], columns=["b", "a"]).to_csv().encode(), "new.csv")
    assert other.model is not None
    assert_array_equal(clustering(other).clusters, clusters[:9])


def test_a_lasso_need_not_be_convex():
    places = np.random.default_rng(0).uniform(-1, 3, (2000, 2))
    ell = np.array([[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]], dtype=float)
    inside = ((places > 0) & (places < 2)).all(axis=1) & (places < 1).any(axis=1)
    assert_array_equal(within(places, ell.ravel()), np.flatnonzero(inside))


def test_the_most_doubtful_come_first():
    assert least_certain(np.array([[0.9, 0.1], [0.45, 0.55], [0.3, 0.7]])).tolist() == [1, 2, 0]
    assert least_certain(np.array([[1, 1e-90], [1e-20, 1], [1, 1e-50]])).tolist() == [1, 2, 0]
