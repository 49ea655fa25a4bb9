"""What surrounds a number: units, currencies, bounds and the parts of a time."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.metrics import roc_auc_score

from lcviz.analysis.picking import typed_limit
from lcviz.data.errors import TableError
from lcviz.data.export import table_bytes
from lcviz.data.reading.columns.numbers import typed_number
from lcviz.data.selection import Selection, labels_in, select
from tests.data.files import dataset_of, hard, notes, read

VALUES = np.arange(24) * 1.25 + 10


def with_cells(cells, delimiter=","):
    return read(pd.DataFrame({"a": cells, "b": VALUES[::-1] ** 2}).to_csv(index=False, sep=delimiter))


def in_forms(*forms):
    return with_cells([forms[row % len(forms)].format(value) for row, value in enumerate(VALUES)])


@pytest.mark.parametrize(
    ("name", "column", "mean", "unit"),
    [
        ("rupee-prices.csv", "price", 4177.4, "₹"),
        ("units-in-cells.csv", "length", 14.21, "µm"),
        ("units-in-cells.csv", "area", 90.96, "µm²"),
        ("times-across-a-minute.csv", "time", 57.19, "s"),
    ],
)
def test_files_with_units_in_their_cells(name, column, mean, unit):
    table = hard(name)
    assert len(table.names("measurement")) == 2
    assert table.columns[column].numbers.mean() == pytest.approx(mean, rel=4e-4)
    assert table.columns[column].unit == unit


@pytest.mark.parametrize(
    "form",
    [
        *("₩{}", "{} ₽", "₺{}", "₪ {}", "₱{}", "R$ {}", "US${}", "CHF {}", "{} zł", "Rs. {}", "{}円", "{}kg", "{} s"),
        *("{} °C", "{}°", "{} mg/dL", "{}\u00a0m s-1", "{} furlongs", "{} mm Hg", "{} m2", "{}‰"),
    ],
)
def test_a_unit_that_all_cells_have_is_read(form):
    table = in_forms(form)
    assert table.columns["a"].role == "measurement"
    assert_array_equal(table.columns["a"].numbers, VALUES)
    assert table.columns["a"].unit == form.format("").strip()
    assert not table.reading.warnings


@pytest.mark.parametrize("form", ["-${}", "$-{}", "(${})", "$({})", "({}) €", "({} €)", "{}- €", "−{} °C", "{}-"])
def test_a_minus_may_stand_on_either_side_of_the_unit(form):
    assert_array_equal(in_forms(form).columns["a"].numbers, -VALUES)


@pytest.mark.parametrize("text", ["Title\n\na;b\n{}", "a;b\n{}", "{}"])
def test_a_table_with_units_in_every_cell_is_found(text):
    rows = "".join(f"{value} kg;{2 * value} cm\n".replace(".", ",") for value in VALUES)
    assert_array_equal(dataset_of(text.format(rows)).points, np.c_[VALUES, 2 * VALUES])


def test_one_column_with_a_unit_is_not_split_at_the_blank():
    dataset = dataset_of("length\n" + "".join(f"{value} µm\n" for value in VALUES))
    assert dataset.names == ("length",)
    assert_array_equal(dataset.points.ravel(), VALUES)


def test_a_title_does_not_make_blanks_the_delimiter():
    rows = "".join(f"{value} µm,{2 * value} µm\n" for value in VALUES)
    assert_array_equal(dataset_of(f"Cells in May\nMeasured by Ann\na,b\n{rows}").points, np.c_[VALUES, 2 * VALUES])


@pytest.mark.parametrize("mark", ".,")
def test_a_class_after_a_blank_is_no_unit(mark):
    rows = "".join(f"{value} {'mf'[row % 3 == 0]}\n".replace(".", mark) for row, value in enumerate(VALUES))
    assert_array_equal(select(read(f"Results\nvalue sex\n{rows}"), Selection(("value",))).points.ravel(), VALUES)


@pytest.mark.parametrize("above", ["", "Title\n\na,b\n"])
def test_a_bound_in_the_first_row_is_data(above):
    rows = "".join(f"{'<0.5' if row % 3 == 0 else value},{value * value}\n" for row, value in enumerate(VALUES))
    assert_array_equal(dataset_of(above + rows).points[:, 1], VALUES**2)


def test_names_with_units_stay_names():
    assert dataset_of("24h,48 h,<18\n" + "".join(f"{x},{x * x},{1 / x}\n" for x in VALUES)).names == (
        "24h",
        "48 h",
        "<18",
    )


@pytest.mark.parametrize(
    ("name", "column", "signs"), [("percent-on-some.csv", "cover", "%"), ("two-currencies.csv", "rent", "$¥")]
)
def test_files_that_mix_units_are_not_fitted(name, column, signs):
    table = hard(name)
    assert column not in table.names("measurement")
    assert all(sign in notes(table) for sign in signs)
    with pytest.raises(TableError, match="mixes units or currencies"):
        select(table, Selection((column,)))


@pytest.mark.parametrize(
    "forms",
    [("{} kg", "{} g"), ("{}%", "{}"), ("€{}", "{} USD"), ("{}k", "{}"), ("{} mM", "{} mm"), ("{} kg", "{} stone")],
)
def test_the_message_names_both_units(forms):
    table = in_forms(*forms)
    assert table.names("measurement") == ("b",)
    assert repr(forms[0].format(VALUES[0])) in notes(table)
    assert repr(forms[1].format(VALUES[1])) in notes(table)


def test_one_cell_in_another_unit_costs_only_its_row():
    table = with_cells([*(f"${value}" for value in VALUES[:-1]), "¥900"])
    assert_array_equal(select(table, Selection()).points[:, 0], VALUES[:-1])
    assert "'¥900' in row 25" in notes(table)


def test_where_a_unit_goes_without_saying():
    assert_array_equal(with_cells(["$10", *VALUES[1:]]).columns["a"].numbers, VALUES)
    assert with_cells(["0", "<1", "12%", "30%"] * 6).columns["a"].numbers[:4].tolist() == [0, 0.01, 0.12, 0.3]
    assert_allclose(with_cells(["0.25", "12%"] * 12).columns["a"].numbers[:2], [0.25, 0.12])


@pytest.mark.parametrize(
    "cells",
    [
        ["5 mg", "10 mg", "50 mg"] * 8,
        ["30 min", "2 h", "1 d"] * 8,
        ["<=50K", ">50K"] * 12,
        ["<18", "18-65", ">65"] * 8,
        ["1st", "2nd", "3rd"] * 8,
        [f"{number}A" for number in range(100, 124)],
        [f"RM{number}" for number in range(100, 124)],
        [f"{number}.jpg" for number in range(24)],
        [f"{number} Main St" for number in range(24)],
        [f"{day} Jan" for day in range(1, 25)],
        [f"{day} Jan 2024" for day in range(1, 25)],
    ],
)
def test_labels_with_numbers_in_them_stay_labels(cells):
    table = with_cells(cells)
    assert table.names("measurement") == ("b",)
    assert labels_in(table, "a").tolist() == cells
    assert not table.reading.warnings


def test_rows_below_a_limit_are_kept_and_tied():
    dataset = select(hard("below-limit-roc.csv"), Selection(labels="status"))
    assert not dataset.left_out
    assert roc_auc_score(dataset.labels == "ill", dataset.points[:, 0]) == pytest.approx(0.883, abs=5e-4)
    assert "only a bound in 71 rows ('<1.0'" in notes(dataset.table)


def test_bounds_keep_their_text_in_the_table():
    table = with_cells(["<0,5", "≥ 300", *(f"{value}".replace(".", ",") for value in VALUES[2:])], ";")
    assert_array_equal(table.columns["a"].numbers, [0.5, 300, *VALUES[2:]])
    assert table.frame["a"].iloc[:3].tolist() == ["<0,5", "≥ 300", 12.5]


def test_a_bound_ranks_beyond_a_measured_value_that_equals_it():
    cells = ["<1", "1", "<=1", "300", ">300", *range(2, 21)]
    assert with_cells(cells).columns["a"].numbers[:5].tolist() == [0.5, 1, 1, 300, 300.5]


def test_bare_numbers_far_from_the_times_are_not_seconds():
    column = with_cells(["7:30", "6:45", "7"] * 8).columns["a"]
    assert column.strays.tolist() == list(range(2, 24, 3))


def test_a_filter_reads_its_limits_as_the_table_does():
    points = read("a;b\n1.5;2.5\n")
    commas = read("a;b\n1,5;2,5\n")
    assert [typed_limit(table, "6,000", 0) for table in (points, commas)] == [6000, 6]
    assert typed_limit(points, " ", -1) == -1
    with pytest.raises(TableError, match="'abc' is not a number"):
        typed_limit(points, "abc", 0)


def test_units_go_on_the_axes():
    table = read("length,mass (g),cover,count\n1.5 µm,2.5 g,12%,3\n")
    labels = ("length (µm)", "mass (g)", "cover (1 = 100%)", "count", "PC1")
    assert table.axis_labels([*table.columns, "PC1"]) == labels


def test_no_dose_is_a_class():
    assert labels_in(with_cells(["None", "5", "50"] * 8), "a")[:3].tolist() == ["None", "5", "50"]


def test_a_line_break_in_a_cell_is_written_once():
    assert table_bytes(pd.DataFrame({"a": ["one\r\ntwo"]}), ".csv") == b'a\n"one\ntwo"\n'


@pytest.mark.parametrize(
    ("text", "mark", "number"),
    [
        ("6,000", ".", 6000),
        ("6,000", ",", 6),
        ("6,5", ".", 6.5),
        ("1 200", ".", 1200),
        ("12%", ".", 0.12),
        ("−3", ".", -3),
    ],
)
def test_typed_numbers_are_read_like_cells(text, mark, number):
    assert typed_number(text, mark) == number


@pytest.mark.parametrize("text", ["abc", "", "nan", "1-2", "1,2,3"])
def test_typed_words_are_no_numbers(text):
    assert typed_number(text) is None
