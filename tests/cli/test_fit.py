import io
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from lcviz import LogConcaveDensity, load
from lcviz.cli.arguments import parse
from lcviz_core.solvers.sparse.presets import PRESETS
from lcviz_core.solvers.table import SOLVERS

pytestmark = pytest.mark.filterwarnings("default")


def test_the_summary_is_the_librarys_fit_and_repeats(lcviz, people):
    first = lcviz("fit people.csv --columns mass,height --seed 3 --json")
    expected = LogConcaveDensity(random_state=3).fit(people[["mass", "height"]].dropna())
    assert first.json == {
        "shape": "not log-concave: two peaks in 'mass'",
        "n": 79,
        "d": 2,
        "columns": ["mass", "height"],
        "left_out": 1,
        "method": "sparse",
        "log_likelihood": expected.log_likelihood_,
        "pieces": expected.n_pieces_,
        "iterations": expected.n_iter_,
        "converged": True,
    }
    assert "1 row left out: missing value in column 'mass' (row 5)" in first.err
    assert lcviz("fit people.csv --columns 3,HEIGHT --seed 3 --json").out == first.out


def test_ids_and_text_are_not_coordinates_and_that_is_said(lcviz, people):
    people.drop(columns=["mass", "age"]).to_csv("one.csv", index=False)
    outcome = lcviz("fit one.csv")
    assert "Columns: height\n" in outcome.out and "The active-set method" in outcome.out
    assert "Not taken as measurements: 'id', 'group'" in outcome.err


def test_fit_says_in_words_what_its_json_holds(lcviz, people):
    command = "fit people.csv --columns height,mass --test --certify --certify-gap 1"
    facts = lcviz(f"{command} --json").json
    text = lcviz(command).out
    assert f"Log-likelihood: {facts['log_likelihood']:.2f}" in text and "Left out: 1 row" in text
    assert f"between {facts['lower_bound']:.4f} and {facts['upper_bound']:.4f}" in text
    assert facts["log_concavity_p_value"] < 0.05 and "the data is not log-concave" in text
    assert f"weighted by {facts['direction'][0]:.3g}, " in text


def test_names_with_commas_need_no_quotes(lcviz):
    Path("shop.csv").write_text('"spend (EUR, net)",visits,"a,b"\n1.5,2,1\n2.5,7,3\n4.5,1,2\n3.5,5,9\n')
    outcome = lcviz("fit shop.csv --json --columns 'visits,spend (EUR, net)'")
    assert outcome.json["columns"] == ["visits", "spend (EUR, net)"]


def test_weights_count_as_repeated_rows(lcviz, monkeypatch):
    Path("counts.csv").write_text("x,count\n0.5,1\n1.5,3\n2.5,2\n4.5,1\n")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"x\n0.5\n1.5\n1.5\n1.5\n2.5\n2.5\n4.5\n")))
    weighted, repeated = lcviz("fit counts.csv --weights count --json").json, lcviz("fit - --json").json
    assert weighted["log_likelihood"] == pytest.approx(repeated["log_likelihood"], abs=1e-9)


def test_the_certificate_brackets_the_exact_fit(lcviz, people):
    people.head(25).to_csv("few.csv", index=False)
    bounds = lcviz("fit few.csv --columns height,age --preset paper --certify --certify-gap 0.5 --json").json
    exact = lcviz("fit few.csv --columns height,age --method triangulated --json").json
    assert bounds["log_likelihood"] <= bounds["lower_bound"] <= bounds["upper_bound"] <= bounds["lower_bound"] + 0.5
    assert bounds["lower_bound"] - 0.01 <= exact["log_likelihood"] <= bounds["upper_bound"]


def test_a_fit_that_is_cut_short_warns(lcviz, people):
    outcome = lcviz("fit people.csv --columns height,age --max-seconds 1e-9 --json")
    assert outcome.json["converged"] is False
    assert "lcviz: warning: The fit stopped" in outcome.err


def test_the_suffix_decides_what_is_written(lcviz, people):
    summary = lcviz("fit people.csv --pca 2 --json -o model.npz -o table.XLSX -o summary.json").json
    assert (summary["d"], summary["columns"]) == (2, ["height", "mass", "age"])
    assert json.loads(Path("summary.json").read_text()) == summary
    table, model = pd.read_excel("table.XLSX", engine="openpyxl"), load("model.npz")
    assert list(table) == [*people, "PC1", "PC2", "log_density", "left_out"]
    assert table["left_out"].notna().tolist() == people["mass"].isna().tolist()
    assert table["log_density"].sum() == pytest.approx(summary["log_likelihood"])
    projected = model.projection_.apply(people[["height", "mass", "age"]].dropna())
    assert_allclose(model.score_samples(projected), table["log_density"].dropna())


def test_an_ambiguous_file_names_the_option_that_settles_it(lcviz):
    Path("de.csv").write_text("x;y\n1,234;1\n2,345;5\n7,111;2\n3,222;9\n")
    assert "--decimal point|comma" in lcviz("fit de.csv").refusal
    fractions, thousands = (lcviz(f"fit de.csv --columns x --decimal {mark} --json").json for mark in ("comma", "."))
    assert fractions["log_likelihood"] - thousands["log_likelihood"] == pytest.approx(4 * np.log(1000))


def test_the_rows_to_skip_at_the_end_can_be_given(lcviz):
    Path("totals.csv").write_text("name,x\na,1.5\nb,2.5\nc,4.5\nd,3.5\nTotal,12\n")
    options = ("", "--skip-footer 0", "--skip-footer 2")
    assert [lcviz(f"fit totals.csv --json {option}").json["n"] for option in options] == [4, 5, 3]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("x,y\n1,2\n2,4\n3,6\n4,8\n5,10\n6,12\n", "", "'y'"),
        ("Title\nx,y\n1.5,2\nNA,1\n2.5,7\n", "", "at least 3"),
        ("a,b,c,d,e,f,g\n" + "1.5,2,3,4,5,6,7\n" * 9, "", "--pca"),
        ("a,b,c,d,e,f,g\n" + "1.5,2,3,4,5,6,7\n" * 2, "", "transposed"),
        ("", "", "no rows"),
        ('"a\nb\x1b[2J",c\n1,2\n', "--columns z", "no column 'z'"),
        ("x,y\n1,2\n2,1\n3,5\n", "--method active-set", "one column"),
        ("x\n1\n2\n", "--seed -1", "--seed"),
        ("x\n1\n2\n", "--pca 7", "from 1 to 6"),
        ("x\n1\n2\n", "--js", "unrecognized"),
        ("x\n1\n2\n", "-o out.docx", ".npz"),
        ("x\n1\n2\n", "-o nowhere/out.csv", "folder does not exist"),
        ("x\n1\n2\n", "-o ./bad.csv", "would replace the input"),
    ],
)
def test_bad_input_exits_2_with_one_line_and_writes_nothing(lcviz, content, options, cause):
    Path("bad.csv").write_text(content)
    refusal = lcviz(f"fit bad.csv -o out.npz {options}").refusal
    assert cause in refusal
    assert refusal.rstrip().isprintable()
    assert [path.name for path in Path().iterdir()] == ["bad.csv"]


@pytest.mark.parametrize("path", ["absent.csv", "."])
def test_a_file_that_cannot_be_opened(lcviz, path):
    assert "Cannot open" in lcviz(f"fit {path}").refusal


def test_every_method_and_preset_of_the_library_is_offered():
    assert [parse(["fit", "x", "--method", method]).method for method in ("auto", *SOLVERS)] == ["auto", *SOLVERS]
    assert [parse(["fit", "x", "--preset", preset]).preset for preset in PRESETS] == list(PRESETS)
