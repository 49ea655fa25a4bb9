"""`lcviz.analyse`, and the `.lcviz` file."""

import io
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import lcviz
from lcviz.analysis.opening import open_content, open_path
from lcviz.analysis.saved import analysis_bytes, read_analysis
from lcviz.cli import main
from lcviz.data import limits, spreadsheet
from lcviz.data.export import table_bytes
from lcviz_core.errors import InputError
from tests.app.visitor import FRAME, GROUPS, Visitor

SAMPLES = Path(__file__).parents[1] / "data" / "samples"
RELEASED = Path(__file__).parent / "saved" / "7b9dda4"


def saved_bytes(analysis):
    analysis.save(file := io.BytesIO())
    return file.getvalue()


def rewritten(content, header=None, **arrays):
    members, file = dict(np.load(io.BytesIO(content))), io.BytesIO()
    members["header"] = np.array(json.dumps((header or (lambda same: same))(json.loads(str(members["header"])))))
    np.savez(file, **members | arrays)
    return io.BytesIO(file.getvalue())


@pytest.fixture(scope="module")
def work():
    return lcviz.analyse(FRAME, asinh=["a"], pins={2: [0]}, names={0: "first"})


def test_labels_line_up_with_the_frame_and_a_row_without_weight_has_none():
    frame = FRAME.set_axis([f"s{row}" for row in range(120)]).assign(w=np.arange(120) != 7)
    analysis = lcviz.analyse(frame.astype({"w": float}), weights="w")
    assert analysis.labels.index.equals(frame.index) and analysis.labels["s7"] == -1
    assert len(set(zip(analysis.labels, GROUPS, strict=True))) == 4
    assert analysis.labels.drop("s7").tolist() == analysis.model.predict(frame.drop("s7")[["a", "b"]]).tolist()
    assert lcviz.analyse(FRAME, clusters=2).labels.nunique() == 2


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        ({"clusters": 0}, "whole number"),
        ({"columns": ["z"]}, "no column 'z'"),
        ({"components": "many"}, "components"),
        ({"pins": {0: [500]}}, "positions of rows"),
        ({"names": {7: "x"}}, "run from 0 to 2"),
        ({"speed": 1}, "no setting 'speed'"),
    ],
)
def test_a_wrong_argument_is_named(mistake, cause):
    with pytest.raises(ValueError, match=cause):
        lcviz.analyse(FRAME, **mistake)


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([f"größe {row}" for row in range(120)], name="id"),
        pd.date_range("2020-01-01", periods=120, tz="Europe/Berlin"),
        pd.MultiIndex.from_product([["x", "y"], range(60)], names=["k", "n"]),
    ],
)
def test_a_saved_analysis_comes_back_whole_and_is_not_fitted_again(index, monkeypatch):
    analysis = lcviz.analyse(FRAME.set_axis(index), names={1: "mine"})
    monkeypatch.setattr("lcviz.estimators.mixture.iter_steps", None)
    for again in (lcviz.load(io.BytesIO(saved_bytes(analysis))), pickle.loads(pickle.dumps(analysis))):
        pd.testing.assert_frame_equal(again.table, analysis.table, check_freq=False)


@pytest.mark.parametrize(
    "source",
    [
        *(SAMPLES / name for name in ("dates.xlsx", "kinds.rds", "long-identifiers.parquet", "plants.ods")),
        b"id,a,b,note,none\n007,1,2.5,x,\n008,oops,1e-300,,\n009,3,4,\xc3\xa9,\n010,7,NA,y,\n011,2,1,y,\n",
    ],
)
def test_a_table_of_any_kind_is_saved_as_it_was_read(source):
    analysis = open_path(source) if isinstance(source, Path) else open_content(source, "a.csv").analysis
    before, after = analysis.table, read_analysis(io.BytesIO(analysis_bytes(analysis))).analysis.table
    assert table_bytes(after.frame, ".csv") == table_bytes(before.frame, ".csv")
    assert after.frame.index.equals(before.frame.index) and after.reading == before.reading
    for old, new in zip(before.columns.values(), after.columns.values(), strict=True):
        np.testing.assert_equal(vars(new), vars(old))


def test_damaged_hostile_and_newer_files_are_refused(work, monkeypatch):
    content = saved_bytes(work)

    def with_choices(**fields):
        return rewritten(content, lambda header: header | {"choices": header["choices"] | fields})

    for file in (
        io.BytesIO(content[:-40]),
        io.BytesIO(content[:900] + b"oops" + content[904:]),
        rewritten(content, **{"part0.mixture": np.frombuffer(pickle.dumps(print), np.uint8)}),
        rewritten(content, **{"table.cells": np.array([{}], object)}),
        rewritten(content, **{"table.cells": np.zeros(120, np.uint8)}),
        rewritten(content, **{"table.0.numbers": np.zeros(5)}),
        rewritten((RELEASED / "file-with-gaps.lcviz").read_bytes(), **{"table.4.lengths": np.full(120, 10**9)}),
        rewritten((RELEASED / "file-with-gaps.lcviz").read_bytes(), **{"table.row_numbers": np.arange(5)}),
        with_choices(partition={"settings": [["n_jobs", 500]]}),
        with_choices(names="none"),
    ):
        with pytest.raises(ValueError, match="analysis is damaged"):
            lcviz.load(file)
    with pytest.raises(ValueError, match=r"format 99.*Upgrade"):
        lcviz.load(rewritten(content, lambda header: header | {"version": 99}))
    monkeypatch.setattr(limits, "MOST_ROWS", 100)
    with pytest.raises(ValueError, match="limit of 100 rows"):
        lcviz.load(io.BytesIO(content))


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.data())
def test_any_value_in_the_header_is_understood_or_refused(work, data):
    def spoilt(value):
        if not value or not isinstance(value, dict | list) or data.draw(st.integers(0, 4)) == 0:
            return data.draw(st.sampled_from([None, -1, 2**70, 1.5, "x", [], {}, [[1]], True]))
        key = data.draw(st.sampled_from(list(value) if isinstance(value, dict) else range(len(value))))
        value[key] = spoilt(value[key])
        return value

    try:
        analysis = lcviz.load(rewritten(saved_bytes(work), spoilt))
        assert len(analysis.table) == len(analysis.labels) == 120
    except InputError as error:
        assert str(error).endswith(".")


def test_the_app_and_the_command_line_go_on_where_the_library_left_off(work, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    work.save("work.lcviz")
    user = Visitor().upload(Path("work.lcviz").read_bytes(), "work.lcviz")
    assert user.session.tab == "cluster"
    assert_array_equal(user.clustering().clusters, work.labels)
    assert user.cluster.names[0] == "first" and user.choices.partition.pins
    user.session.close()
    assert main(["cluster", "work.lcviz", "-o", "same.csv"]) == 0
    assert pd.read_csv("same.csv")["cluster_name"].fillna("").tolist() == work.table["cluster_name"].tolist()
    assert main(["cluster", "work.lcviz", "-k", "2", "-o", "two.lcviz"]) == 0
    assert "Pins that do not suit" in capsys.readouterr().err
    assert (
        lcviz.load("two.lcviz").model.projection_.names == ("asinh(a)", "b")
        and lcviz.load("two.lcviz").labels.max() == 1
    )
    FRAME.to_csv("new.csv")
    assert main(["score", "work.lcviz", "new.csv", "-o", "scored.csv"]) == main(["fit", "work.lcviz"]) == 0
    assert (pd.read_csv("scored.csv")["cluster_name"] == "first").sum() == (work.labels == 0).sum()


def test_a_sheet_that_is_too_long_is_refused_before_the_fit(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    FRAME.to_csv("a.csv", index=False)
    monkeypatch.setattr(spreadsheet, "_MOST_ROWS", 100)
    monkeypatch.setattr("lcviz.estimators.mixture.iter_steps", None)
    assert main(["cluster", "a.csv", "-o", "out.xlsx"]) == 2
    assert "at most 100 rows, and there are 120" in capsys.readouterr().err


@pytest.mark.parametrize("path", sorted(RELEASED.rglob("*.lcviz")), ids=lambda path: path.stem)
def test_an_analysis_of_format_1_opens_whole_and_can_be_saved_again(path):
    """Never write these files again: they stand for what users have saved."""
    expected = json.loads(path.with_name("tables.json").read_text())[path.stem]
    table = pd.read_csv(io.StringIO(expected["table"]))
    first = lcviz.load(path)
    for analysis in (first, lcviz.load(io.BytesIO(saved_bytes(first)))):
        assert analysis.labels.tolist() == expected["labels"]
        found = pd.read_csv(io.StringIO(analysis.table.to_csv()))
        if path.stem == "named-offset":  # The file has the name CEST, and not its offset.
            found.iloc[:, 0], table.iloc[:, 0] = (
                pd.to_datetime(each.iloc[:, 0], utc=True).astype(str) for each in (found, table)
            )
        pd.testing.assert_frame_equal(found, table, atol=1e-9)


def test_the_opened_clusters_of_format_1_follow_a_new_name_and_its_lassos_do_not():
    user = Visitor().upload((RELEASED / "nested" / "cluster-and-lasso.lcviz").read_bytes(), "old.lcviz")
    user.rename(1, "east")
    assert {path.split(" / ")[0] for path in user.table()["leaf_path"]} == {"east", "west", "selection"}


def test_a_pickled_analysis_of_format_1_opens_and_the_app_shows_an_old_one_as_it_was():
    expected = json.loads((RELEASED / "tables.json").read_text())
    analysis = pickle.loads((RELEASED / "frame-with-pins.pickle").read_bytes())
    assert analysis.labels.tolist() == expected["frame-with-pins"]["labels"] and analysis.model.init == "auto"
    user = Visitor().upload((RELEASED / "opened-part.lcviz").read_bytes(), "opened-part.lcviz")
    assert (user.choices.title, user.clustering().count) == ("small", 2)
    assert user.cluster.display.steps and not user.cluster.display.gaussian
