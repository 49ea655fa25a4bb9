import datetime
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import io as matlab
from scipy import sparse

import lcviz
from lcviz.data.errors import TableError
from lcviz.data.options import ReadOptions
from lcviz.data.reading import read_table
from lcviz.data.reading.formats.binary import read_isolated
from tests.data.files import FRAME, NAMES, POINTS, crash, dataset_of, read, workbook, written

SAVERS = {
    "table.xlsx": lambda file: FRAME.to_excel(file),
    "table.parquet": lambda file: (
        FRAME.set_axis(np.arange(24) ** 2).assign(kind=pd.Categorical(["a"] * 24)).to_parquet(file)
    ),
    "table.npy": lambda file: np.save(file, POINTS),
    "big-endian.npy": lambda file: np.save(file, np.asfortranarray(POINTS.astype(">f8"))),
    "records.npy": lambda file: np.save(file, FRAME.to_records(index=False)),
    "table.npz": lambda file: np.savez_compressed(file, seed=3, y=np.arange(24), X=POINTS),
    "table.mat": lambda file: matlab.savemat(file, {"note": "text", "X": POINTS}, do_compression=True),
    "sparse.mat": lambda file: matlab.savemat(file, {"X": sparse.csc_array(POINTS)}),
    "version4.mat": lambda file: matlab.savemat(file, {"X": POINTS}, format="4"),
    "misnamed.csv": lambda file: FRAME.to_excel(file, index=False),
}


@pytest.mark.parametrize("name", SAVERS)
def test_every_format_gives_the_same_points(name):
    assert_array_equal(dataset_of(written(SAVERS[name]), name).points, POINTS)


@pytest.mark.parametrize("name", SAVERS)
def test_a_file_cut_short_is_refused(name):
    content = written(SAVERS[name])
    with pytest.raises(TableError):
        read(content[: len(content) * 3 // 4], name)


def test_vectors_are_one_column():
    assert dataset_of(written(lambda file: np.save(file, POINTS[:, 0].astype("f4")))).points.shape == (24, 1)
    assert dataset_of(written(lambda file: matlab.savemat(file, {"x": POINTS[:, 0]}))).points.shape == (24, 1)


def test_sheets_are_chosen_by_content_name_or_number():
    content = workbook(Cover=[["Report"]], Data=[["Title"], [], NAMES, *POINTS], Other=[["z"], [1.5], [2.5]])
    dataset = dataset_of(content)
    assert dataset.names == NAMES
    assert_array_equal(dataset.points, POINTS)
    assert dataset.table.frame.index[0] == 4
    assert "The file also has 'Cover', 'Other'" in dataset.table.reading.warnings[0]
    assert dataset_of(content, sheet="Other").names == dataset_of(content, sheet="3").names == ("z",)
    with pytest.raises(TableError, match="no sheet 'Nope'"):
        read(content, sheet="Nope")
    with pytest.raises(TableError) as caught:
        read(content, sheet="Cover")
    assert caught.value.sheets == ("Cover", "Data", "Other")


def test_a_sheet_mixes_numbers_text_dates_and_notes():
    day = datetime.datetime(2024, 1, 31)
    rows = [["true", "typed", "day"], *([1.234, "2,5", day] for _ in range(20)), [5.678, "3,75", day, None, "check"]]
    dataset = dataset_of(workbook(Sheet=rows))
    assert_allclose(dataset.points[[0, -1]], [[1.234, 2.5], [5.678, 3.75]])
    assert dataset.table.frame["day"].iloc[0] == "2024-01-31"
    assert "to the right of the table, first in row 22" in dataset.table.reading.warnings[0]


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (self.path,)


@pytest.mark.parametrize("save", [np.save, np.savez, lambda file, array: pickle.dump(array, file, protocol=5)])
def test_nothing_is_unpickled(save, tmp_path):
    content = written(lambda file: save(file, np.array([Trap(str(tmp_path / "sprung"))])))
    with pytest.raises(TableError, match="never opened"):
        read(content)
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(
    ("array", "message"), [(np.ones((2, 3, 4)), "reshape"), (POINTS * 1j, "complex"), (POINTS[:0], "empty")]
)
def test_arrays_that_are_not_tables(array, message):
    with pytest.raises(TableError, match=message):
        read(written(lambda file: np.save(file, array)))


def test_tables_and_errors_come_back_from_the_isolated_reader():
    content = written(SAVERS["table.xlsx"])
    assert_array_equal(read_table(content, "table.xlsx").frame[list(NAMES)], POINTS)
    with pytest.raises(TableError, match="no sheet") as caught:
        read_table(content, "table.xlsx", ReadOptions(sheet="Nope"))
    assert caught.value.option == "sheet"


def test_a_plain_script_reads_a_workbook_and_runs_only_once(tmp_path):
    (tmp_path / "table.xlsx").write_bytes(written(SAVERS["table.xlsx"]))
    (tmp_path / "script.py").write_text("import lcviz\nprint('start')\nprint(len(lcviz.read_table('table.xlsx')))")
    printed = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True)
    assert printed.splitlines() == ["start", str(len(POINTS))]


def test_the_library_warns_of_the_readers_guesses():
    with pytest.warns(UserWarning, match="2 rows of totals"):
        assert len(lcviz.read_table(Path(__file__).parent / "samples" / "summary-rows.csv")) == 30


def test_a_reader_that_dies_takes_nothing_with_it():
    with pytest.raises(TableError, match="damaged"):
        read_isolated(crash, b"", "table.mat", ReadOptions())
