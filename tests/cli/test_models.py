"""`cluster`, and the commands that use a saved model."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.datasets import load_wine

from lcviz import load

ROOT = Path(__file__).parents[2]


def table_of(outcome):
    assert outcome.status == 0, outcome.err
    return pd.read_csv(io.StringIO(outcome.out))


def test_cluster_finds_the_groups_and_labels_do_not_enter_the_fit(lcviz, people):
    summary = lcviz("cluster people.csv --no-keep-gaps --pca 2 --labels group --json -o out.csv -o mixture.npz").json
    assert (summary["n"], summary["d"], summary["method"], summary["misclassified"]) == (79, 2, "sparse", 0)
    assert sorted(summary["weights"]) == pytest.approx([39 / 79, 40 / 79])
    unlabelled = lcviz("cluster people.csv --no-keep-gaps --pca 2 --json").json
    assert unlabelled == {key: summary[key] for key in summary.keys() - {"misclassified", "adjusted_rand"}}

    table = pd.read_csv("out.csv")
    assert table["id"].tolist() == people["id"].tolist()
    assert sorted(table.groupby("group")["cluster"].mean()) == [1, 2]
    assert_allclose((table["probability_1"] + table["probability_2"]).dropna(), 1)
    scored = table_of(lcviz("score mixture.npz people.csv --exact"))
    assert_allclose(scored["cluster"], table["cluster"])
    assert scored["log_density"].sum() == pytest.approx(summary["log_likelihood"])
    for smoothed in ("", "--smoothed"):
        draws = table_of(lcviz(f"sample mixture.npz -n 400 {smoothed}"))
        assert_allclose(*(frame.groupby("cluster")[["PC1", "PC2"]].mean() for frame in (draws, table)), atol=0.1)
    Path("far.csv").write_text("height,mass,age\n12.5,12.5,12.5\n")
    assert table_of(lcviz("score mixture.npz far.csv --exact"))["log_density"][0] == -np.inf
    assert np.isfinite(table_of(lcviz("score mixture.npz far.csv"))["log_density"][0])


def test_more_clusters_than_the_data_can_carry(lcviz, people):
    assert "60" in lcviz("cluster people.csv --columns height,age -k 60").refusal


def test_score_finds_the_models_columns_by_name(lcviz, people):
    fitted = lcviz("fit people.csv --columns height,age --json -o model.npz").json
    people[["age", "id", "height"]].to_csv("reordered.csv", index=False, sep=";", decimal=",")
    assert lcviz("score model.npz reordered.csv --exact --json").json["log_likelihood"] == pytest.approx(
        fitted["log_likelihood"]
    )

    Path("new.csv").write_text("p,q\n4.5,4.5\n-6.5,12.5\n")
    assert "lacks 'height', 'age'" in lcviz("score model.npz new.csv").refusal
    assert "needs 2 columns" in lcviz("score model.npz new.csv --columns p").refusal
    expected = load("model.npz").score_samples([[4.5, 4.5], [-6.5, 12.5]])
    assert_allclose(
        table_of(lcviz("score model.npz new.csv --columns p,q --exact"))["log_density"], expected, rtol=1e-14
    )
    summary = lcviz("score model.npz new.csv --columns p,q --exact --json").json
    assert (summary["log_likelihood"], summary["outside"]) == (None, 1)
    for flag in ("", "--smoothed"):
        scores = table_of(lcviz(f"score model.npz new.csv --columns p,q {flag}"))["log_density"]
        assert scores.mean() == pytest.approx(load("model.npz").score([[4.5, 4.5], [-6.5, 12.5]]))


def test_sample_gives_the_models_draws(lcviz, people):
    lcviz("fit people.csv --columns age -o model.npz")
    draws = table_of(lcviz("sample model.npz -n 50 --seed 7"))
    assert_allclose(draws[["age"]], load("model.npz").sample(50, random_state=7), atol=1e-14)
    assert lcviz("sample model.npz -n 50 --seed 7 -o draws.parquet").out == ""
    pd.testing.assert_frame_equal(pd.read_parquet("draws.parquet"), draws)


@pytest.mark.parametrize("model", ["people.csv", "absent.npz"])
def test_a_file_that_is_no_model(lcviz, people, model):
    assert "error" in lcviz(f"sample {model}").refusal


def test_the_python_example_of_the_page_on_clustering_finds_the_two_sites(monkeypatch):
    monkeypatch.chdir(ROOT)
    page, names = Path("docs/clustering.md").read_text(encoding="utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    X, sites = names["X"], pd.read_csv("assets/two-groups.csv")["site"]
    assert pd.crosstab(sites[X.index], names["mixture"].predict(X)).max().sum() > 0.9 * len(X)
    assert names["mixture"].n_components_ == 2


def test_a_code_is_a_gap_and_one_that_is_kept_is_set_aside_by_its_row_in_the_file(lcviz):
    file = ROOT / "tests" / "reference" / "missing-value-code.csv"
    line = next(number for number, text in enumerate(file.read_text().splitlines(), 1) if "99999" in text)
    outcome = lcviz(f"cluster {file} --json")
    assert (outcome.json["clusters"], outcome.json["outliers"]) == (2, 0) and "Took 99999" in outcome.err
    file = f"{file} --keep-codes"
    outcome = lcviz(f"cluster {file} --json -o out.csv")
    assert (outcome.json["clusters"], outcome.json["outliers"]) == (2, 1) and f"row {line}." in outcome.err
    assert pd.read_csv("out.csv").query("outlier").index.tolist() == [line - 2]
    assert lcviz(f"cluster {file} --keep-outliers --json").json["outliers"] == 0
    assert f"dominated by row {line}," in lcviz(f"fit {file}").err


def test_alternatives_known_labels_and_the_papers_em(lcviz):
    sides = np.repeat([[0, 0], [1, 0], [0, 1], [1, 1]], 30, axis=0)
    frame = pd.DataFrame(9 * sides + np.random.default_rng(0).normal(size=(120, 2)), columns=["x", "y"])
    names = np.array(["low", "high"])[sides[:, 1]]
    frame.assign(truth=names, seen=np.where(np.arange(120) % 15 == 0, names, "")).to_csv("corners.csv", index=False)
    listed = lcviz("cluster corners.csv -k 2 --labels truth --alternatives --json").json["alternatives"]
    number = 1 + [each["misclassified"] for each in listed].index(0)
    assert lcviz(f"cluster corners.csv -k 2 --labels truth --alternative {number} --json").json["misclassified"] == 0
    assert "alternative 2" in lcviz("cluster corners.csv --alternatives").out
    outcome = lcviz("cluster corners.csv -k 2 --known seen -o out.csv")
    assert "Cluster 1 is 'high'" in outcome.err and (pd.read_csv("out.csv")["cluster"] == 2 - sides[:, 1]).all()
    assert lcviz("cluster corners.csv -k 4 --preset paper --json").json["selection_score"] is None


def test_cluster_says_which_clusters_are_really_there(lcviz, people):
    summary = lcviz("cluster people.csv --columns height,age -k 3 --stability --levels --json").json
    assert sorted(each["kind"] for each in summary["verdicts"]) == ["apart", "cut", "cut"]
    assert max(summary["verdicts"], key=lambda each: each["stability"])["kind"] == "apart"
    assert np.shape(summary["separations"]) == (3, 3)
    assert [(each["clusters"], each["kinds"]) for each in summary["levels"][:2]] == [(1, ["alone"]), (2, ["apart"] * 2)]
    text = lcviz("cluster people.csv --columns age --verbose").out
    assert text.startswith("2 clusters in 80 rows of people.csv: each is apart from the rest.\n")
    assert re.search(r"Cluster 2 \(40 rows, 50%\) is apart from the rest.*cluster 1", text)
    assert not re.search("pieces|selection score|tol|None", text)


def test_the_first_line_of_cluster_agrees_with_the_verdicts_below_it(lcviz):
    load_wine(as_frame=True).data.to_csv("wines.csv", index=False)
    first, *others = lcviz("cluster wines.csv").out.splitlines()
    assert first.endswith("1 apart from the rest, 2 perhaps apart (too few rows to tell).")
    assert sum("may be apart" in line for line in others) == 2


def test_cluster_gives_its_evidence_only_on_request(lcviz):
    load_wine(as_frame=True).data.to_csv("wines.csv", index=False)
    brief = lcviz("cluster wines.csv")
    assert "p = " not in brief.out and "--verbose" in brief.out and brief.err == ""
    verbose = lcviz("cluster wines.csv --verbose")
    assert verbose.out.count("p = ") == 3 and "proline" in verbose.out and "3 weighted sums" in verbose.err
    assert verbose.out.splitlines()[0] == brief.out.splitlines()[0]
    assert lcviz("cluster wines.csv --json --verbose").json == lcviz("cluster wines.csv --json").json


def test_density_says_in_words_what_its_json_holds(lcviz):
    load_wine(as_frame=True).data[["proline"]].to_csv("wines.csv", index=False)
    facts = lcviz("density wines.csv --json").json
    text = lcviz("density wines.csv").out
    assert text.startswith("Fitted a density to 178 rows of wines.csv")
    assert f"{facts['log_likelihood']:.2f}" in text and facts["shape"] in text
    assert all(f"{member['weight']:.1%}  {member['kind']}\n" in text for member in facts["members"])
