import html
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from lcviz import LogConcaveMixture, load
from lcviz.app.state.report_script import script
from lcviz.cli import main
from lcviz.data.reading import read_table
from lcviz.data.selection import Selection, select

TRAP = "<img src=x onerror=\"alert('1')\">"


@pytest.fixture
def frame(tmp_path, monkeypatch):
    """Written to data.csv, with a gap in row 3 and a weight of zero in row 5."""
    rng = np.random.default_rng(0)
    values = rng.normal(size=(90, 4)) + 7 * (np.arange(90)[:, None] % 2) * [1, 0, 1, 1]
    frame = pd.DataFrame(values, columns=["size", TRAP, "c", "d"]).assign(w=rng.uniform(1, 2, 90))
    frame["size"] = np.exp(frame["size"])
    frame.loc[2, "c"], frame.loc[4, "w"] = np.nan, 0
    monkeypatch.chdir(tmp_path)
    frame.to_csv("data.csv", index=False, sep=";", decimal=",")
    return frame


@pytest.mark.parametrize(
    "selection",
    [
        Selection(("c", TRAP)),
        Selection(("size", "d"), log=("size",), weights="w"),
        Selection(("size", TRAP, "c", "d"), asinh=("size",), components=(1, 3), weights="w"),
        Selection((TRAP, "c", "d"), components=2, standardise=False),
    ],
)
def test_the_script_repeats_the_preparation_and_the_fit(frame, selection, tmp_path):
    dataset = select(read_table((tmp_path / "data.csv").read_bytes(), "data.csv"), selection)
    known = np.r_[1, 0, np.full(len(dataset.points) - 2, -1)]
    mixture = LogConcaveMixture(2)
    labels = mixture.fit_predict(dataset.points, sample_weight=dataset.weights, known_labels=known)
    exec(script(dataset, mixture, known, 0), result := {})
    np.testing.assert_allclose(result["X"], dataset.points, atol=1e-9)
    assert_array_equal(result["labels"], labels + 1)


def test_the_command_line_writes_a_report_and_a_model_that_applies_the_same_preparation(frame, tmp_path):
    options = ["-k", "2", "--log", "size", "--components", "1,3", "--weights", "w"]
    main(["cluster", "data.csv", *options, "-o", "report.html", "-o", "model.npz", "-o", "fitted.csv"])
    main(["score", "model.npz", "data.csv", "-o", "scored.csv"])
    fitted, scored = (pd.read_csv(name)["cluster"] for name in ("fitted.csv", "scored.csv"))
    assert_array_equal(scored[fitted.notna()], fitted.dropna())
    assert load("model.npz").projection_.names == ("PC1", "PC3")

    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert TRAP not in page
    for words in ("2 clusters in data.csv", "88 of the 90 rows", "log(x)", "loading on PC3", "held-out rows"):
        assert words in page
    exec(html.unescape(re.search("<pre><code>(.*)</code></pre>", page, re.DOTALL)[1]), result := {})
    assert_array_equal(result["labels"], fitted.dropna())
