"""Opening, splitting and merging clusters, and looking at them on other axes."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.metrics import adjusted_rand_score

import lcviz
from lcviz.analysis.axes import chosen_axes
from lcviz.analysis.nesting import trail
from lcviz.analysis.outputs import portable_mixture
from lcviz.analysis.saved import analysis_bytes, model_bytes
from lcviz.app.runtime import changes
from lcviz.app.tabs.cluster import actions
from lcviz.app.tabs.cluster.cards import card_html
from lcviz.app.tabs.cluster.options import picture_options
from lcviz.app.tabs.cluster.report import report_page
from lcviz.app.tabs.cluster.rows_view import select_within
from lcviz.app.tabs.cluster.tables import rows_html
from tests.app.ticking import settle, tick_until
from tests.app.visitor import FRAME, GROUPS, Visitor


def visitor_with(values):
    return Visitor().upload(pd.DataFrame(values).add_prefix("c").to_csv(index=False).encode())


def test_a_cluster_is_opened_and_the_table_the_report_and_the_file_hold_the_nested_result(analyst):
    outer = analyst.count(2).clustering()
    large = int(outer.sizes.argmax())
    analyst.rename(large, "pair")
    inner = analyst.act(actions.open_cluster, large)
    assert inner.count == 2 and inner.dataset.rows.tolist() == np.flatnonzero(outer.clusters == large).tolist()
    analyst.rename(1, "upper")
    inside = analyst.table()
    assert set(inside["leaf_path"]) == {f"cluster {2 - large}", "pair / cluster 1", "pair / upper"}
    assert adjusted_rand_score(GROUPS, inside["leaf"]) == 1

    assert_array_equal(analyst.act(actions.go_to, trail(analyst.choices)[0]).clusters, outer.clusters)
    pd.testing.assert_frame_equal(analyst.table(), inside)
    analysis = analyst.editor.analysis
    assert_array_equal(lcviz.load(io.BytesIO(analysis_bytes(analysis))).table["leaf_path"], inside["leaf_path"])
    report = report_page(analysis, analyst.cluster.result).decode()
    assert "Inside pair" in report and "pair / upper" in report and "Against a Gaussian" not in report
    analyst.act(actions.open_cluster, large)
    assert analyst.cluster.names == ("", "upper")


def test_a_split_and_a_merge_leave_the_other_clusters_as_they_were(analyst):
    before = analyst.count(2).clustering()
    large = int(before.sizes.argmax())
    after = analyst.act(actions.split, large).clusters
    assert adjusted_rand_score(GROUPS, after) == 1
    assert_array_equal(after == 1 - large, before.clusters == 1 - large)
    assert_array_equal(analyst.act(actions.merge, large, 2).clusters, before.clusters)


def test_other_axes_need_no_new_fit_and_a_lasso_is_read_on_them():
    user = Visitor().upload(FRAME.assign(c=np.arange(120.0) % 40 + 0.5).to_csv(index=False).encode())
    user.choose(columns=("a", "b")).clustering()
    result = user.cluster.result
    user.editor.edit(axes=("c", "a"))
    assert user.wait().cluster.result is result and picture_options(user.cluster)["scatter"]["names"] == ["c", "a"]
    select_within(user.cluster, np.array([0, -99, 5, -99, 5, 99, 0, 99.0]), (0, 1))
    tick_until(user.session, lambda: len(user.cluster.selected))
    assert user.cluster.selected.tolist() == np.flatnonzero(np.arange(120) % 40 < 5).tolist()
    assert len(user.act(actions.open_selection).clusters) == 15


def test_an_automatic_view_shows_the_plane_in_which_the_clusters_part():
    random = np.random.default_rng(0)
    values = np.c_[random.normal(size=600), 8 * np.eye(3)[np.arange(600) % 3, :2] + random.normal(size=(600, 2))]
    user = visitor_with(values).choose(components="auto")
    assert user.clustering().count == 3 and chosen_axes(user.editor.analysis, user.cluster.result) == ("c1", "c2")


def test_the_cards_tell_a_cut_through_one_cloud_from_clusters_that_are_apart(analyst):
    cloud = visitor_with(np.random.default_rng(0).normal(size=(200, 2))).count(2)
    for user, words in ((analyst, ("apart", "stable 1.00", "▼&nbsp;a")), (cloud, ("only a cut",))):
        user.clustering()
        settle(user.session)
        card = card_html(user.cluster.findings, 0, ["one", "two", "three"])
        assert all(each in card for each in words), card


def test_rows_that_are_left_out_for_gaps_are_compared_with_the_rest():
    user = Visitor().upload(FRAME.assign(b=FRAME["b"].mask(FRAME["a"] > 34)).to_csv(index=False).encode())
    assert len(user.clustering().clusters) == 120
    user.choose(keeps_gaps=False).clustering()
    settle(user.session)
    count, profiles = user.cluster.findings.left_out
    assert count == (FRAME["a"] > 34).sum() and profiles[0].column == "a" and profiles[0].distances[1] > 1


def test_the_cards_quartiles_are_those_of_the_saved_table_where_clusters_overlap():
    user = visitor_with(np.random.default_rng(0).normal(size=(150, 2)))
    user.count(2).clustering()
    settle(user.session)
    quartiles = user.table().groupby("cluster").quantile([0.25, 0.5, 0.75])
    assert len(user.cluster.findings.profiles) == 2
    for profile in user.cluster.findings.profiles:
        np.testing.assert_allclose(profile.quartiles, quartiles[profile.column].unstack())


def test_a_name_does_not_spread_to_a_union():
    user = visitor_with(np.random.default_rng(0).normal(size=(150, 2)) + np.repeat([0, 15, 60], [60, 30, 60])[:, None])
    user.count(3).clustering()
    user.rename(0, "north")
    assert user.cluster.names == ("north", "", "")
    user.act(actions.merge, 0, 1)
    assert user.cluster.names == ("", "")


def test_after_a_pin_and_a_merge_the_table_marks_held_rows_and_more_clusters_can_be_found(analyst):
    analyst.clustering()
    analyst.cluster.selected = np.flatnonzero(analyst.clustering().clusters == 2)[:5]
    analyst.act(actions.pin, 2)
    analyst.act(actions.merge, 0, 1)
    table = analyst.table()
    assert table["pinned"].sum() == 5 and table["anchor"].sum() > 100
    assert (table[table["pinned"] | table["anchor"]].filter(like="probability").max(axis=1) == 1).all()
    assert adjusted_rand_score(GROUPS, analyst.count(3).clustering().clusters) == 1
    assert analyst.table()["pinned"].sum() == 5 and "without your splits and merges" in analyst.session.message


def leaf_sizes(user):
    return user.table()["leaf_path"].value_counts().to_dict()


@pytest.fixture
def user():
    """With three groups, each of which is one cloud."""
    return visitor_with(np.random.default_rng(0).uniform(size=(120, 2)) + np.array([[0, 0], [9, 0], [1, 9]])[GROUPS])


def open_and_leave(user, action, *arguments):
    user.act(action, *arguments)
    user.act(actions.go_to, trail(user.choices)[0])


def test_two_lassos_and_two_clusters_with_one_name_have_leaves_of_their_own(user):
    clusters = user.clustering().clusters
    for cluster in (0, 1):
        user.rename(cluster, "twin")
        user.cluster.selected = np.flatnonzero(clusters == cluster)[:25]
        user.cluster.selection_title = "selection"
        open_and_leave(user, actions.open_selection)
    lassos = {"selection / cluster 1": 25, "selection (2) / cluster 1": 25}
    assert leaf_sizes(user) == {"twin": 15, "twin (2)": 15, "cluster 3": 40, **lassos}
    assert user.table()["leaf"].nunique() == 5 and user.cluster.label(1) == "twin (2)"


def test_an_opened_cluster_follows_names_pins_and_merges(user):
    clusters = user.clustering().clusters
    for cluster in range(3):
        open_and_leave(user, actions.open_cluster, cluster)
    user.rename(2, "east")
    assert leaf_sizes(user) == {"cluster 1 / cluster 1": 40, "cluster 2 / cluster 1": 40, "east / cluster 1": 40}
    assert "Inside east" in report_page(user.editor.analysis, user.cluster.result).decode()

    row = np.flatnonzero(clusters == 2)[0]
    user.pin([row], 0)
    table = user.table()
    assert table["pinned"].sum() == 1 and not table["leaf_path"].fillna("")[row].startswith("east")
    assert table["leaf_path"].str.startswith("east").sum() == 39

    user.undo().rename(2, "")
    user.act(actions.merge, 0, 1)
    assert leaf_sizes(user) == {"cluster 1": 80, "cluster 2 / cluster 1": 40}
    assert len(leaf_sizes(user.undo())) == 3


def test_a_cluster_with_a_blank_column_can_be_opened():
    frame = FRAME.assign(c=(FRAME["a"] + np.random.default_rng(1).normal(size=120)).mask(GROUPS == 2))
    user = Visitor().upload(frame.to_csv(index=False).encode())
    inner = user.act(actions.open_cluster, user.count(3).clustering().clusters[2])
    assert not user.editor.error and inner.dataset.columns == ("a", "b") and len(inner.clusters) == 40


def test_a_set_aside_row_is_in_one_cluster_on_the_page_in_the_table_and_when_that_is_opened():
    frame = FRAME.copy()
    frame.loc[7, ["a", "b"]] = 500.25, -400.75
    user = Visitor().upload(frame.to_csv(index=False).encode())
    table, clustering = user.table(), user.clustering()
    assert table["outlier"][7] and table["cluster"].value_counts().sort_index().tolist() == clustering.sizes.tolist()
    cluster = table["cluster"][7]
    assert f"</i>{cluster}, set aside" in rows_html(clustering, np.array([7]), user.cluster.names)
    assert 7 in user.act(actions.open_cluster, cluster - 1).dataset.rows
    assert user.table()["leaf_path"][7].startswith(f"cluster {cluster} / ")


def test_a_model_that_is_dropped_on_an_opened_part_assigns_the_whole_table(analyst):
    clusters = analyst.clustering().clusters
    model = model_bytes(portable_mixture(analyst.editor.analysis, analyst.cluster.result))
    analyst.act(actions.open_cluster, 0)
    table = analyst.upload(model, "model.npz").table()
    assert "leaf_path" not in table and analyst.choices.title == ""
    assert_array_equal(table["cluster"] - 1, clusters)
    changes.close_model(analyst.editor)
    assert "cluster 1 / cluster 1" in leaf_sizes(analyst.wait())


def test_the_cards_and_the_report_have_quartiles_categories_and_methods(analyst):
    cluster = analyst.clustering().clusters[1]
    settle(analyst.session)
    card = card_html(analyst.cluster.findings, cluster, ["one", "two", "three"])
    low, median, high = (f"{value:.3g}" for value in FRAME["a"][GROUPS == 1].quantile([0.25, 0.5, 0.75]))
    assert f"<b>{median}</b>" in card and f"({low}&nbsp;to&nbsp;{high})" in card and "<b>q</b>&nbsp;100%" in card
    page = report_page(analyst.editor.analysis, analyst.cluster.result).decode()
    body = page[page.index("<main>") :]
    assert "<h2>Methods</h2>" in body and "Rathke, F. and Schnörr, C. (2019)" in body and "site: q" in body
    assert body.count("<svg") == body.count("<figcaption>") == 2
    assert not any(word in body for word in ("<td>tol", "pieces", "selection score"))
