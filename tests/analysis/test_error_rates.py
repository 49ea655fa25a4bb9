"""What an analysis says of tables with no groups and with two, and what must not change its answer."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.datasets import load_wine
from sklearn.metrics import adjusted_rand_score

import lcviz
from lcviz.cli import main
from lcviz.estimators.verdicts import count_words
from lcviz_core.inference.stability import Stability
from tests.benchmarks import no_groups

pytestmark = pytest.mark.filterwarnings("ignore:Set aside", "error::RuntimeWarning")


def labels_of(table, **arguments):
    return lcviz.analyse(table, **arguments).labels.to_numpy()


def summary_of(table, tmp_path, capsys, *options):
    table.to_csv(tmp_path / "table.csv", index=False)
    assert main(["cluster", str(tmp_path / "table.csv"), "--json", *options]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("kind", no_groups.KINDS)
def test_a_table_with_no_groups_is_one_cluster(kind):
    assert labels_of(no_groups.table(kind, 500, 6, seed=0)).max() == 0


@pytest.mark.parametrize("kind", ["normal", "log-normal", "counts", "ratings", "gaps"])
def test_two_planted_groups_are_found_and_are_apart(kind):
    analysis = lcviz.analyse(no_groups.table(kind, 400, 6, seed=0, shift=6))
    labels = analysis.labels.to_numpy()
    assert labels.max() == 1 and adjusted_rand_score(np.flatnonzero(labels >= 0) % 2, labels[labels >= 0]) > 0.8
    assert analysis.summary(stability=False).count("is apart") == 2


@pytest.mark.parametrize(("kind", "columns"), [("normal", 3), ("ratings", 6), ("gaps", 6), ("zeros", 3)])
def test_order_units_seed_a_repeated_column_and_a_wild_row_change_nothing(kind, columns):
    """Three clusters are asked of two overlapping groups, so that the slightest change would move some rows."""
    table = no_groups.table(kind, 200, columns, seed=1, shift=3)
    expected = labels_of(table, clusters=3)
    order = np.random.default_rng(0).permutation(len(table))
    changed = table.iloc[order, ::-1].assign(m1=lambda frame: frame["m1"] * 2.54e3)
    changed["copy"] = changed["m0"] * 0.3
    assert adjusted_rand_score(expected[order], labels_of(changed, clusters=3, random_state=7)) == 1
    if kind != "zeros":  # There the wild value would stand beside a pile, and not alone.
        with_wild_row = pd.concat([table, table.mean().to_frame().T.assign(m0=1e4)], ignore_index=True)
        assert adjusted_rand_score(expected, labels_of(with_wild_row, clusters=3)[:-1]) == 1


def test_equal_rows_with_gaps_get_equal_probabilities_in_any_company():
    table = no_groups.table("gaps", 300, 5, seed=0, shift=6).dropna(how="all")
    model = lcviz.analyse(table).model
    np.testing.assert_allclose(model.predict_proba(table.iloc[[5, 5, 2]]), model.predict_proba(table)[[5, 5, 2]])


def test_twelve_rows_of_a_hundred_columns_in_two_distant_groups_are_apart():
    table = np.random.default_rng(0).normal(size=(12, 100)) + 2 * (np.arange(12) % 2)[:, None]
    analysis = lcviz.analyse(table)
    assert adjusted_rand_score(np.arange(12) % 2, analysis.labels) == 1
    assert analysis.summary(stability=False).count("is apart") == 2


def test_saturated_readings_make_no_cluster_and_are_named(tmp_path, capsys):
    table = no_groups.table("normal", 400, 5, seed=0, shift=6)
    table.loc[np.arange(400) % 7 == 0, "m2"] = 1023
    table.to_csv(tmp_path / "table.csv", index=False)
    assert main(["cluster", str(tmp_path / "table.csv"), "--keep-codes", "-o", str(tmp_path / "out.csv")]) == 0
    assert "pile up at 1023 in 'm2'" in capsys.readouterr().err
    assert adjusted_rand_score(np.arange(400) % 2, pd.read_csv(tmp_path / "out.csv")["cluster"]) > 0.9


def test_a_deep_valley_with_too_few_rows_says_so():
    values = np.array([0, 1.1, 1.9, 9.3, 10.4, 11.2])
    assert lcviz.analyse(values, clusters=2).summary(stability=False).count("too few rows") == 2


def test_a_plausible_division_is_shown_and_is_not_the_answer(tmp_path, capsys):
    tables = (no_groups.table("normal", 100, 3, seed, shift=4) for seed in range(20))
    table = next(each for each in tables if "Not confirmed" in lcviz.analyse(each).summary(stability=False))
    summary = summary_of(table, tmp_path, capsys)
    two = summary_of(table, tmp_path, capsys, "-k", "2")
    assert summary["clusters"] == 1
    assert summary["possible_division"]["one_cloud_p_value"] == two["verdicts"][0]["one_cloud_p_value"]


def test_stability_finds_its_own_number_in_each_resample(tmp_path, capsys):
    """The third group is just distinct enough to be found in all rows."""
    centres = np.repeat([[0, 0], [14, 0], [17.7, 0]], 50, axis=0)
    tables = (pd.DataFrame(centres + np.random.default_rng(seed).normal(size=(150, 2))) for seed in range(20))
    summaries = (summary_of(table.add_prefix("m"), tmp_path, capsys, "--stability") for table in tables)
    summary = next(each for each in summaries if each["clusters"] == 3 and 2 in each["clusters_in_resamples"]["counts"])
    far, *near = (verdict["stability"] for verdict in summary["verdicts"])
    assert far == 1 and max(near) < 0.97


@pytest.mark.parametrize(
    ("counts", "words"),
    [((4,) * 7 + (5,), "4"), ((4, 4, 7, 9, 8, 4, 4, 7), "4, but often 7 to 9"), ((3, 3) + (4,) * 6, "4, but often 3")],
)
def test_a_number_in_doubt_is_put_in_words(counts, words):
    assert count_words(Stability(np.ones(4), counts)) == words


def test_verdicts_and_labels_are_saved_with_a_model_and_with_an_analysis():
    table = no_groups.table("ratings", 200, 6, seed=0, shift=3)
    analysis = lcviz.analyse(table, clusters=3)
    for saved in (analysis, analysis.model):
        saved.save(file := io.BytesIO())
        loaded = lcviz.load(io.BytesIO(file.getvalue()))
        model = getattr(loaded, "model", loaded)
        assert model.summary() == analysis.model.summary()
        assert_array_equal(model.predict(table), analysis.labels)


def test_the_wines_are_three_clusters_and_none_is_a_cut():
    """Their alcalinity is heaped on round numbers, which must not count as a detection limit."""
    wines = load_wine(as_frame=True)
    analysis = lcviz.analyse(wines.data)
    assert adjusted_rand_score(wines.target, analysis.labels) > 0.8 and "cut" not in analysis.summary(stability=False)


def test_a_cluster_too_many_does_not_cut_across_a_narrow_gap():
    table = pd.read_csv(Path(__file__).parents[2] / "assets" / "two-groups.csv")
    counts = pd.crosstab(lcviz.analyse(table, clusters=3).labels, table["site"])
    assert counts.min(axis=1).sum() <= 5
