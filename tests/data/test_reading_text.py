import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lcviz.data.errors import TableError
from lcviz.data.selection import Selection, select
from tests.data.files import CSV, FRAME, NAMES, POINTS, dataset_of, read, spelled, written

HEADER, *LINES = CSV.splitlines(keepends=True)
BODY = "".join(LINES)

SAME_TABLE = {
    "utf-8": CSV,
    "utf-8 with a mark": CSV.encode("utf-8-sig"),
    "utf-16": CSV.encode("utf-16"),
    "utf-16 without a mark": CSV.encode("utf-16-le"),
    "big-endian utf-16": CSV.encode("utf-16-be"),
    "utf-32": CSV.encode("utf-32"),
    "decomposed accents": CSV.replace("ö", "o\u0308"),
    "windows line ends": CSV.replace("\n", "\r\n"),
    "old mac line ends": CSV.replace("\n", "\r"),
    "no last line end": CSV.rstrip(),
    "semicolons": spelled(";", "."),
    "tabs": spelled("\t", "."),
    "pipes": spelled("|", "."),
    "aligned with spaces": FRAME.to_string(index=False),
    "decimal commas": spelled(";", ","),
    "decimal commas and tabs": spelled("\t", ","),
    "decimal commas and spaces": spelled(" ", ","),
    "quoted decimal commas": spelled(",", ","),
    "thousands commas": spelled(",", ".", ","),
    "thousands points": spelled(";", ",", "."),
    "thousands spaces": spelled(";", ",", " "),
    "narrow thousands spaces": spelled("\t", ",", "\u202f"),
    "thousands apostrophes": spelled(";", ".", "'"),
    "typographic minus": CSV.replace("-", "−"),
    "padded cells": CSV.replace(",", "  ,  "),
    "quoted and padded": "".join(f'"{line.replace(",", chr(34) + " , " + chr(34))}" \n' for line in CSV.split()),
    "trailing separators": CSV.replace("\n", ",\n"),
    "blank rows": "\n\n" + HEADER + "\n , \n" + BODY + "\n,\n",
    "excel's sep line": "sep=;\n" + spelled(";", ","),
    "code fence": f"```csv\n{CSV}```\n",
    "pandas index": FRAME.to_csv(),
    "shuffled pandas index": FRAME.set_axis(np.arange(24)[::-1] * 7).to_csv(),
    "pandas index read back": FRAME.rename_axis("Unnamed: 0").to_csv(),
    "r write.csv": '"",' + HEADER + "".join(f'"{i}",{line}' for i, line in enumerate(LINES, 1)),
    "r write.table": (HEADER + "".join(f'"{i}",{line}' for i, line in enumerate(LINES, 1))).replace(",", " "),
    "r row names": (HEADER + "".join(f'"car {i}",{line}' for i, line in enumerate(LINES))).replace(",", "\t"),
    "id column": FRAME.assign(patient_id=np.arange(24) * 13 + 1000).to_csv(index=False),
    "text with commas and line breaks": FRAME.assign(note='a, "b"\nc; d').to_csv(index=False),
    "numpy.savetxt": written(lambda file: np.savetxt(file, POINTS, header=" ".join(NAMES), encoding="utf-8")),
}
SAME_TABLE_WITH_A_WARNING = {
    "Windows-1252": CSV.encode("windows-1252"),
    "Skipped 1 row above": "Results for 2024\n\n" + CSV,
    "Skipped 2 rows above": "Exported:,2024\nBy,Ann\n" + CSV,
    "units": HEADER + "cm,(kg)\n" + BODY,
    "totals": FRAME.assign(who=list("abcdefghijklmnopqrstuvwx")).to_csv(index=False) + "1,2,Total\n",
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_every_form_gives_the_clean_table(form):
    dataset = dataset_of(SAME_TABLE[form])
    assert dataset.names == NAMES
    assert_array_equal(dataset.points, POINTS)
    assert dataset.table.reading.warnings == ()


@pytest.mark.parametrize("warning", SAME_TABLE_WITH_A_WARNING)
def test_a_guess_is_made_known(warning):
    dataset = dataset_of(SAME_TABLE_WITH_A_WARNING[warning])
    assert dataset.names == NAMES
    assert_array_equal(dataset.points, POINTS)
    assert warning in " ".join(dataset.table.reading.warnings)


@pytest.mark.parametrize("above", ["", "A title\n", "# a remark\n\n"])
def test_without_a_header_no_row_is_lost(above):
    dataset = dataset_of(above + BODY)
    assert dataset.names == ("x1", "x2")
    assert_array_equal(dataset.points, POINTS)


@pytest.mark.parametrize("index", [False, True])
def test_pandas_numbered_columns_are_a_header(index):
    assert_array_equal(dataset_of(pd.DataFrame(POINTS).to_csv(index=index)).points, POINTS)


def test_options_overrule_every_guess():
    table = read("x y\nскажи|2\n1,5|2\n".encode("koi8-r"), encoding="koi8-r", delimiter="|", skip_rows=1, header=True)
    assert table.frame.to_dict("list") == {"скажи": [1.5], "2": [2]}
    assert len(read(CSV, header=False).frame) == len(POINTS) + 1


def test_repeated_and_padded_names_stay_apart():
    assert list(read(" a ,a,a_2,,b  c\n1,2,3,4,5\n").columns) == ["a", "a_3", "a_2", "x4", "b c"]


@pytest.mark.parametrize("gap", ["", " ", "NA", "n/a", "NaN", "null", "None", "#N/A", "#DIV/0!", "-", ".", "?"])
@pytest.mark.parametrize("position", [0, 5])
def test_a_missing_value_leaves_its_row_out(gap, position):
    dataset = dataset_of(HEADER + "".join([*LINES[:position], f"{gap},1.5\n", *LINES[position:]]))
    assert_array_equal(dataset.points, POINTS)
    (group,) = dataset.left_out
    assert group.describe(dataset.table) == f"1 row left out: missing value in column 'größe' (row {position + 2})."


def test_further_spellings_of_missing():
    assert_array_equal(dataset_of(CSV + "-999,1\nn.d.,2\n", missing=("-999", "N.D.")).points, POINTS)


@pytest.mark.parametrize("position", [0, 7, 24])
def test_a_stray_word_is_reported_with_its_row_and_keeps_the_column(position):
    dataset = dataset_of("Title\n\n" + HEADER + "".join([*LINES[:position], "1.5,oops\n", *LINES[position:]]))
    assert_array_equal(dataset.points, POINTS)
    assert f"column 'mass': 'oops' (row {position + 4})" in dataset.left_out[0].describe(dataset.table)


@pytest.mark.parametrize("start", ["1.5\noops", "about 0.5\n1.5", "~0.1\n１．５", '""\n1.5'])
def test_a_bad_cell_in_a_single_column_is_counted_and_not_taken_for_the_header(start):
    dataset = dataset_of(f"x\n{start}\n2.5\n3.5\n4.5\n5.5\n")
    assert len(dataset.left_out) == 1
    assert dataset.names == ("x",)
    assert dataset.points.ravel().tolist() == [1.5, 2.5, 3.5, 4.5, 5.5]


@pytest.mark.parametrize(
    "text", ['a,b\n"1,234",7\n"2,500",3\n', "a;b\n1,234;7\n2,500;3\n", "a\tb\n1,234\t7\n2,500\t3\n"]
)
def test_an_ambiguous_comma_is_never_guessed(text):
    with pytest.raises(TableError, match=r"'1,234' in row 2 .* 1\.234 or 1234") as caught:
        dataset_of(text)
    assert caught.value.option == "decimal"
    assert dataset_of(text, decimal=",").points[:, 0].tolist() == [1.234, 2.5]
    assert dataset_of(text, decimal=".").points[:, 0].tolist() == [1234, 2500]
    assert select(read(text), Selection(("b",))).points.ravel().tolist() == [7, 3]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("a;b\n1,234;0,5\n", 1.234),
        ("a;b\n1,234;0.5\n", 1234),
        ("a;b\n1.234;0,5\n", 1234),
        ("a,b\n1.234,7\n", 1.234),
        ("a\n1,234\n1,25\n", 1.234),
        ("a,b\n(1.5),7\n", -1.5),
        ("a,b\n1.5-,7\n", -1.5),
        ('a,b\n"$1,200.50",7\n', 1200.5),
        ("a;b\n12,5 %;7\n", 0.125),
        ("a;b\n1 234 567 890,5;7\n", 1234567890.5),
        ("a,b\n1.5D+02,7\n", 150),
        ("a,b\n-1.5e-3,7\n", -0.0015),
    ],
)
def test_numbers_as_people_write_them(text, first):
    assert_allclose(dataset_of(text).points[0, 0], first, rtol=1e-15)


def test_a_percentage_is_the_number_nearest_to_what_was_written():
    assert dataset_of("a\n37.2%\n5.%\n-.7%\n1e2%\n").points[:, 0].tolist() == [0.372, 0.05, -0.007, 1]


def test_points_beside_larger_whole_numbers_may_separate_thousands():
    text = "a,b\n6.502,7\n2.041,3\n{},5\n"
    with pytest.raises(TableError, match=r"6\.502 or 6502"):
        dataset_of(text.format(870))
    assert dataset_of(text.format(870), decimal=",").points[:, 0].tolist() == [6502, 2041, 870]
    for ordinary in (0, 7, 999, -999):
        assert dataset_of(text.format(ordinary)).points[:, 0].tolist() == [6.502, 2.041, ordinary]


@pytest.mark.parametrize("name", ["date", "Visit date", "startDate", "Geburtsdatum", "timestamp (UTC)"])
@pytest.mark.parametrize("first", [45296, 45296.25, 20240101, 1704412800])
def test_a_date_saved_as_a_number_is_no_measurement(name, first):
    assert dataset_of(FRAME.assign(**{name: first + np.arange(24)}).to_csv(index=False)).names == NAMES


@pytest.mark.parametrize(("name", "first"), [("laying date", 110), ("update_size", 45296), ("income", 45296)])
def test_days_of_the_year_and_other_large_numbers_are_measurements(name, first):
    assert dataset_of(FRAME.assign(**{name: first + np.arange(24)}).to_csv(index=False)).names == (*NAMES, name)


def test_dashes_for_units_are_no_row_of_data():
    lines = FRAME.rename_axis("id").to_csv().splitlines()
    dataset = dataset_of("\n".join([lines[0], ",-,-", *lines[1:]]))
    assert_array_equal(dataset.points, POINTS)
    assert not dataset.left_out and "units" in dataset.table.reading.warnings[0]


def test_one_column_of_decimal_commas_or_two_of_integers():
    assert dataset_of("x\n3,25\n7,5\n").points.tolist() == [[3.25], [7.5]]
    assert dataset_of("x,y\n3,25\n7,5\n").points.tolist() == [[3, 25], [7, 5]]
    assert dataset_of("3,05\n7,5\n").points.tolist() == [[3.05], [7.5]]
    assert dataset_of("3,25\n7,5\n", decimal=",").points.tolist() == [[3.25], [7.5]]
    assert "as two numbers" in read("3,25\n7,5\n").reading.warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        (HEADER, "no rows of data"),
        (CSV + "1,2,3\n", "Row 26 has 3 cells"),
        ("a,b\n1,5,2,5\n3,5,4,5\n", "Row 2 has 4 cells"),
        (HEADER + '"1,2\n' + BODY, "Row 2 has a quotation mark"),
        (CSV + "inf,1\n", "Row 26 of column 'größe' is infinite"),
        ("a,b\nx,y\nz,w\n", "no column of measurements"),
        ("1,234\n5,678\n", "one number or two"),
        (bytes(range(256)), "not a table"),
        (b"\xd0\xcf\x11\xe0", "damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "has a password"),
    ],
)
def test_what_cannot_be_read_says_why(content, message):
    with pytest.raises(TableError, match=message):
        dataset_of(content)


@pytest.mark.parametrize("encoding", ["no-such-thing", "zlib", "ascii"])
def test_a_wrong_encoding_names_the_option(encoding):
    with pytest.raises(TableError) as caught:
        read(CSV, encoding=encoding)
    assert caught.value.option == "encoding"


def test_roles():
    frame = FRAME.assign(
        ID=np.arange(24) * 3, kind=["a", "b"] * 12, label=[0, 1] * 12, name=list("abcdefghijklmnopqrstuvwx")
    )
    table = read(frame.assign(blank=None, day="2024-01-31", count=[1, 2, 3] * 8).to_csv())
    assert {name: column.role for name, column in table.columns.items()} == {
        "index": "identifier",
        "größe": "measurement",
        "mass": "measurement",
        "ID": "identifier",
        "kind": "category",
        "label": "category",
        "name": "text",
        "blank": "empty",
        "day": "text",
        "count": "measurement",
    }


def test_a_file_longer_than_what_is_peeked_at_is_read_whole():
    points = np.random.default_rng(1).normal(size=(30_000, 3))
    assert_array_equal(
        dataset_of(pd.DataFrame(points, columns=list("abc")).to_csv(sep=";", decimal=",")).points, points
    )


LONG = "a,b\n" + "".join(f"{row}.5,{row % 7}.25\n" for row in range(1200))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "end", ["", "\n\n", ",\n", "\nc,d\n1,2\n3,4\n", "NA, \n", "Total,3894.0\n", "# a remark\n", '"",""\n', "é,1\n"]
)
def test_the_end_of_a_long_file_is_read_like_its_start(end, line_end):
    dataset = dataset_of((LONG + end).replace("\n", line_end))
    assert_array_equal(dataset.points[:, 0], np.arange(1200) + 0.5)
    assert dataset.table.frame.index[dataset.rows].tolist() == list(range(2, 1202))


def test_a_long_file_has_its_faults_and_second_tables_found():
    with pytest.raises(TableError, match="Row 1202 has 3 cells"):
        read(LONG + "1,2,3\n")
    table = read(LONG[: LONG.index("500.5")] + "\n" + LONG.replace("a,b", "c,d"))
    assert (len(table.frame), table.reading.options.skip_footer) == (500, 1201)
