"""Numbers that stand for a missing value, and real piles of values that look like them."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from numpy.testing import assert_array_equal

import lcviz
from lcviz.data.reading.columns.codes import with_codes
from lcviz.data.reading.frames import table_of_frame
from tests.data.files import dataset_of, read, sample, workbook, written

RANDOM = np.random.default_rng(0)
HEIGHTS = RANDOM.normal(170, 9, 200).round(1)
TEMPERATURES = RANDOM.normal(5, 8, 200).round(1)
INCOMES = RANDOM.lognormal(10.5, 0.9, 200).round()
COUNTS = np.minimum(RANDOM.poisson(1.5, 200), 5)


def codes_of(table):
    return {name: column.codes for name, column in table.columns.items() if column.codes}


def found_in(values):
    return table_of_frame(pd.DataFrame({"x": values}), "table").columns["x"].codes


def ratings(low, high, items=6, rows=120, prefix="q"):
    cells = np.random.default_rng(high).integers(low, high + 1, (rows, items))
    return pd.DataFrame(cells).add_prefix(prefix)


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("survey-codes.csv", {f"q{number}": (-9, -8) for number in range(1, 9)}),
        ("converted-code.csv", {"flow_m3s": (-28316.82,)}),
        ("fill-value.csv", {"oxygen": (9.96921e36,)}),
    ],
)
def test_codes_are_gaps_and_the_cells_stay(name, codes):
    table, kept = read(sample(name)), read(sample(name), keep_codes=True)
    assert codes_of(table) == codes
    assert (codes_of(kept), kept.reading.warnings) == ({}, ())
    pd.testing.assert_frame_equal(table.frame, kept.frame)
    for column, own in codes.items():
        numbers = kept.columns[column].numbers
        assert_array_equal(table.columns[column].numbers, np.where(np.isin(numbers, own), np.nan, numbers))


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        (HEIGHTS, [-999]),
        (HEIGHTS, [-999, 9999, 99999]),
        (HEIGHTS, [997, 998, 999]),
        (HEIGHTS, [9.97e36]),
        (HEIGHTS, [-3.4028235e38]),
        (HEIGHTS, [-1] * 5),
        (HEIGHTS, [-28316.82] * 3),
        (HEIGHTS, [253974.6] * 3),
        (TEMPERATURES, [-99.9, -999.25]),
        (TEMPERATURES, [-5572.8] * 4),
        (INCOMES, [-99]),
        (INCOMES, [-9, -8] * 4),
        (INCOMES, [9999999] * 2),
        (COUNTS, [98, 99, 99]),
        (COUNTS % 2, [999] * 300),
    ],
)
def test_a_column_gives_its_codes_away(values, codes):
    assert found_in(np.r_[values, codes]) == tuple(sorted(set(codes)))


REAL = {
    "zeros beside heights": np.r_[HEIGHTS, [0] * 40],
    "zeros beside pressures": np.r_[1013 + TEMPERATURES / 100, [0] * 40],
    "incomes top-coded at 99999": np.minimum(INCOMES, 99999),
    "incomes top-coded at 999999": np.minimum(INCOMES * 5, 999999),
    "one top-coded income": np.r_[INCOMES, 999999],
    "a 9 among counts": np.r_[COUNTS, 9],
    "9s among rare events": np.r_[COUNTS // 3, 9, 9, 9],
    "a burst among rare events": np.r_[[0] * 100, 1, 1, 2, 5, 97],
    "the index of highways in Boston": np.repeat([1, 2, 3, 4, 5, 6, 7, 8, 24], [20, 24, 38, 110, 115, 26, 17, 24, 132]),
    "a saturated channel": np.r_[HEIGHTS * 5, [262143] * 20],
    "a saturated 16-bit sensor": np.minimum(INCOMES, 65535),
    "a pile apart": np.r_[HEIGHTS, [1000] * 30],
    "0 or 1": COUNTS % 2,
    "-1 or 1": COUNTS % 2 * 2 - 1,
    "-1, 0 or 1": COUNTS % 3 - 1,
    "counts less one": COUNTS - 1,
    "an age of 99": np.r_[18:80, 99],
    "prices": [0.99, 1.99, 4.99, 2.49, 12.99] * 5 + [99.99] * 3,
    "doses": [0, 0.1, 1, 10, 10000] * 6,
    "total losses": np.r_[TEMPERATURES, [-100] * 5],
    "masses of stars": np.r_[HEIGHTS * 1e28, 6e31],
    "one slip": np.r_[HEIGHTS, -28316.82],
}


@pytest.mark.parametrize("name", REAL)
def test_real_values_stay(name):
    assert found_in(REAL[name]) == ()


def test_a_constant_group_of_rows_stays():
    frame = pd.DataFrame({"a": np.r_[HEIGHTS, [-5000] * 20], "b": np.r_[TEMPERATURES, [5000] * 20]})
    assert codes_of(table_of_frame(frame, "table")) == {}


@pytest.mark.parametrize(
    ("low", "high", "codes"),
    [(1, 5, [9]), (1, 5, [-9, -8]), (1, 5, [-1]), (1, 4, [7, 8, 9]), (1, 7, [9]), (0, 10, [99]), (-3, 3, [9])],
)
def test_a_block_of_ratings_gives_away_even_one_cell(low, high, codes):
    frame = ratings(low, high).join(ratings(1, 10, prefix="other")).assign(visits=np.r_[COUNTS[:119], 9])
    frame.loc[: len(codes) - 1, "q2"] = codes
    assert codes_of(table_of_frame(frame, "table")) == {"q2": tuple(codes)}


def test_an_item_with_an_unused_rating_belongs_to_its_block():
    frame = ratings(1, 5).assign(q3=np.resize([2, 3, 5], 120))
    frame.loc[0, ["q1", "q3"]] = 9
    assert codes_of(table_of_frame(frame, "table")) == {"q1": (9,), "q3": (9,)}


def test_tables_of_counts_and_long_scales_have_no_codes():
    random = np.random.default_rng(1)
    tables = [random.negative_binomial(0.3, random.uniform(0.03, 0.9, 2000), (100, 2000))]
    tables += [random.integers(1, 10, (15, 30)) for _ in range(20)]
    for mean in np.linspace(0.5, 4, 20):
        tables.append(random.poisson(mean, (150, 12)))
        tables[-1][0, 3] = 9
    assert not any(codes_of(table_of_frame(table, "table")) for table in tables)


def test_the_note_names_the_code_its_columns_and_a_remedy_that_works():
    text = "a,b\n" + "".join(f"{a},{b}\n" for a, b in [(9999, 9999), *zip(HEIGHTS, TEMPERATURES, strict=True)])
    text += "170,-999.00\n"
    (note,) = read(text).reading.warnings
    assert "9999, -999 as codes for a missing value in columns 'a', 'b' (3 cells, first in row 2)" in note
    assert "--keep-codes" in note
    assert len(dataset_of(text).points) == 200
    assert len(dataset_of(text, keep_codes=True).points) == 202
    assert len(dataset_of(text, keep_codes=True, missing=("-999",)).points) == 201


@pytest.mark.parametrize(("code", "spelling"), [(-999.9, "-999.9"), (9.96921e36, "9.96921e+36")])
def test_every_format_loses_its_codes_also_in_single_precision(code, spelling):
    frame = pd.DataFrame({"x": np.r_[HEIGHTS, code].astype("f4")})
    for content in (
        written(frame.to_parquet),
        written(lambda file: np.save(file, frame["x"].to_numpy())),
        written(lambda file: frame.to_stata(file, write_index=False)),
        workbook(Data=[["x"], *frame.to_numpy(float).tolist()]),
    ):
        assert len(dataset_of(content).points) == 200
        assert f"Took {spelling} as a code" in read(content).reading.warnings[-1]
    assert len(dataset_of(written(frame.to_parquet), keep_codes=True, missing=(spelling,)).points) == 200


def test_value_labels_tell_a_code_from_a_class(tmp_path):
    frame = pd.DataFrame(
        {"age": np.r_[18:90, 99], "party": np.resize([1, 2, 99], 73), "trend": np.resize([1, 2, 3], 73)}
    )
    labels = {"age": {99: "No answer"}, "party": {1: "Left", 2: "Right", 99: "Other"}, "trend": {1: "Declined"}}
    pyreadstat.write_sav(frame, tmp_path / "survey.sav", variable_value_labels=labels)
    table = read((tmp_path / "survey.sav").read_bytes())
    assert codes_of(table) == {"age": (99,)}
    assert set(table.frame["party"]) == {"Left", "Right", "Other"}


def test_a_total_that_includes_a_code_is_still_a_total():
    frame = pd.DataFrame({"a": np.r_[HEIGHTS[:30], -999], "b": HEIGHTS[30:61]})
    table = read(frame.to_csv(index=False) + "{:.1f},{:.1f}\n".format(*frame.sum()))
    assert (len(table.frame), codes_of(table)) == (31, {"a": (-999,)})


def test_read_table_gives_nan(tmp_path):
    (path := tmp_path / "flows.csv").write_bytes(sample("converted-code.csv"))
    with pytest.warns(UserWarning, match=r"-28316\.82 as a code"):
        assert lcviz.read_table(path)["flow_m3s"].isna().sum() == 27
    assert lcviz.read_table(path, keep_codes=True)["flow_m3s"].min() == -28316.82


def test_a_models_codes_are_gaps_in_a_table_too_short_to_show_them():
    table = with_codes(read("a,b\n9,9\n-1,-999.9\n2,-1\n"), ("-1", "n.d."), {"a": (9,), "absent": (2,)})
    assert_array_equal(table.columns["a"].numbers, [np.nan, np.nan, 2])
    assert_array_equal(table.columns["b"].numbers, [9, -999.9, np.nan])
    single = float(np.float32(-999.9))
    assert_array_equal(with_codes(table, (), {"b": (single,)}).columns["b"].numbers, [9, np.nan, np.nan])
