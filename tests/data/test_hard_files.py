"""The files in `hard/`, each with others of its kind."""

import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyreadstat
import pytest
from numpy.testing import assert_array_equal

from lcviz.data.errors import TableError
from lcviz.data.reading.frames import table_of_frame
from lcviz.data.selection import Selection, labels_in, select
from tests.data.files import FRAME, POINTS, dataset_of, hard, notes, read, sample, workbook, written


def with_column(name, cells):
    return read(FRAME.assign(**{name: list(cells) * (24 // len(cells))}).to_csv(index=False))


@pytest.mark.parametrize(
    ("name", "rows", "first", "words"),
    [
        ("hash-first-name.csv", 60, {"Temp": 14.25, "RH": 79.34, "DewPt": 9.64}, "Plot Title"),
        ("descending-sequence.rds", 100, {"year": 2020}, ""),
        ("declared-categories.parquet", 60, {"mass": 9.13, "length": 28.7}, ""),
        ("labelled-missing-codes.sav", 130, {"age": 61, "hours": 37}, "Took 99, -1 as codes"),
        ("counter-columns.csv", 120, {"AreaShape_Area": 321, "Intensity_Mean": 0.1757}, ""),
        ("long-durations.sav", 30, {"elapsed": 25 * 3600, "a": 9.13}, "90000 seconds"),
        ("second-table-below.csv", 40, {"length": 20.25, "width": 7.87}, "start to 43"),
        ("summary-beside-table.xlsx", 40, {"length": 20.25, "width": 7.87}, "'mean', 'sd'"),
        ("flagged-values.tsv", 64, {"2021": 64.9, "2022": 69.6, "2023": 51.9}, "'56.7 b'"),
        ("summary-above-header.csv", 40, {"Temp °C": 18.25, "SpCond µS/cm": 516.04, "pH": 8.03}, "Skipped"),
        ("units-taken-as-names.dat", 60, {"VWC_Avg": 18.08, "SoilT_Avg": 21.38}, "units"),
        ("date-out-of-range.sav", 40, {"a": 8.87, "b": 2.56}, ""),
        ("markup-named-xls.xls", 30, {"mass": 50.63, "length": 6.87}, ""),
        ("durations.csv", 60, {"age": 36, "finish": 3050}, "3050 seconds"),
    ],
)
def test_the_number_of_rows_the_names_and_the_first_row(name, rows, first, words):
    dataset = select(hard(name), Selection())
    assert (len(dataset.points), dataset.names) == (rows, tuple(first))
    assert dataset.points[0].tolist() == list(first.values())
    assert words in notes(dataset.table) if words else not notes(dataset.table)


def test_the_remedies_in_the_notes_work():
    assert len(select(hard("labelled-missing-codes.sav", keep_codes=True), Selection()).points) == 150
    assert hard("second-table-below.csv", skip_rows=43).frame.shape == (12, 2)
    assert len(hard("second-table-below.csv", skip_footer=0).frame) == 54
    assert set(labels_in(hard("label-called-na.csv", missing=("NA",)), "region")) == {"", "AS", "EU"}


def test_r_sequences_that_go_down_and_objects_beside_a_table():
    assert hard("descending-sequence.rds").frame["year"].tolist() == list(range(2020, 1920, -1))
    assert hard("descending-column.rds").frame["rank"].tolist() == list(range(100, 0, -1))
    assert hard("workspace-with-model.RData").frame.shape == (60, 3)


@pytest.mark.parametrize("name", ["objects.RData", "objects-ascii.RData"])
def test_one_odd_r_column_or_object_costs_only_itself(name):
    table = read(sample(name), name)
    first = table.frame.iloc[0]
    assert (first["down"], first["west"], first["local"]) == (6, "2024-01-31 12:00:00", "2024-01-31 12:00:00")
    assert table.frame["far"].tolist()[4:] == ["2024-02-04", "29403-02-26"]
    assert "'bytes'" in notes(table) and "'local' have no known zone" in notes(table)


def test_rounding_error_is_no_principal_component():
    dataset = select(hard("constant-but-for-rounding.csv"), Selection(components=2))
    assert not dataset.projection.components[:, 3].any() and "rounding error" in notes(dataset.table)
    for cells in ([0.3, 0.1 + 0.2], [0.99999994, 1.0, 1.0000001], [0.0, 2.0**-53, -(2.0**-52)]):
        assert np.ptp(with_column("sum", cells).columns["sum"].numbers) == 0
    for cells in ([1e-18, 3e-18, 7e-18], [1.7e9, 1.7e9 + 1], [51.50001, 51.50002, 51.50005]):
        assert_array_equal(with_column("fine", cells).columns["fine"].numbers[: len(cells)], cells)


@pytest.mark.parametrize(
    ("name", "cells", "role"),
    [
        ("position", range(1, 25), "identifier"),
        ("visit", range(6), "identifier"),
        ("FrameNumber", [number + number // 5 for number in range(7, 31)], "identifier"),
        ("t", range(24), "measurement"),
        ("dose", [1, 2, 3], "measurement"),
        ("rating", sorted([1, 2, 3, 4] * 6), "measurement"),
        ("seed number", [5, 2, 9, 4], "measurement"),
        ("Total", POINTS.sum(axis=1).round(2), "result"),
        ("row mean", POINTS.mean(axis=1).round(1), "result"),
        ("Total", POINTS[::-1, 1], "measurement"),
        ("seen", ["09:15:00", "17:40:10", "11:02:33"], "time"),
        ("lap", ["1:15.5", "1:12.25", "0:59.0"], "measurement"),
        ("class", ["5 b", "5 c"], "category"),
    ],
)
def test_what_a_last_column_is_taken_for(name, cells, role):
    assert with_column(name, cells).columns[name].role == role


def test_declared_types_are_kept_in_frames_and_in_parquet():
    frame = FRAME.assign(
        size=pd.Categorical([4, 6, 8] * 8),
        year=pd.period_range("2001", periods=24, freq="Y"),
        wait=pd.to_timedelta(np.arange(24) ** 2, unit="h"),
    )
    polars = pl.DataFrame({"a": POINTS[:, 0], "b": POINTS[:, 1], "wait": frame["wait"].to_numpy("m8[us]")})
    polars = polars.with_columns(size=pl.Series(["4", "6", "8"] * 8, dtype=pl.Enum(["4", "6", "8"])))
    for table in (
        table_of_frame(frame, ""),
        table_of_frame(polars, ""),
        read(written(frame.to_parquet)),
        read(written(polars.write_parquet)),
    ):
        assert_array_equal(select(table, Selection()).points, POINTS)
        assert table.columns["size"].role == "category" and table.frame["wait"].iloc[5] == "25:00:00"
        assert_array_equal(table.columns["wait"].numbers, 3600 * np.arange(24) ** 2)


def test_an_unknown_zone_does_not_cost_a_parquet_file():
    from pyarrow import parquet

    cells = pa.table({"a": POINTS[:, 0], "at": pa.array(range(24), pa.timestamp("s", "Mars/Olympus"))})
    assert (
        read(written(lambda file: parquet.write_table(cells, file))).frame["at"].iloc[1][:19] == "1970-01-01 00:00:01"
    )


@pytest.mark.parametrize("kind", ["sav", "dta", "xport"])
def test_the_dates_of_each_package(kind, tmp_path):
    frame = pd.DataFrame(
        {"a": [1.5, 2.5], "day": datetime.date(2024, 1, 31), "at": pd.Timestamp("2024-01-31 12:30:15")}
    )
    getattr(pyreadstat, f"write_{kind}")(frame, tmp_path / "file")
    assert read((tmp_path / "file").read_bytes()).frame.iloc[0].tolist() == [1.5, "2024-01-31", "2024-01-31 12:30:15"]


def test_excels_durations_are_seconds():
    rows = [[age, datetime.timedelta(hours=age, seconds=5)] for age in (2, 25, 7, 49)]
    assert dataset_of(workbook(Data=[["age", "took"], *rows])).points[:, 1].tolist() == [7205, 90005, 25205, 176405]


@pytest.mark.parametrize(
    ("cells", "kept"),
    [
        (["F", "M", ".", "NA", "--", "#N/A"], {"F", "M"}),
        (["EU", "APAC", "NA"], {"EU", "APAC", "NA"}),
        (["TRUE", "FALSE", "NA"], {"TRUE", "FALSE"}),
        (["+", "-", "?"], {"+", "-"}),
        (["none", "mild", "n/a"], {"none", "mild"}),
        (["1.1", "1.10", "1.2"], {"1.1", "1.10", "1.2"}),
    ],
)
def test_which_labels_are_missing(cells, kept):
    assert set(labels_in(with_column("kind", cells), "kind")) - {""} == kept


def test_labels_in_the_files():
    for name, column, sizes in (
        ("missing-label-spellings.csv", "sex", {"F": 40, "M": 40, "": 4}),
        ("label-called-na.csv", "region", {"EU": 30, "NA": 30, "AS": 30}),
        ("merged-label-cells.xlsx", "habitat", {"upland": 30, "marsh": 30}),
    ):
        assert pd.Series(labels_in(hard(name), column)).value_counts().to_dict() == sizes


def test_labels_that_may_not_be_what_was_meant_get_a_note():
    assert "'male', 'Male'" in notes(with_column("sex", ["male", "Male", "female"]))
    assert "in only 2 of 24 rows" in notes(with_column("site", ["north", *[""] * 11, "south", *[""] * 11]))
    assert notes(with_column("sex", ["male", "female"])) == ""


def test_a_merged_cell_in_a_table_that_starts_lower_and_further_right():
    book = openpyxl.load_workbook(io.BytesIO(workbook(Data=[[], [], [None, "site", *FRAME]])))
    for label, point in zip(["a", None, None, "b", None, None], POINTS.tolist(), strict=False):
        book.active.append([None, label, *point])
    book.active.merge_cells("B4:B6")
    book.active.merge_cells("B7:B9")
    assert read(written(book.save)).frame["site"].tolist() == list("aaabbb")


def test_gaps_in_many_columns_are_blamed_together():
    with pytest.raises(TableError, match=r"many columns.*keep the rows with gaps"):
        select(hard("no-complete-row.csv"), Selection())


def test_other_markup():
    cells = "".join(
        f'<Row><Cell><Data>{a}</Data></Cell><Cell ss:Index="3"><Data>{b}</Data></Cell></Row>'
        for a, b in [FRAME, *POINTS]
    )
    assert_array_equal(dataset_of(f'<?xml version="1.0"?><Workbook><Table>{cells}</Table></Workbook>').points, POINTS)
    grouped = FRAME.set_axis(pd.MultiIndex.from_product([["x", "y"], list("abcdefghijkl")]))
    page = f"<!DOCTYPE html><table><tr><td>Menu</table>{grouped.to_html()}".encode("utf-16")
    assert_array_equal(dataset_of(page).points, POINTS)
    assert read(page).frame.iloc[:, 0].tolist() == ["x"] * 12 + ["y"] * 12
    with pytest.raises(TableError, match="HTML or XML file with no table"):
        read("<html><p>Please log in.</p></html>", "data.xls")


@pytest.mark.parametrize(
    "cell",
    [
        "<td>{}<sup>1</sup></td>",
        '<td>{}<sup class="reference"><a href="#a">[12]</a></sup></td>',
        '<td><span style="display:none">7003</span>{}</td>',
        '<td><span class="sortkey">0042</span><b>{}</b><!-- 9 --></td>',
        "<td>{}×10<sup>0</sup></td>",
        "<Cell><Data>{}</Data><Comment><ss:Data>checked in 2024</ss:Data></Comment></Cell>",
    ],
)
def test_markup_gives_the_number_that_is_shown(cell):
    if cell.startswith("<td"):
        row, start = "<tr>{}</tr>", "<table><tr><th>m<sup>2</sup></th></tr>"
    else:
        row = "<Row>{}</Row>"
        start = '<Workbook xmlns="urn:a" xmlns:ss="urn:a"><Table><Row><Cell><Data>m2</Data></Cell></Row>'
    dataset = dataset_of(start + "".join(row.format(cell.format(value)) for value in FRAME["mass"]))
    assert dataset.names == ("m2",)
    assert_array_equal(dataset.points[:, 0], FRAME["mass"])


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("shift-jis", ["身長", "体重"]),
        ("shift-jis", ["サイズ", "おもさ"]),
        ("shift-jis", ["温度(C)", "湿度(%)"]),
        ("gbk", ["身高", "体重"]),
        ("gbk", ["长度(cm)", "宽度(cm)"]),
        ("windows-1251", ["рост, см", "вес"]),
    ],
)
def test_a_header_in_another_script_asks_for_the_encoding(encoding, names):
    content = FRAME.set_axis(names, axis=1).to_csv(index=False).encode(encoding)
    with pytest.raises(TableError, match="Set its encoding") as caught:
        read(content)
    assert caught.value.option == "encoding"
    assert list(read(content, encoding=encoding).columns) == names


@pytest.mark.parametrize("name", ["Größe", "µg/m³", "été", "°C", "Ø", "Määrä", "Þýði", "“q”", "Länge – Ø"])
def test_western_names_are_not_taken_for_another_script(name):
    assert name in read(FRAME.set_axis([name, "b"], axis=1).to_csv(index=False).encode("windows-1252")).columns
