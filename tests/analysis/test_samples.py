"""New rows under a whole analysis, and each cluster's share of several samples."""

import io
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.metrics import adjusted_rand_score

import lcviz
from lcviz.analysis import nesting
from lcviz.analysis.clusters import find_clusters
from lcviz.analysis.public import ClusterAnalysis, analysis_of
from lcviz.cli import main

CENTRES = np.array([[20, 20], [20, 32], [120, 20]])


def lcviz_command(words):
    return main(words.split())


def sample(seed, sizes=(60, 60, 60), shift=0):
    """Two groups that are near each other, and a far one."""
    groups = np.repeat([0, 1, 2], sizes)
    values = np.random.default_rng(seed).normal(size=(len(groups), 2)) + CENTRES[groups] + shift
    return pd.DataFrame(values.round(4), columns=["a", "b"]).assign(truth=np.array(["low", "high", "far"])[groups])


def with_part(analysis, open_part):
    value = analysis_of(analysis)
    return ClusterAnalysis(replace(value, choices=open_part(value, find_clusters(value).clustering)))


@pytest.fixture(scope="module")
def gates():
    top = lcviz.analyse(sample(0), pins={0: range(120), 1: range(120, 180)}, clusters=2, names={0: "near", 1: "far"})
    return with_part(top, lambda value, clustering: nesting.opened_cluster(value, clustering, 0))


@pytest.fixture
def files(gates, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gates.save("gates.lcviz")
    sample(1, (100, 50, 50)).to_csv("A.csv", index=False)
    sample(2, (10, 30, 160))[["truth", "b", "a"]].to_csv("B.csv", index=False)
    sample(3, shift=2.5).to_csv("drifted.csv", index=False)


def test_new_rows_go_down_the_whole_tree_and_keep_their_index(gates):
    new = sample(1).set_axis([f"cell {row}" for row in range(180)]).assign(cluster="mine")
    assigned = gates.assign(new)
    assert assigned.index.equals(new.index) and assigned["left_out"].isna().all()
    paths = {"low": "near / cluster 1", "high": "near / cluster 2", "far": "far"}
    assert adjusted_rand_score(new["truth"], assigned["leaf"]) == 1 and set(assigned["leaf_path"]) == {*paths.values()}
    assert assigned["cluster"].tolist() == [1] * 120 + [2] * 60 and assigned["cluster_name"].iloc[0] == "near"
    assert_allclose(assigned["probability_1"] + assigned["probability_2"], 1)
    assert gates.assign(new.iloc[-1:])["leaf_path"].tolist() == ["far"]


def test_its_own_table_gets_its_own_labels_with_gaps_pins_strays_and_a_lasso():
    frame = sample(0)
    frame.loc[::9, "b"] = np.nan
    frame.loc[5, ["a", "b"]] = 900.5, -700.25
    frame.loc[6, ["a", "b"]] = np.nan
    with pytest.warns(UserWarning, match="Set aside"):
        top = lcviz.analyse(frame, clusters=3, pins={0: [1, 2, 3], 1: [61, 62, 4]})
    analysis = with_part(top, lambda value, found: nesting.opened_selection(value, found, np.arange(90, 150), "lasso"))
    table, assigned = analysis.table, analysis.assign(frame)
    assert_array_equal(assigned["cluster"].fillna(0) - 1, analysis.labels)
    for column in ("leaf", "leaf_path", "left_out", "outlier", "probability_1"):
        pd.testing.assert_series_equal(assigned[column], table[column])
    assert analysis.assign(frame.iloc[::-1])["cluster"][4] == 2 and assigned["left_out"].notna().sum() == 1


def test_gaps_and_values_without_a_logarithm_are_placed_though_the_fitted_table_had_none():
    analysis = lcviz.analyse(sample(0), log=["b"])
    new = pd.DataFrame({"a": [120, 120, np.nan, 20, np.nan, np.nan], "b": [np.nan, 0, 32, 20, np.nan, -1]})
    expected = analysis.labels[[179, 179, 60, 0]].tolist()
    assigned = analysis.assign(new)
    assert (assigned["cluster"][:4] - 1).tolist() == expected and assigned["gaps"][:4].tolist() == [1, 1, 1, 0]
    assert assigned["left_out"][4:].str.contains("no value").all()
    analysis.model.save(file := io.BytesIO())
    assert lcviz.load(io.BytesIO(file.getvalue())).predict(new[:4]).tolist() == expected
    assert analysis.assign(new[4:])["cluster"].isna().all()
    assert analysis.assign(new[:2].assign(b=None))["cluster"].tolist() == [expected[0] + 1] * 2

    strict = lcviz.analyse(sample(0), log=["b"], keep_gaps=False).assign(new)["left_out"]
    assert "missing value" in strict[0] and "no logarithm" in strict[1] and pd.isna(strict[3])


@pytest.mark.parametrize("keep_gaps", [True, False])
def test_a_column_that_is_not_used_may_be_empty_text_or_absent(keep_gaps):
    frame = sample(0).assign(c=lambda own: own["a"] + own["b"] + np.random.default_rng(5).normal(size=180))
    frame = frame.join(pd.DataFrame(np.random.default_rng(9).normal(size=(180, 5))).add_prefix("noise"))
    analysis = lcviz.analyse(frame, keep_gaps=keep_gaps)
    projection = analysis.model.projection_
    unused = projection.columns[np.flatnonzero(~projection.is_used)[0]]
    for new in (frame.drop(columns=unused), frame.assign(**{unused: np.nan}), frame.assign(**{unused: "n/d x"})):
        assigned = analysis.assign(new)
        assert_array_equal(assigned["cluster"] - 1, analysis.labels)
        assert_array_equal(analysis.model.predict(new), analysis.labels)
        assert "gaps" not in assigned
    with pytest.raises(ValueError, match="lacks 'a'"):
        analysis.assign(frame.drop(columns="a"))


def test_score_counts_the_shares_of_several_files_and_names_one_that_fits_badly(gates, files, capsys):
    assert lcviz_command("score gates.lcviz A.csv B.csv drifted.csv --shares out.csv --shares out.svg") == 0
    warnings = capsys.readouterr().err
    assert warnings.count("fits the clusters badly") == 1 and "'drifted.csv' fits" in warnings
    shares = pd.read_csv("out.csv")
    assert list(shares) == ["sample", "cluster", "rows", "share"] and "drifted.csv" in Path("out.svg").read_text()
    low, high = gates.table["leaf_path"][[0, 60]]
    counts = shares.set_index(["sample", "cluster"])["rows"]
    assert counts["A.csv"].to_dict() == {"far": 50, low: 100, high: 50}
    assert counts["B.csv"].to_dict() == {"far": 160, low: 10, high: 30}
    assert_allclose(shares["share"][:6], shares["rows"][:6] / 200)
    with pytest.warns(UserWarning, match="drifted.csv"):
        pd.testing.assert_frame_equal(gates.shares(["A.csv", "B.csv", "drifted.csv"]), shares)


def test_score_writes_the_leaves_of_one_file_and_takes_a_plain_model_too(gates, files, capsys):
    assert lcviz_command("score gates.lcviz A.csv -o rows.csv") == 0
    assert pd.read_csv("rows.csv")["leaf_path"].tolist() == gates.assign("A.csv")["leaf_path"].tolist()
    gates.model.save("top.npz")
    assert lcviz_command("score top.npz A.csv B.csv --json") == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["leaves"] == ["near", "far"] and [each["rows"] for each in facts["samples"]] == [[150, 50], [40, 160]]


def test_a_label_column_gives_the_same_table_as_files_do(gates, files):
    both = pd.concat(pd.read_csv(name).assign(donor=name) for name in ("A.csv", "B.csv"))
    both.to_csv("both.csv", index=False)
    assert lcviz_command("score gates.lcviz both.csv --by donor --shares out.csv") == 0
    pd.testing.assert_frame_equal(pd.read_csv("out.csv"), gates.shares(["A.csv", "B.csv"]))
    assert lcviz_command("cluster both.csv --by donor --shares own.csv -o rows.csv") == 0
    counted = pd.read_csv("rows.csv").groupby(["donor", "cluster"]).size()
    assert pd.read_csv("own.csv")["rows"].tolist() == counted.tolist()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("A.csv B.csv -o rows.csv", "rows of one file"),
        ("A.csv B.csv --shares B.csv", "would replace the input"),
        ("A.csv other.csv", "In 'other.csv': The model was fitted to"),
        ("A.csv --by donor", "no column 'donor'"),
    ],
)
def test_a_mistake_with_samples_is_named(files, capsys, words, cause):
    Path("other.csv").write_text("p,q\n1.5,2.5\n3.5,4.5\n")
    assert main(["score", "gates.lcviz", *words.split()]) == 2 and cause in capsys.readouterr().err


def test_a_saved_model_does_not_advise_leaving_out_one_of_its_columns(files, capsys):
    lcviz.analyse(sample(0), keep_gaps=False).save("strict.lcviz")
    sample(1).assign(b=lambda own: own["b"].mask(own.index < 90)).to_csv("holes.csv", index=False)
    assert lcviz_command("score strict.lcviz holes.csv -o rows.csv") == 0
    notes = capsys.readouterr().err
    assert "90 rows left out" in notes and "Consider" not in notes
