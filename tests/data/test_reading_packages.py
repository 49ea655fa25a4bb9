"""Files of R, Stata, SPSS, SAS and MATLAB, every kind of workbook, and compressed files."""

import bz2
import gzip
import io
import lzma
import zipfile

import openpyxl
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lcviz.data.errors import TableError
from lcviz.data.reading import read_table
from lcviz.data.reading.formats import binary
from lcviz.data.selection import Selection, select
from tests.data.files import CSV, FRAME, POINTS, dataset_of, read, sample, workbook, written

PLANTS = pd.DataFrame(
    {"height": [20.25, 20.21, 22.61, 17.47, 20.1, 18.73], "mass": [59.34, 57.32, 64.74, 56.88, 70.01, 58.11]}
)
R_FILES = ["frame", "frame-xz", "frame-bzip2", "frame-ascii", "tibble", "matrix", "list", "nested"]


def cells(table, name):
    return [None if pd.isna(cell) else cell for cell in table.frame[name]]


@pytest.mark.parametrize("name", [*(f"{stem}.rds" for stem in R_FILES), "plants.xls", "plants.ods"])
def test_every_file_gives_the_plants(name):
    dataset = dataset_of(sample(name), "no suffix")
    assert dataset.names == ("height", "mass")
    assert_array_equal(dataset.points, PLANTS)
    with pytest.raises(TableError):
        read(sample(name)[: len(sample(name)) // 3])


def test_an_r_vector_is_one_column_and_comes_back_from_the_isolated_reader():
    assert read_table(sample("vector.rds"), "vector.rds").frame.to_dict("list") == {"x1": PLANTS["height"].tolist()}


def test_r_columns_keep_their_meaning():
    table = read(sample("kinds.rds"))
    assert table.names("measurement") == ("height", "mass", "count", "scaled", "income")
    assert table.names("category") == ("site", "dose", "alive", "sex")
    assert cells(table, "row.names")[0] == "plant 1"
    assert cells(table, "count") == [3, None, 5, 8, 1, 2]
    assert cells(table, "site")[:3] == ["Süd", "Nord", None]
    assert cells(table, "alive")[:3] == ["TRUE", "FALSE", None]
    assert cells(table, "day")[::5] == ["2024-01-31", None]
    assert cells(table, "noon")[0] == "2024-01-31 12:00:00"
    assert cells(table, "sex") == ["male", "female", "female", "male", None, "male"]
    assert cells(table, "income") == [10.5, None, 30, 40, None, 60]
    assert_allclose(table.frame["scaled"], (PLANTS["height"] - 20) / 2)
    assert "lists, complex numbers or other objects: 'notes'" in table.reading.warnings[0]


def test_a_workspace_offers_its_objects_and_runs_none_of_its_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = read(sample("workspace.RData"))
    assert table.reading.options.sheet == "plants"
    assert {"longer", "model$model"} <= set(table.reading.sheets)
    assert len(read(sample("workspace.RData"), sheet="longer").frame) == 50
    with pytest.raises(TableError, match="no data frame"):
        read(sample("function.rds"))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("writer", ["write_dta", "write_sav", "write_por", "write_xport"])
def test_statistics_packages(writer, tmp_path):
    getattr(pyreadstat, writer)(PLANTS, tmp_path / "file")
    assert_allclose(dataset_of((tmp_path / "file").read_bytes()).points, PLANTS, rtol=1e-12)


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata_as_pandas_writes_it(version):
    frame = PLANTS.assign(site=pd.Categorical(["Süd", "Nord"] * 3), day=pd.Timestamp("2024-01-31"))
    table = read(written(lambda file: frame.to_stata(file, version=version, convert_dates={"day": "td"})))
    assert table.names("measurement") == ("height", "mass")
    assert (cells(table, "site")[:2], cells(table, "day")[0]) == (["Süd", "Nord"], "2024-01-31")


@pytest.mark.parametrize(
    ("writer", "gaps", "declared"),
    [
        ("write_sav", [-9, 98], {"missing_ranges": {"age": [-9, {"lo": 97, "hi": 99}]}, "compress": True}),
        ("write_dta", ["a", "z"], {"missing_user_values": {"age": ["a", "z"]}}),
    ],
)
def test_value_labels_and_declared_missing_values(writer, gaps, declared, tmp_path):
    frame = pd.DataFrame({"age": [31.5, *gaps, 40, 52, 18], "sex": [1, 2] * 3, "mood": [1, 2, 3, 4, 5, 3]})
    labels = {"sex": {1: "male", 2: "female"}, "mood": {1: "low", 5: "high"}}
    getattr(pyreadstat, writer)(frame, tmp_path / "file", variable_value_labels=labels, **declared)
    table = read((tmp_path / "file").read_bytes())
    dataset = select(table, Selection(labels="sex"))
    assert dataset.points.tolist() == [[31.5, 1], [40, 4], [52, 5], [18, 3]]
    assert dataset.labels.tolist() == ["male", "female", "male", "female"]
    assert select(table, Selection(("sex",))).points.ravel().tolist() == [1, 2] * 3


def test_a_matlab_matrix_beside_an_object():
    table = read(sample("matrix-and-string.mat"))
    assert (table.frame.shape, table.reading.sheets) == ((40, 2), ("X",))


def zipped(content):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("data/table.csv", content)
            archive.writestr("__MACOSX/data/._table.csv", "")

    return written(write)


PACKERS = [gzip.compress, bz2.compress, lzma.compress, lambda data: pa.compress(data, "zstd", asbytes=True), zipped]


@pytest.mark.parametrize("pack", PACKERS)
def test_compressed_files_are_unpacked_up_to_the_limit(pack, monkeypatch):
    for content in (CSV.encode(), CSV.encode("utf-16"), written(FRAME.to_parquet)):
        assert_array_equal(dataset_of(pack(content)).points, POINTS)
    monkeypatch.setattr(binary, "MOST_FILE_BYTES", 2**20)
    with pytest.raises(TableError, match="unpacks to more than the limit of 1 MB"):
        read(pack(b"1,2\n" * 2**19))


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_the_last_resort(state):
    def hiding_the_first(**sheets):
        book = openpyxl.load_workbook(io.BytesIO(workbook(**sheets)))
        book.worksheets[0].sheet_state, book.active = state, 1
        return written(book.save)

    lookup = [["rate"], [0.5], [1.5]]
    content = hiding_the_first(Lookup=lookup, Cover=[["Report"]], Data=[["x"], ["1,5"], ["2,5"]])
    assert dataset_of(content).names == ("x",)
    assert dataset_of(content, sheet="1").names == ("rate",)
    assert "'Lookup' is hidden" in read(hiding_the_first(Lookup=lookup, Cover=[["Report"]])).reading.warnings[1]
