import io

import numpy as np
import pandas as pd
import pytest

from lcviz import compare_groups, load


def test_a_classifier_is_fitted_saved_and_applied(lcviz, people):
    people.loc[[0, 1], "group"] = None
    people.to_csv("gaps.csv", index=False)
    outcome = lcviz("fit gaps.csv --labels group --pca 2 --json -o model.npz -o table.csv")
    assert [(group["label"], group["n"]) for group in outcome.json["groups"]] == [("a", 39), ("b", 38)]
    assert outcome.json["training_errors"] == 0 and "2 rows without a label" in outcome.err
    table, scored = pd.read_csv("table.csv"), pd.read_csv(io.StringIO(lcviz("score model.npz people.csv").out))
    assert table["class"][:3].tolist() == ["a", "b", "a"] and load("model.npz").classes_.tolist() == ["a", "b"]
    np.testing.assert_allclose(scored[["probability_b", "log_density"]], table[["probability_b", "log_density"]])
    people.loc[[4, 6], "group"] = ["b", "c"]
    people.to_csv("changed.csv", index=False)
    outcome = lcviz("score model.npz changed.csv --labels group --smoothed --json")
    assert (outcome.json["labelled"], outcome.json["misclassified"]) == (77, 2) and "no class" in outcome.err


@pytest.mark.parametrize("option", ["", "--smoothed"])
def test_a_classifiers_draws_come_with_their_class(lcviz, people, option):
    lcviz("fit people.csv --labels group --pca 2 -o model.npz")
    draws = pd.read_csv(io.StringIO(lcviz(f"sample model.npz -n 20 --seed 3 {option}").out))
    points, classes = load("model.npz").sample(20, random_state=3)
    np.testing.assert_allclose(draws[["PC1", "PC2"]], points)
    assert draws["class"].tolist() == classes.tolist()


def test_two_groups_on_one_column_are_compared(lcviz):
    x, group = np.random.default_rng(0).normal(size=60).round(3) + np.arange(60) % 2, np.array(["no", "yes"] * 30)
    pd.DataFrame({"x": x, "ill": group}).to_csv("t.csv", index=False)
    expected = compare_groups(x[1::2], x[::2], n_resamples=19)
    found = lcviz("fit t.csv --labels ill --resamples 19 --json").json
    assert (found["cases"], found["difference_p_value"]) == ("yes", expected.p_value)
    assert [found["auc"], *found["auc_interval"]] == pytest.approx([expected.auc, *expected.auc_interval()])
    assert (found["empirical_auc"], found["roc_scale"]) == (expected.empirical_auc, "original")
    assert f"{1 - expected.auc:.4f}" in lcviz("fit t.csv --labels ill --resamples 1 --cases no").out


def test_the_test_rejects_the_whole_and_keeps_each_group(lcviz, people):
    assert lcviz("fit people.csv --columns height --test --json").json["log_concavity_p_value"] < 0.01
    text = lcviz("fit people.csv --columns height --labels group --test --resamples 1").out
    assert text.count("no evidence against log-concavity in this group (p = 1)") == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--cases a", "needs groups"),
        ("--labels group --certify", "single density"),
        ("--labels group --cases a", "two groups on one column"),
        ("--labels group --columns mass --cases z", "no group"),
    ],
)
def test_options_that_cannot_apply_are_refused(lcviz, people, options, message):
    assert message in lcviz(f"fit people.csv {options}").refusal


def test_weights_count_in_the_sizes_and_errors_as_copies_do(lcviz):
    counts = [33, 6, 6, 11, 2, 3, 2, 2, 11, 33]
    table = pd.DataFrame({"rating": [1, 2, 3, 4, 5] * 2, "ill": ["no"] * 5 + ["yes"] * 5, "count": counts})
    table.to_csv("counts.csv", index=False)
    table.loc[table.index.repeat(counts)].to_csv("copies.csv", index=False)
    options = "--labels ill --columns rating --resamples 19 --json"
    weighted, copied = lcviz(f"fit counts.csv --weights count {options}").json, lcviz(f"fit copies.csv {options}").json
    assert weighted["weight_of_errors"] == copied["training_errors"] == 20
    assert [group["weight"] for group in weighted["groups"]] == [group["n"] for group in copied["groups"]] == [58, 51]
