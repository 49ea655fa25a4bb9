import csv
import io
import os

import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from lcviz.data.atomic import write_whole
from lcviz.data.errors import TableError
from lcviz.data.export import TABLE_SUFFIXES, table_bytes, with_results
from tests.data.files import FRAME, POINTS, dataset_of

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


@pytest.mark.parametrize("kind", ["str", object, "category"])
def test_no_cell_or_name_is_a_formula(kind):
    frame = pd.DataFrame({"=name": pd.Series([*FORMULAS, "-1.5", "a=b\x07", None], dtype=kind), "number": -1.5})
    expected = ["'=name", *(f"'{formula}" for formula in FORMULAS), "-1.5", "a=b"]
    rows = list(csv.reader(io.StringIO(table_bytes(frame, ".csv").decode())))
    assert [row[0] for row in rows] == [*expected, ""]
    assert rows[1][1] == "-1.5"
    sheet = openpyxl.load_workbook(io.BytesIO(table_bytes(frame, ".xlsx"))).active
    assert [cell.value for cell in sheet["A"]] == [*expected, None]
    assert sheet["B2"].value == -1.5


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
