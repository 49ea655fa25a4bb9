import io
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lcviz import LogConcaveMixture
from lcviz.analysis.naming import unused_names
from lcviz.analysis.outputs import portable_mixture
from lcviz.analysis.picking import least_certain, within
from lcviz.analysis.saved import model_bytes
from lcviz.app.runtime import changes
from lcviz.app.runtime.menus import COUNT
from lcviz.app.tabs.cluster import actions
from lcviz.app.tabs.cluster.tables import verdict_html
from lcviz.app.tabs.sidebar.columns import _choices
from lcviz.estimators.comparison import HeldOut
from tests.app.ticking import settle, tick_until
from tests.app.visitor import GROUPS, POINTS, Visitor


def test_the_result_is_the_librarys_and_both_mixtures_are_scored_on_held_out_rows():
    user = Visitor("tab=cluster&generator=skewed-clusters&size=150&cluster.k=2&cluster.gaussian=1")
    mixture = LogConcaveMixture(2).fit(points := user.dataset.points)
    assert_allclose(user.clustering().probabilities, mixture.predict_proba(points))
    settle(user.session)
    scores = user.cluster.rival.held_out
    assert scores.rows == 150 and scores.log_concave < mixture.score_samples(points).mean()


@pytest.mark.parametrize(
    ("ours", "words"), [(-1.0, "supports the log-concave"), (-3.0, "supports the Gaussian"), (-2.1, "cannot tell")]
)
def test_the_verdict_needs_a_lead_beyond_the_error(ours, words):
    assert words in verdict_html(HeldOut(log_concave=ours, gaussian=-2.0, error=0.1, rows=100))


def test_an_upload_finds_its_number_of_clusters_and_takes_no_labels_by_itself(analyst):
    assert analyst.choices.partition.count == "auto" and analyst.clustering().count == 3
    assert analyst.dataset.labels is None


def test_a_selection_outlives_new_settings_but_not_new_data():
    user = Visitor("tab=cluster&example=iris")
    user.cluster.select(partial(np.flatnonzero, user.clustering().agreement.wrong))
    tick_until(user.session, lambda: len(user.cluster.selected))
    assert len(user.cluster.selected) == (count := user.clustering().agreement.misclassified)
    assert (user.count(3).clustering().count, len(user.cluster.selected)) == (3, count)
    user.sidebar.choose_source("generator")
    assert len(user.cluster.selected) == 0


def test_too_many_clusters_is_a_message_and_fewer_mend_it():
    state = (user := Visitor("tab=cluster&size=8&cluster.k=8")).cluster
    settle(user.session)
    assert (state.playback.status, state.result) == ("failed", None) and "8" in state.playback.error
    assert user.count(1).clustering().weights.tolist() == [1]


def test_the_mixture_follows_pinned_rows_and_its_menu_says_how_many_clusters_there_are(analyst):
    before = analyst.count(2).clustering().clusters
    moved = GROUPS[np.flatnonzero(np.bincount(before)[before] == 80)[0]] == GROUPS
    after = analyst.pin(np.flatnonzero(moved)[:25], 2).clusters
    assert (after[moved] == 2).all() and COUNT.value(analyst.choices) == 3
    assert_array_equal(after[~moved], before[~moved])
    analyst.act(actions.unpin)
    assert_array_equal(analyst.clustering().clusters, before)
    assert_array_equal(analyst.undo().clustering().clusters, after)


def test_a_name_stays_with_its_rows_through_alternatives_and_pins():
    corners = np.repeat([[0, 0], [9, 0], [0, 9], [9, 9]], 30, axis=0) + np.random.default_rng(0).normal(size=(120, 2))
    user = Visitor().upload(pd.DataFrame(corners, columns=["a", "b"]).to_csv(index=False).encode()).count(2)
    first = user.clustering().clusters
    user.rename(0, "old")
    user.act(actions.choose_alternative, 1)
    other = user.clustering().clusters
    assert (other != first).mean() > 0.15
    user.rename(0, "new")
    user.pin([0], 1 - other[0])
    user.act(actions.unpin)
    assert_array_equal(user.clustering().clusters, other)
    assert (user.table()["cluster_name"] == "new").tolist() == (other == 0).tolist()
    assert unused_names(user.editor.analysis, user.clustering()) == ["old"]
    user.act(actions.choose_alternative, 0)
    assert (user.table()["cluster_name"] == "old").tolist() == (first == 0).tolist()


@pytest.mark.parametrize("panel", ["sweep", "alternatives"])
def test_after_a_reload_with_pins_the_other_partitions_are_found(analyst, panel):
    analyst.count(2).pin([0], 2)
    analyst.cluster.display.panel = panel
    state = (again := analyst.reloaded()).cluster
    task = state.evidence if panel == "sweep" else state.alternatives
    tick_until(again.session, lambda: task.status == "done")
    assert task.latest[0] == 3 if panel == "sweep" else task.latest[0].clustering.count == 2


def test_a_link_brings_pins_names_and_colour_or_says_that_it_cannot():
    user = Visitor("tab=cluster&example=iris&cluster.k=3")
    clusters = user.pin([0, 1, 2, 70], 2).clusters
    user.rename(1, "a:b, c")
    user.editor.edit(colour="species")
    student = Visitor(user.link.query)
    assert_array_equal(student.clustering().clusters, clusters)
    assert (student.cluster.names[1], student.choices.colour, user.link.omissions) == ("a:b, c", "species", "")
    crowd = Visitor("tab=cluster&generator=two-modes&dimension=1&size=4000")
    crowd.pin(np.flatnonzero(crowd.clustering().clusters == 0), 0)
    assert "leaves out the pins" in crowd.link.omissions and "cluster.pins" not in crowd.link.query


@pytest.fixture
def colleague(analyst):
    """With a model open that was fitted to a table with a code for missing values, and has a name."""
    changes.read_again(analyst.editor, missing=("-999",))
    analyst.wait().choose(asinh=("a",)).rename(0, "near")
    model = model_bytes(portable_mixture(analyst.editor.analysis, analyst.cluster.result))
    return Visitor("dimension=3").upload(model, "model.npz")


@pytest.mark.parametrize("count", [1, 2, 9])
def test_a_saved_model_assigns_and_draws_any_number_of_new_rows(analyst, colleague, count):
    colleague.upload(pd.DataFrame(POINTS[:count, ::-1], columns=["b", "a"]).to_csv(index=False).encode(), "new.csv")
    assert colleague.session.tab == "cluster"
    assert_array_equal(colleague.clustering().clusters, analyst.clustering().clusters[:count])


def test_a_saved_model_knows_its_names_and_codes_and_sets_a_wild_row_aside(colleague):
    table = colleague.upload(b"a,b\n4,4\n-999,4\n34,4\n900,700\n", "new.csv").table()
    assert table["cluster_name"][0] == "near" and table["gaps"].tolist() == [0, 1, 0, 0]
    assert table["outlier"].tolist()[::3] == [False, True] and "-999" not in str(colleague.dataset.table.reading)


def test_a_saved_model_asks_for_renamed_columns_with_a_menu_for_each(analyst, colleague):
    file = io.StringIO()
    pd.DataFrame(POINTS, columns=["alpha", "b"]).to_csv(file, index=False)
    assert "lacks 'a'" in colleague.upload(file.getvalue().encode(), "new.csv").editor.error
    (menu,) = (control for control in _choices(colleague.editor) if control.field["label"] == "a")
    menu.change(menu.field["options"].index("alpha"))
    assert_array_equal(colleague.wait().clustering().clusters, analyst.clustering().clusters)


def test_a_lasso_need_not_be_convex():
    places = np.random.default_rng(0).uniform(-1, 3, (2000, 2))
    ell = np.array([[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]], dtype=float)
    inside = ((places > 0) & (places < 2)).all(axis=1) & (places < 1).any(axis=1)
    assert_array_equal(within(places, ell.ravel()), np.flatnonzero(inside))


def test_the_most_doubtful_come_first():
    assert least_certain(np.array([[0.9, 0.1], [0.45, 0.55], [0.3, 0.7]])).tolist() == [1, 2, 0]
    assert least_certain(np.array([[1, 1e-90], [1e-20, 1], [1, 1e-50]])).tolist() == [1, 2, 0]


def test_a_link_to_a_partition_that_the_data_lacks_says_so_and_shows_the_first():
    user = Visitor("tab=cluster&generator=two-modes&size=120&cluster.k=2&cluster.alternative=5")
    state = user.cluster
    tick_until(user.session, lambda: state.result is not None)
    assert user.session.message.startswith("Partition 5 cannot be shown, so this is the first. The data has only")
    assert state.result.clustering.count == 2
    assert "alternative" not in user.link.query and not user.editor.to_undo
