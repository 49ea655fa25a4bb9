import html
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import lcviz
from lcviz.analysis.clusters import clustered, iter_clustered
from lcviz.analysis.leaves import Node
from lcviz.analysis.opening import open_content
from lcviz.analysis.pinning import pinned, with_count
from lcviz.analysis.script import cluster_script
from lcviz.cli import main
from lcviz.data.selection import Selection

TRAP = "<img src=x onerror=\"alert('1')\">"


@pytest.fixture
def content(tmp_path, monkeypatch):
    """Of data.csv, with a gap in row 3 and a weight of zero in row 5."""
    rng = np.random.default_rng(0)
    values = rng.normal(size=(90, 4)) + 7 * (np.arange(90)[:, None] % 2) * [1, 0, 1, 1]
    frame = pd.DataFrame(values, columns=["size", TRAP, "c", "d"]).assign(w=rng.uniform(1, 2, 90))
    frame["size"] = np.exp(frame["size"])
    frame.loc[2, "c"], frame.loc[4, "w"] = np.nan, 0
    monkeypatch.chdir(tmp_path)
    frame.to_csv("data.csv", index=False, sep=";", decimal=",")
    return (tmp_path / "data.csv").read_bytes()


@pytest.mark.parametrize("is_file", [True, False])
@pytest.mark.parametrize(
    "selection",
    [
        Selection(("size", "d"), log=("size",), weights="w"),
        Selection(("size", TRAP, "c", "d"), asinh=("size",), components=(1, 3), weights="w"),
        Selection((TRAP, "c", "d"), components=2, standardise=False),
        Selection(("size", TRAP, "c", "d"), components="auto", keeps_gaps=True),
    ],
)
def test_the_script_repeats_the_fit_to_the_last_digit(content, selection, is_file):
    analysis = open_content(content, "data.csv" if is_file else "Pasted cells", is_file=is_file).analysis
    analysis = analysis.changed(selection=selection, partition=with_count(analysis.choices.partition, 3))
    analysis = analysis.with_partition(pinned(analysis.choices.partition, clustered(analysis).clustering, [0, 1], 1))
    result = clustered(analysis)
    exec(cluster_script([Node((), analysis, result)]), script := {"table": "data.csv"})
    assert_array_equal(script["labels"], result.clustering.table_clusters)
    assert script["analysis"].model.log_likelihood_ == result.mixture.log_likelihood_


@pytest.mark.filterwarnings("ignore:EM stopped")
def test_the_script_of_a_stopped_mixture_stops_there_too(content):
    analysis = open_content(content, "data.csv").analysis.changed(selection=Selection((TRAP,)))
    analysis = analysis.with_partition(type(analysis.choices.partition)(2, (("preset", "paper"),)))
    stopped = next(step for step in iter_clustered(analysis) if step and step.snapshot.iteration == 2)
    exec(cluster_script([Node((), analysis, stopped)]), script := {})
    assert script["analysis"].model.n_iter_ == 2 < clustered(analysis).mixture.n_iter_
    assert_array_equal(script["labels"], stopped.clustering.table_clusters)


def test_the_command_line_writes_a_report_and_a_model_that_applies_the_same_preparation(content, tmp_path):
    options = ["-k", "2", "--log", "size", "--components", "1,3", "--weights", "w"]
    main(["cluster", "data.csv", *options, "-o", "report.html", "-o", "model.npz", "-o", "fitted.csv"])
    main(["score", "model.npz", "data.csv", "-o", "scored.csv"])
    fitted, scored = (pd.read_csv(name)["cluster"] for name in ("fitted.csv", "scored.csv"))
    assert_array_equal(scored[fitted.notna()], fitted.dropna())
    assert lcviz.load("model.npz").projection_.names == ("PC1", "PC3")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert TRAP not in page
    for words in ("2 clusters in data.csv", "89 of the 90 rows", "log(size)", "PC1, PC3"):
        assert words in page
    exec(html.unescape(re.search("<pre><code>(.*)</code></pre>", page, re.DOTALL)[1]), result := {})
    assert_array_equal(result["labels"] + 1, fitted.fillna(0))
