"""A DataFrame comes back as it went in: from `analyse`, and from a saved analysis."""

import datetime
import decimal
import io

import dateutil.tz
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lcviz
from lcviz.analysis.opening import open_frame
from lcviz.analysis.saved import analysis_bytes, read_analysis
from lcviz.data.export import table_bytes
from lcviz.data.selection import Selection

SIZE = 6
ZONES = [
    "UTC",
    "Europe/Berlin",
    dateutil.tz.gettz("America/New_York"),
    dateutil.tz.UTC,
    dateutil.tz.tzlocal(),
    datetime.timezone(datetime.timedelta(hours=2), "CEST"),
    datetime.timezone(-datetime.timedelta(hours=3, minutes=30)),
]
MOMENTS = st.datetimes(datetime.datetime(1975, 1, 1), datetime.datetime(2035, 1, 1))
TEXT = st.text(st.characters(codec="utf-8"), max_size=5)
WHOLE = st.integers(-(2**63), 2**63 - 1)
OBJECTS = st.one_of(
    st.none(),
    st.sampled_from(
        [pd.NA, pd.NaT, pd.Timestamp("2020-02-03"), pd.Period("2020Q1"), decimal.Decimal("1.10"), (1, "a")]
    ),
    st.booleans(),
    st.integers(),
    st.floats(),
    TEXT,
    st.binary(max_size=3),
    st.dates(),
    st.times(),
    st.timedeltas(),
    MOMENTS,
    st.lists(st.integers(), max_size=2),
)


def series(cells, dtype, has_gaps=True):
    lists = st.lists(st.none() | cells if has_gaps else cells, min_size=SIZE, max_size=SIZE)
    return lists.map(lambda values: pd.Series(values, dtype=dtype))


TIMES = series(MOMENTS, "datetime64[us]")
HASHABLE = st.one_of(
    series(WHOLE, "int64", has_gaps=False),
    series(st.integers(0, 255), "uint8", has_gaps=False),
    series(st.booleans(), "bool", has_gaps=False),
    series(st.floats(), "float64"),
    series(st.floats(width=32), "float32"),
    series(WHOLE, "Int64"),
    series(st.integers(0, 2**64 - 1), "UInt64"),
    series(st.floats(allow_nan=False), "Float64"),
    series(st.booleans(), "boolean"),
    *(series(TEXT, dtype) for dtype in ("str", "string", object, "large_string[pyarrow]")),
    series(WHOLE, "int64[pyarrow]"),
    series(st.dates(), "date32[pyarrow]"),
    st.builds(lambda times, unit: times.dt.as_unit(unit), TIMES, st.sampled_from(["s", "us", "ns"])),
    st.builds(lambda times, zone: times.dt.tz_localize("UTC").dt.tz_convert(zone), TIMES, st.sampled_from(ZONES)),
    st.builds(lambda times, period: times.dt.to_period(period), TIMES, st.sampled_from(["D", "M", "Q", "W"])),
    TIMES.map(lambda times: times - pd.Timestamp("2000-01-01")),
    series(st.dates(), object),
    series(st.integers(0, 9), "int64", has_gaps=False).map(
        lambda ends: pd.Series(pd.IntervalIndex.from_arrays(ends, ends + 1))
    ),
)
CATEGORICAL = st.one_of(
    st.builds(
        lambda cells, ordered: cells.astype(pd.CategoricalDtype(cells.dropna().unique()[::-1], ordered)),
        HASHABLE,
        st.booleans(),
    ),
    series(st.floats(0, 10), float).map(lambda values: pd.cut(values, [0, 2, 5, 9])),
)
COLUMNS = st.one_of(
    HASHABLE,
    CATEGORICAL,
    series(OBJECTS, object),
    series(st.complex_numbers(allow_nan=False), complex, has_gaps=False),
    series(st.floats(), pd.SparseDtype(float, 0.0), has_gaps=False),
    series(st.sampled_from("ab"), pd.ArrowDtype(pa.dictionary(pa.int32(), pa.string()))),
)
NAMES = st.none() | TEXT | st.integers(0, 9)
LEVELS = st.builds(lambda cells, name: pd.Index(cells, dtype=cells.dtype).rename(name), HASHABLE | CATEGORICAL, NAMES)
INDEXES = st.one_of(
    LEVELS,
    st.lists(LEVELS, min_size=2, max_size=2).map(pd.MultiIndex.from_arrays),
    st.sampled_from([pd.RangeIndex(20, 8, -2), pd.date_range("2020-01-01", periods=SIZE, freq="W", tz="Asia/Tokyo")]),
)


@st.composite
def frames(draw):
    frame = pd.concat(draw(st.lists(COLUMNS, min_size=1, max_size=4)), axis=1, ignore_index=True)
    width = frame.shape[1]
    labels = st.lists(TEXT | st.integers(0, 3), min_size=width, max_size=width)
    frame.columns = draw(labels.map(pd.Index) | st.tuples(labels, labels).map(pd.MultiIndex.from_arrays))
    return frame.set_axis(draw(INDEXES))


def assert_the_same(found, expected):
    pd.testing.assert_frame_equal(found, expected, check_exact=True)
    for (_, ours), (_, theirs) in zip(found.items(), expected.items(), strict=True):
        assert list(map(type, ours)) == list(map(type, theirs))


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(frames())
def test_a_frame_of_any_types_is_saved_and_comes_back(frame):
    before = open_frame(frame).changed(selection=Selection(("any",)))  # It need not have a measurement.
    after = read_analysis(io.BytesIO(analysis_bytes(before))).analysis
    assert_the_same(after.table.original, frame)
    assert table_bytes(after.table.frame, ".csv") == table_bytes(before.table.frame, ".csv")
    for old, new in zip(before.table.columns.values(), after.table.columns.values(), strict=True):
        np.testing.assert_equal(vars(new), vars(old))


def mixed_frame():
    ids = pd.array([None, *(2**60 + np.arange(39))], dtype="Int64")
    months = pd.period_range("2020-01", periods=40, freq="M")
    frame = pd.DataFrame({"id": ids, " mass ": np.arange(40) % 2 * 9 + np.sin(np.arange(40)), 7: np.arange(40) < 5})
    return frame.assign(month=months, cluster="mine")


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("2000-01", periods=40, freq="M"),
        pd.CategoricalIndex([f"s{row}" for row in range(40)], name="sample"),
        pd.Index([datetime.date(2020, 1, 1) + datetime.timedelta(day) for day in range(40)]),
        *(pd.date_range("2020-06-01", periods=40, tz=zone) for zone in ZONES[2:6:3]),
    ],
)
def test_the_table_has_the_users_own_columns_and_the_labels_line_up(index):
    frame = mixed_frame().set_axis(index)
    analysis = lcviz.analyse(frame)
    analysis.save(file := io.BytesIO())
    for each in (analysis, lcviz.load(io.BytesIO(file.getvalue()))):
        assert_the_same(each.table.iloc[:, :5], frame)
        assert each.table["cluster_2"].tolist() == [1, 2] * 20
        assert frame.assign(found=each.labels)["found"].tolist() == [0, 1] * 20


def test_nested_column_labels_stay_nested():
    frame = mixed_frame().iloc[:, :2].set_axis(pd.MultiIndex.from_tuples([("key", "id"), ("body", "mass")]), axis=1)
    table = lcviz.analyse(frame).table
    assert_the_same(table.iloc[:, :2], frame)
    assert table["cluster"].tolist() == [1, 2] * 20


def test_long_identifiers_with_a_gap_keep_every_digit_in_a_written_table_and_from_polars():
    frame = mixed_frame()
    written = pd.read_csv(io.BytesIO(table_bytes(open_frame(frame).table.frame, ".csv")), dtype={"id": "Int64"})
    assert written["id"].equals(frame["id"])
    polars = pl.DataFrame({"id": [None, *frame["id"][1:]], "mass": frame[" mass "].to_numpy()})
    assert lcviz.analyse(polars).table["id"].equals(frame["id"])


def test_a_later_change_to_the_frame_does_not_reach_the_analysis():
    frame = mixed_frame()
    analysis = lcviz.analyse(frame)
    frame.iloc[0, 1] = 1e6
    assert analysis.table.iloc[0, 1] == 0
