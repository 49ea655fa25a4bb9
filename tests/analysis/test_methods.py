"""The Methods section says what was done, and nothing else."""

from importlib.metadata import version

import flowio
import numpy as np
import pandas as pd
import pytest

import lcviz
from lcviz.analysis.evidence import iter_findings
from lcviz.analysis.methods import methods, references
from lcviz.analysis.public import assigner_of
from lcviz_core.compute.lazy import last_of
from tests.app.visitor import FRAME


def methods_of(table, **choices):
    nodes = assigner_of(lcviz.analyse(table, **choices)).nodes
    paragraphs = methods(nodes, [last_of(iter_findings(each.analysis, each.result, False)) for each in nodes])
    return " ".join([*paragraphs, *references(paragraphs)])


@pytest.mark.filterwarnings("ignore:Took", "ignore:Set aside")
def test_the_defaults_on_a_table_with_a_code():
    text = methods_of(FRAME.assign(b=FRAME["b"].mask(FRAME.index < 3, -999)), log=["a"])
    for words in (
        "all 120 rows on 2 columns: 'a' and 'b'",
        "'site' was not taken",
        "-999 in 'b'",
        "logarithm of 'a'",
        "3 rows with missing values",
        "The number of clusters, 3, was chosen from the data",
        "nominal level 0.2",
        "at the level 0.05",
        "8 repetitions",
        "Hennig, C. (2007)",
        f"lcviz {version('logconcave-viz')}",
    ):
        assert words in text
    assert "by hand" not in text


@pytest.mark.filterwarnings("ignore:EM stopped")
def test_choices_by_hand_and_the_papers_em():
    frame = FRAME.assign(b=FRAME["b"].mask(FRAME.index < 3))
    text = methods_of(frame, clusters=2, preset="paper", components=2, keep_gaps=False, pins={0: [4, 7]})
    for words in ("117 of the 120", "3 for missing value", "2 principal components", "by hand to 2", "pinned 2 rows"):
        assert words in text
    assert "EM algorithm" in text and not any(words in text for words in ("exponential-power", "BIC", "Hennig"))


@pytest.mark.filterwarnings("ignore:Compensated", "ignore:Set aside")
@pytest.mark.parametrize("compensates", [True, False])
def test_an_fcs_file_and_its_samples_are_compensated_alike(compensates, tmp_path):
    events = np.random.default_rng(0).normal(size=(200, 2)) * 40 + np.repeat([[3000, 0], [0, 3000]], 100, axis=0)
    spilled = events @ np.array([[1, 0.3], [0, 1]])
    with (path := tmp_path / "cells.fcs").open("wb") as file:
        spillover = {"spillover": "2,FL1-A,FL2-A,1,0.3,0,1"}
        flowio.create_fcs(file, spilled.ravel().tolist(), ["FL1-A", "FL2-A"], metadata_dict=spillover)
    reading = {"compensate": compensates, "cofactor": 200.0}
    text = methods_of(path, clusters=2, reading=reading)
    assert "cofactor c = 200 for" in text and ("its own spillover matrix" in text) == compensates
    analysis = lcviz.analyse(path, clusters=2, reading=reading)
    assigned = analysis.assign(path)
    pd.testing.assert_series_equal(assigned["probability_1"], analysis.table["probability_1"])
    assert assigned.get("outlier", pd.Series(False)).sum() == analysis.model.outliers_.sum()
