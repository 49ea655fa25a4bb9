import csv
import datetime
import io
import os
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from lcviz.cli import main
from lcviz.data.atomic import write_whole
from lcviz.data.errors import TableError
from lcviz.data.export import TABLE_SUFFIXES, table_bytes, with_results
from lcviz.data.selection import Selection, select
from tests.data.files import FRAME, POINTS, dataset_of, read, sample, workbook
from tests.marks import slow

FORMULAS = ["=1+1", "+cmd|x", "-2+3", "@SUM(A1)", " =A1", "\t=A1", '=HYPERLINK("x")']


def test_results_join_the_rows_they_belong_to():
    dataset = dataset_of("id;x;cluster\n007;1,5;a\n008;;b\n009;oops;c\n010;-2,5;d\n011;3;e\n")
    assert table_bytes(with_results(dataset, {"cluster": [2, 1, 2]}), ".csv").decode().splitlines() == [
        "id,x,cluster,cluster_2,left_out",
        "007,1.5,a,2,",
        "008,,b,,missing value in column 'x'",
        "009,oops,c,,not a number in column 'x': 'oops'",
        "010,-2.5,d,1,",
        "011,3.0,e,2,",
    ]


@pytest.mark.parametrize("suffix", TABLE_SUFFIXES)
def test_what_is_written_reads_back(suffix):
    dataset = dataset_of(FRAME.to_csv() + "24,oops,1\n")
    again = dataset_of(table_bytes(with_results(dataset, {"twice": 2 * POINTS[:, 0]}), suffix))
    assert again.names == (*FRAME.columns, "twice")
    assert_allclose(again.points, POINTS[:, [0, 1, 0]] * [1, 1, 2])


@pytest.mark.parametrize("suffix", TABLE_SUFFIXES)
@pytest.mark.parametrize("options", [["--pca", "auto", "--keep-gaps"], *slow(["--pca", "2"], ["--log", "all"])])
def test_our_own_output_gives_the_same_measurements_and_labels_and_is_scored(suffix, options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    values = np.random.default_rng(0).gamma(4, size=(60, 3)).round(3) + 20 * (np.arange(60)[:, None] % 2)
    frame = pd.DataFrame(values, columns=["-log p", "V1", "density"])
    frame.insert(0, "+plot", ["1.1", "1.10", "2.1"] * 20)
    frame.insert(0, "kind", ["=a", "+/-", "@b"] * 20)
    frame.loc[7, "V1"] = np.nan
    frame.to_csv("in.csv", index=False)
    arguments = ["in.csv", "--labels", "+plot", *options, "-o", f"out{suffix}", "-o", "model.npz"]
    assert main(["cluster", *arguments]) == main(["score", "model.npz", f"out{suffix}", "-o", "again.csv"]) == 0
    for name in (f"out{suffix}", "again.csv"):
        dataset = select(read(Path(name).read_bytes(), name), Selection(labels="+plot"))
        assert dataset.names == ("-log p", "V1", "density") and set(dataset.labels) == {"1.1", "1.10", "2.1"}
        assert_allclose(dataset.points, np.delete(values, 7, axis=0))
        assert dataset.table.frame["kind"].tolist() == frame["kind"].tolist()


@pytest.mark.parametrize("kind", ["str", object, "category"])
def test_no_cell_or_name_is_a_formula(kind):
    frame = pd.DataFrame({"=name": pd.Series([*FORMULAS, "-1.5", "a=b\x07", None], dtype=kind), "number": -1.5})
    expected = ["'=name", *(f"'{formula}" for formula in FORMULAS), "-1.5", "a=b"]
    rows = list(csv.reader(io.StringIO(table_bytes(frame, ".csv").decode())))
    assert [row[0] for row in rows] == [*expected, ""]
    assert rows[1][1] == "-1.5"
    sheet = openpyxl.load_workbook(io.BytesIO(table_bytes(frame, ".xlsx"))).active
    assert [cell.value for cell in sheet["A"]] == [*(text.lstrip("'") for text in expected), None]
    assert {cell.data_type for cell in sheet["A"][:-1]} == {"s"} and sheet["A2"].quotePrefix
    assert sheet["B2"].value == -1.5


def exported(content):
    """The columns of a file's Excel export, as another reader than ours sees them."""
    frame = with_results(dataset_of(content), {})
    sheet = openpyxl.load_workbook(io.BytesIO(table_bytes(frame, ".xlsx"))).active
    return {name: values for name, *values in sheet.iter_cols(values_only=True)}


def test_long_identifiers_keep_every_digit_and_are_not_fitted():
    keys = pd.read_parquet(io.BytesIO(sample("long-identifiers.parquet")))["sample_id"]
    assert exported(sample("long-identifiers.parquet"))["sample_id"] == list(map(str, keys))
    text = "x,card,code,big\n1.5,4111111111111111,007,1e20\n2.5,4222222222222222,010,3e20\n"
    assert dataset_of(text).names == ("x", "code", "big")
    assert [column[0] for column in exported(text).values()] == [1.5, "4111111111111111", "007", 1e20]


def test_dates_times_and_booleans_keep_their_types():
    assert [repr(exported(sample("dates.xlsx"))[name][0]) for name in ("when", "ok")] == [
        "datetime.datetime(2020, 1, 1, 0, 0)",
        "True",
    ]
    day, noon = datetime.datetime(2024, 1, 31, 12, 30, 15), datetime.time(12, 0)
    columns = {"x": [1.5, 2.5, 3.5], "day": [day, "unknown", day], "at": [noon, None, noon], "word": ["true", "a", "b"]}
    assert exported(workbook(Data=[list(columns), *zip(*columns.values(), strict=True)])) == columns
    frame = pd.DataFrame({"x": [1.5], "day": [day], "ok": [False], "zoned": [day.replace(tzinfo=datetime.UTC)]})
    columns = exported(frame.to_parquet())
    assert (columns["day"], repr(columns["ok"]), columns["zoned"][0][:19]) == ([day], "[False]", str(day))


@pytest.mark.parametrize("kind", ["str", object])
def test_any_text_gives_a_valid_workbook(kind):
    texts = ["a\ufffe\uffff\0\x1b", "<r>&</r>", "]]>", "#REF!", "_x0000_", "🌲", "2024-13-45"]
    frame = pd.DataFrame({"n\uffff\x02": pd.Series(texts, dtype=kind), "x": float("inf")})
    content = table_bytes(frame, ".xlsx")
    assert {cell.data_type for cell in openpyxl.load_workbook(io.BytesIO(content)).active["A"]} == {"s"}
    assert pd.read_excel(io.BytesIO(content), engine="calamine")["n"].tolist() == ["a", *texts[1:]]


@pytest.mark.parametrize(
    ("failure", "raised"), [(OSError(28, "No space left"), TableError), (KeyboardInterrupt(), KeyboardInterrupt)]
)
def test_a_write_that_fails_leaves_the_old_file_and_no_other(tmp_path, monkeypatch, failure, raised):
    def fail(_):
        raise failure

    write_whole(tmp_path / "out.csv", b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_whole(tmp_path / "out.csv", b"new")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"out.csv": b"old"}
