"""Long and transposed tables."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from lcviz.analysis.opening import open_frame
from lcviz.data.errors import TableError
from lcviz.data.options import ReadOptions
from lcviz.data.reading import read_table
from lcviz.data.selection import Selection, select
from tests.data.files import hard, notes, written

POINTS = np.random.default_rng(0).normal([7, 50, 200], [0.4, 5, 20], (30, 3)).round(2)
WIDE = pd.DataFrame(POINTS, columns=["ph", "zinc", "salt"]).assign(site=[f"s{number}" for number in range(30)])


def long(variable="variable", value="value"):
    return WIDE.melt("site", var_name=variable, value_name=value)


def table_of(frame, index=False, **options):
    return read_table(frame.to_csv(index=index).encode(), "a.csv", ReadOptions(**options))


def points_of(table):
    return select(table, Selection(("ph", "zinc", "salt"))).points


@pytest.mark.parametrize(
    ("name", "rows", "columns"),
    [("long-table.csv", 100, ("ph", "conductivity", "zinc")), ("transposed.csv", 80, ("length", "width", "mass"))],
)
def test_a_shape_beyond_doubt_is_changed_and_said(name, rows, columns):
    table = hard(name)
    assert set(table.names("measurement")) == set(columns)
    assert len(table.frame) == rows
    assert f"reshaped to {rows} rows" in notes(table)
    assert hard(name, reshape=False).frame.shape in ((300, 3), (3, 81))


@pytest.mark.parametrize("names", [("variable", "value"), ("name", "value"), ("Parameter", "Result")])
def test_a_long_table_gives_the_wide_one(names):
    frame = long(*names)
    frame["unit"] = frame[names[0]].map({"ph": "-", "zinc": "ppm", "salt": "ppm"})
    frame["bank"] = ["left", "right"] * 45
    table = table_of(frame, index=True)
    assert_array_equal(points_of(table), POINTS)
    assert list(table.columns) == ["site", "bank", "ph", "zinc", "salt"]
    assert table.frame.index.tolist() == list(range(2, 32))


def test_other_formats_and_decimal_commas_are_reshaped_too():
    assert_array_equal(points_of(read_table(written(long().to_parquet), "a")), POINTS)
    assert_array_equal(points_of(read_table(long().to_csv(sep=";", decimal=",").encode(), "a")), POINTS)


def test_an_absent_row_is_a_gap_and_a_bound_is_kept():
    frame = long().astype(object).drop(index=31)
    frame.loc[0, "value"] = "<5"
    table = table_of(frame)
    assert np.isnan(table.columns["zinc"].numbers[1])
    assert table.columns["ph"].numbers[0] == 5


@pytest.mark.parametrize(
    ("frame", "form"),
    [(long("analyte", "amount"), "long form"), (WIDE.set_index("site").T.reset_index(names="what"), "transposed")],
)
def test_a_likely_shape_is_asked_about(frame, form):
    with pytest.raises(TableError, match=form) as caught:
        table_of(frame)
    assert caught.value.option == "reshape"
    assert_array_equal(points_of(table_of(frame, reshape=True)), POINTS)
    assert len(table_of(frame, reshape=False).frame) == len(frame)


def test_repeated_rows_are_not_averaged():
    frame = pd.concat([long(), long()])
    assert "long form" in notes(table_of(frame))
    with pytest.raises(TableError, match="Remove repeated rows"):
        table_of(frame, reshape=True)


def test_repeated_measures_and_few_wide_samples_stay_as_they_are():
    random = np.random.default_rng(0)
    visits = long("visit", "value").assign(value=random.normal(np.repeat([10, 11, 13], 30)))
    genes = pd.DataFrame(random.normal(np.repeat([5, 8], 6)[:, None], size=(12, 80))).add_prefix("g")
    for frame in (visits, genes):
        table = table_of(frame)
        assert len(table.frame) == len(frame)
        assert not table.reading.warnings


def test_a_dataframe_keeps_its_rows():
    table = open_frame(long()).table
    assert len(table.frame) == 90
    assert "long form" in notes(table)


def test_a_transposed_table_may_have_a_column_of_units_and_a_row_of_classes():
    frame = WIDE.assign(bank=["left", "right"] * 15).set_index("site").T.reset_index(names="variable")
    frame.insert(1, "unit", ["pH", "ppm", "ppt", "side"])
    table = table_of(frame)
    assert_array_equal(points_of(table), POINTS)
    assert table.names("category") == ("bank",)
