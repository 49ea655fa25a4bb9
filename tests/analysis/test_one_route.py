"""With no option given, every way in finds the same clusters, and all that was learned travels with the model."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.metrics import adjusted_rand_score

import lcviz
from lcviz.analysis.density import drawable
from lcviz.analysis.public import analysis_of
from lcviz.app.runtime.changes import use_analysis
from lcviz.cli import main
from lcviz.data.examples import example_table
from tests.app.visitor import Visitor

pytestmark = pytest.mark.filterwarnings("ignore:Set aside", "ignore:Took ")

SAMPLES = Path(__file__).parents[1] / "data" / "samples"
GROUPS = np.arange(150) % 3


def table(width, is_skewed=False, gaps=0.0):
    random = np.random.default_rng(width)
    values = random.normal(size=(150, width)) + 8 * ((GROUPS[:, None] + np.arange(width)) % 3)
    values = np.exp(values / 3) if is_skewed else values
    values[random.random(values.shape) < gaps] = np.nan
    return pd.DataFrame(values.round(4), columns=list("abcdefghi"[:width]))


TABLES = {
    "one column": table(1),
    "two skewed columns": table(2, is_skewed=True),
    "three columns with gaps": table(3, gaps=0.08),
    "five columns and their classes": table(5).assign(label=GROUPS),
    "nine skewed columns with gaps and a code": table(9, is_skewed=True, gaps=0.05).mask(np.eye(150, 9) > 0, -9999),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", TABLES)
def test_an_upload_explore_analyse_the_command_line_and_the_model_agree(name):
    frame = TABLES[name]
    frame.to_csv("a.csv", index=False)
    analysis = lcviz.analyse(frame)
    labels = analysis.labels.to_numpy()
    assert labels.min() == 0 and adjusted_rand_score(GROUPS, labels) > 0.95

    assert_array_equal(lcviz.analyse("a.csv").labels, labels)
    assert_array_equal(Visitor().upload(Path("a.csv").read_bytes()).clustering().table_clusters, labels)
    explorer = Visitor()
    use_analysis(explorer.editor, analysis_of(frame))
    assert_array_equal(explorer.wait().clustering().table_clusters, labels)
    assert main(["cluster", "a.csv", "-o", "fitted.csv", "-o", "model.npz"]) == 0
    assert_array_equal(pd.read_csv("fitted.csv")["cluster"] - 1, labels)

    frame[frame.columns[::-1]].to_csv("reversed.csv", index=False)
    assert main(["score", "model.npz", "reversed.csv", "-o", "scored.csv"]) == 0
    assert_array_equal(pd.read_csv("scored.csv")["cluster"] - 1, labels)
    for model in (analysis.model, lcviz.load("model.npz")):
        probabilities = model.predict_proba(frame[frame.columns[::-1]])
        assert_allclose(probabilities, analysis.table.filter(like="probability_"), atol=1e-9)


@pytest.mark.parametrize("example", ["wine", "iris"])
def test_an_example_gets_the_clusters_of_the_same_table_from_python(example):
    expected = lcviz.analyse(example_table(example).frame).labels
    assert_array_equal(Visitor(f"example={example}").clustering().table_clusters, expected)


def test_a_number_of_clusters_that_was_chosen_for_one_table_does_not_pass_to_the_next():
    user = Visitor("generator=gamma&cluster.k=5")
    user.sidebar.generate(seed=1)
    assert user.choices.partition.count == 5
    user.sidebar.choose_source("example")
    assert user.wait().choices.partition.count == "auto"
    assert user.count(4).upload().choices.partition.count == "auto"


def test_the_view_takes_logarithms_of_two_columns_for_clusters_and_never_for_a_density(capsys):
    frame = TABLES["two skewed columns"]
    frame.to_csv("a.csv", index=False)
    user = Visitor().upload(Path("a.csv").read_bytes())
    assert user.dataset.names == ("log(a)", "log(b)")
    assert drawable(user.editor.analysis).dataset.names == ("a", "b")
    assert main(["fit", "a.csv", "--json"]) == 0
    fitted = lcviz.LogConcaveDensity().fit(frame)
    assert json.loads(capsys.readouterr().out)["log_likelihood"] == pytest.approx(fitted.log_likelihood_)
    assert main(["cluster", "a.csv", "--pca", "none", "-o", "raw.npz"]) == 0
    assert list(lcviz.load("raw.npz").feature_names_in_) == ["a", "b"]


@pytest.mark.parametrize(
    "third", [lambda frame: 1 - frame["a"] - frame["b"], lambda frame: 7.5], ids=["sum", "constant"]
)
def test_three_columns_that_span_only_a_plane_are_clustered(third):
    labels = lcviz.analyse(table(2).assign(c=third)).labels
    assert adjusted_rand_score(GROUPS, labels) > 0.95


def test_a_model_finds_its_columns_by_name_and_names_one_that_is_absent():
    frame = pd.read_csv(SAMPLES / "reordered-columns.csv")
    analysis = lcviz.analyse(frame)
    model, reordered = analysis.model, frame[frame.columns[::-1]]
    assert_array_equal(model.predict(model.projection_.apply(reordered)), analysis.labels)
    assert_array_equal(model.predict(reordered), analysis.labels)
    assert_array_equal(model.smoothed().score_samples(reordered), model.smoothed().score_samples(frame))
    first = model.projection_.columns[0]
    with pytest.raises(ValueError, match=f"lacks '{first}'"):
        model.predict(frame.drop(columns=first))


def test_a_code_that_the_fitted_table_gave_away_is_a_gap_in_a_single_new_row_unless_codes_were_kept():
    frame = table(3).mask((np.arange(150) < 4)[:, None] & [True, False, False], -999)
    analysis = lcviz.analyse(frame)
    assert analysis.table["gaps"].sum() == 4 and (analysis.table["a"] == -999).sum() == 4
    analysis.model.save(file := io.BytesIO())
    model = lcviz.load(io.BytesIO(file.getvalue()))
    assert_array_equal(model.predict_proba(frame[:1]), model.predict_proba(frame[:1].replace(-999, np.nan)))
    kept = lcviz.analyse(frame, reading={"keep_codes": True})
    assert "gaps" not in kept.table and kept.model.projection_.values_in(frame[:1])[0, 0] == -999


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_the_estimator_finds_its_number(preset):
    assert lcviz.LogConcaveMixture(preset=preset).fit(table(1)).n_components_ == 3


def test_every_picture_numbers_the_clusters_as_the_table_does():
    analysis = lcviz.analyse(table(2))
    for picture in (analysis.plot(), analysis.model.plot()):
        labels = {element.label for element in picture if element.label.startswith("cluster")}
        assert labels == {f"cluster {number}" for number in analysis.table["cluster"]}
