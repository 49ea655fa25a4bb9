"""Tables as people lay them out, and ordinary tables that must not be mistaken for those."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from lcviz.data.errors import TableError
from tests.data.files import dataset_of, read, sample, workbook

POINTS = np.round(np.random.default_rng(0).normal([20, 60, 8], [2, 5, 1], (30, 3)), 2)
FRAME = pd.DataFrame(POINTS, columns=["height", "mass", "width"])
BODY = FRAME.to_csv(index=False, header=False, lineterminator="\n")
PLANTS = [f"p{number}" for number in range(30)]


def lines(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def labelled(labels=PLANTS, header=("plant", *FRAME)):
    return [list(header), *([label, *point] for label, point in zip(labels, POINTS.tolist(), strict=True))]


def summary(label, statistic, points=POINTS):
    return [label, *np.round(statistic(points, axis=0), 2).tolist()]


def described(points):
    return [summary("Mean", np.mean, points), summary("SD", np.std, points)]


def notes(dataset):
    return " ".join(dataset.table.reading.warnings)


@pytest.mark.parametrize(
    ("name", "names"),
    [
        ("summary-rows.csv", ("height", "mass")),
        ("names-with-spaces.txt", ("Body mass", "Wing", "Tail")),
        ("numbers-as-names.csv", ("400", "450", "500")),
        ("three-header-rows.csv", ("Q1", "Q2")),
        ("merged-heading.xlsx", ("Mass", "Leaf length", "Leaf width")),
        ("hidden-first-sheet.xlsx", ("a", "b", "c")),
        ("empty-fill-style.xlsx", ("a", "b", "c")),
        ("strict-open-xml.xlsx", ("a", "b", "c")),
        ("quote-in-cell.tsv", ("a", "b")),
    ],
)
def test_the_sample_files(name, names):
    dataset = dataset_of(sample(name), name)
    assert (dataset.names, len(dataset.points), dataset.left_out) == (names, 30, ())


MEAN, TOTAL, SPREAD = summary("Mean", np.mean), summary("Total", np.sum), summary("SD", np.std)
SUMMARIES = {
    "rounded by hand": [["Mean", 20, 60, 8], ["SD", 2, 5, 1]],
    "the deviation first": [["SD", 2, 5, 1], ["Mean", 20, 60, 8]],
    "an interval last": [MEAN, SPREAD, ["95% CI lower", 19, 58, 7]],
    "naming what is averaged": [["Mean of all plants", 20, 60, 8], ["Greatest variation", 3, 9, 2]],
    "German": [summary("Mittelwert", np.mean), summary("Standardabweichung", np.std)],
    "French": [[], summary("Moyenne :", np.mean), summary("Écart-type", np.std)],
    "Spanish": [summary("Media", np.mean), summary("Desviación estándar", np.std)],
    "Japanese": [summary("合計", np.sum)],
    "in no known language": [summary("Cyfartaledd", np.mean), summary("Gwyriad", np.std)],
    "extremes first": [summary("Min", np.min), summary("Max", np.max), MEAN],
    "a count first": [["N", 30, 30, 30], MEAN, summary("Std. Dev.", np.std)],
    "pandas describe": FRAME.describe().round(3).reset_index().to_numpy().tolist(),
    "with remarks": [summary("MEAN (n=30)", np.mean), SPREAD],
    "above a footnote": [TOTAL, [], ["Source: our garden"]],
    "rounded and unlabelled": [["", 20, 60, 8], ["", *SPREAD[1:]]],
    "unlabelled": [["", *TOTAL[1:]]],
    "in one column only": [["Total", "", TOTAL[2], ""]],
    "mean and spread in one cell": [["Mean ± SD", "20 ± 2", "60 ± 5", "8 ± 1"]],
}


@pytest.mark.parametrize("labels", [PLANTS, range(1, 31)], ids=["names", "row numbers"])
@pytest.mark.parametrize("kind", SUMMARIES)
def test_summary_rows_are_left_out_with_a_note(kind, labels):
    dataset = dataset_of(lines(labelled(labels) + SUMMARIES[kind]))
    assert_array_equal(dataset.points, POINTS)
    assert "summaries" in notes(dataset)
    assert len(dataset.table.frame) == 30


def test_summaries_in_other_places_and_formats():
    header, *rows = labelled()
    first, second = (
        summary(f"{site} total", np.sum, part) for site, part in zip("NS", np.split(POINTS, 2), strict=True)
    )
    for content in (
        lines([header, *rows[:15], first, *rows[15:], second, ["Grand total", *TOTAL[1:]]]),
        lines([header, TOTAL, *rows]),
        lines([header, ["Mean", 20, 60, 8], *rows]),
        lines([header, *rows[:15], *described(POINTS[:15]), *rows[15:], *described(POINTS[15:])]),
        lines([header, *rows, MEAN, SPREAD], ";").replace(".", ","),
        lines(row[::-1] for row in [header[:1] + header[:0:-1], *(row[:1] + row[:0:-1] for row in [*rows, MEAN])]),
        lines(row[1:] for row in [header, *rows, MEAN]),
        lines([header, *rows, MEAN, summary("Standard deviation", np.std)], "   "),
        workbook(Data=[header, *rows, [], MEAN, SPREAD]),
    ):
        assert_array_equal(dataset_of(content).points, POINTS)


def test_the_rows_to_skip_at_the_end_can_be_set():
    text = lines([*labelled(), MEAN, SPREAD])
    assert read(text).reading.options.skip_footer == 2
    assert [len(read(text, skip_footer=count).frame) for count in (0, 1, 5)] == [32, 31, 27]
    assert read(text, skip_footer=0).reading.warnings == ()
    with pytest.raises(TableError, match="No rows are left"):
        read(text, skip_footer=32)


@pytest.mark.parametrize(
    "labels",
    [
        [*PLANTS[1:], "Max"],
        [*PLANTS[2:], "SE", "SD"],
        [*PLANTS[1:], "Media"],
        [*PLANTS[1:], "Total Recall"],
        ["Good", "Poor", "Average"] * 10,
        ["Good"] * 10 + ["Poor"] * 10 + ["Average"] * 10,
        ["min", "max", "mean"] * 10,
        [*PLANTS[:10], "Average", *PLANTS[11:]],
    ],
)
def test_a_label_that_only_sounds_like_a_summary_is_data(labels):
    dataset = dataset_of(lines(labelled(labels)))
    assert (len(dataset.points), notes(dataset)) == (30, "")


def test_a_person_called_max_stays_above_the_summaries():
    assert_array_equal(dataset_of(lines([*labelled([*PLANTS[1:], "Max"]), MEAN])).points, POINTS)


NAMES = ["Body mass", "Wing length", "Tail"]
ALIGNED = FRAME.set_axis(NAMES, axis=1)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (lines([NAMES], "  ") + BODY.replace(",", " "), NAMES),
        (lines([NAMES], "\t") + BODY.replace(",", " "), NAMES),
        (lines([NAMES], " ") + BODY.replace(",", " "), NAMES),
        (lines([NAMES], "\t\t") + BODY.replace(",", "\t"), NAMES),
        ("# " + lines([NAMES], "  ") + BODY.replace(",", " "), NAMES),
        (ALIGNED.to_string(), NAMES),
        (ALIGNED.to_string(index=False), NAMES),
        (FRAME.set_axis(["body mass", "wing", "tail"], axis=1).to_string(), ["body mass", "wing", "tail"]),
        (
            "   body mass wing length tail\n" + "".join(f"p {a:10} {b:11} {c:4}\n" for a, b, c in POINTS),
            [*map(str.lower, NAMES)],
        ),
        ("mass (g) wing [mm] tail\n" + BODY.replace(",", " "), ["mass (g)", "wing [mm]", "tail"]),
        ("Day 1   Day 2   Day 3\n" + BODY.replace(",", "   "), ["Day 1", "Day 2", "Day 3"]),
        (lines(labelled(["Red oak", "Elm", "Scots pine tree"] * 10, ["Tree name", *NAMES]), "   "), NAMES),
        (lines(labelled(["Red oak", "Elm", "Scots pine tree"] * 10), " "), list(FRAME)),
        (ALIGNED.assign(Site=["North slope", "Bog"] * 15).to_string(), NAMES),
    ],
)
def test_names_and_cells_with_spaces(text, names):
    dataset = dataset_of(text)
    assert dataset.names == tuple(names)
    assert_array_equal(dataset.points, POINTS)


def test_names_that_cannot_be_told_apart_are_not_guessed():
    dataset = dataset_of("body mass wing tail\n" + BODY.replace(",", " "))
    assert dataset.names == ("x1", "x2", "x3")
    assert "4 words for 3 columns" in notes(dataset)


def test_a_blank_in_aligned_columns_is_a_gap_and_shifts_nothing():
    gappy = FRAME.copy()
    gappy.iloc[4, 0] = gappy.iloc[9, 1] = np.nan
    assert_array_equal(read(gappy.to_string(index=False, na_rep="")).frame, gappy)


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("400,450,500\n" + BODY, "400 450 500"),
        ("4000.5;3998.25;3100\n" + BODY.replace(",", ";"), "4000.5 3998.25 3100"),
        (lines(labelled(header=["dose", 10, 50, 100])), "10 50 100"),
        (lines(labelled(header=["", 0.5, 1, 2])), "0.5 1 2"),
        (lines(labelled(list("abcdefghijklmnopqrstuvwxyzäöüß"), ["Land", 1990, 2000, 2015])), "1990 2000 2015"),
        ("Spectra\n\n" + lines(labelled(header=["Probe", 400, 450, 500])), "400 450 500"),
        ("sample,nm,,\n" + lines(labelled(header=["", 400, 450, 500])), "nm_400 nm_450 nm_500"),
        (workbook(Data=labelled(header=["sample", 400, 450, 500])), "400 450 500"),
    ],
)
def test_numbers_as_names(content, names):
    dataset = dataset_of(content)
    assert [name.replace(" ", "_") for name in dataset.names] == names.split()
    assert_array_equal(dataset.points, POINTS)
    assert notes(dataset)


def test_years_above_counts_of_their_own_size():
    counts = np.random.default_rng(0).integers(500, 4500, (26, 3)).tolist()
    rows = [["Land", 2018, 2019, 2020], *([chr(65 + number), *row] for number, row in enumerate(counts))]
    assert dataset_of(lines(rows)).names == ("2018", "2019", "2020")


@pytest.mark.parametrize("labels", [PLANTS, range(1, 31)], ids=["names", "row numbers"])
def test_a_merged_heading_beside_a_column_of_labels(labels):
    for heading, names in (
        (["Plant,Mass,Leaf,", ",,length,width"], ("Mass", "Leaf length", "Leaf width")),
        (["Plant,Leaf,,Mass", ",length,width,"], ("Leaf length", "Leaf width", "Mass")),
    ):
        dataset = dataset_of(workbook(Data=[*(line.split(",") for line in heading), *labelled(labels)[1:]]))
        assert (dataset.names, dataset.left_out) == (names, ())


@pytest.mark.parametrize("first", ["20,60,8", "0,0,0", "99999,99999,99999", "10,20,30", "900.25,61.33,8.12"])
def test_an_odd_first_row_of_numbers_is_data(first):
    assert len(dataset_of(f"{first}\n{BODY}", keep_codes=True).points) == 31


@pytest.mark.parametrize(
    "below",
    [
        'Height,Mass,Width\n"{""ImportId"":""QID1""}","{""ImportId"":""QID2""}","{""ImportId"":""QID3""}"\n',
        "How tall?,How heavy?,How wide?\n",
        "Höhe der ganzen Pflanze,Masse nach dem Trocknen,Breite des Stamms\n",
        "<dbl>,<dbl>,<dbl>\n",
        '\nHeight,Mass,Width\n,,\n{"id":1},{"id":2},{"id":3}\n',
        "\n(cm),(g),(mm)\n",
        "cm,kg/ha,furlongs\nAvg,Smp,Max\n",
        "cm,,mm\n",
    ],
)
@pytest.mark.parametrize("above", ["", "Survey of 2024\n"])
def test_rows_that_describe_the_names_are_skipped(above, below):
    dataset = dataset_of(f"{above}Q1,Q2,Q3\n{below}{BODY}")
    assert (dataset.names, dataset.left_out) == (("Q1", "Q2", "Q3"), ())
    assert_array_equal(dataset.points, POINTS)
    assert "Skipped row" in notes(dataset)


@pytest.mark.parametrize(
    ("heading", "names"),
    [
        (["Mass,Leaf,", ",length,width"], "Mass,Leaf length,Leaf width"),
        (["Leaf,,Mass", "length,width,"], "Leaf length,Leaf width,Mass"),
        (["Garden,,", "", "Mass,Leaf,", ",length,width"], "Mass,Leaf length,Leaf width"),
        (["Leaf,,Petal", "length,width,length"], "Leaf length,Leaf width,Petal length"),
        (["Leaf,Leaf,Petal", "length,width,length"], "Leaf length,Leaf width,Petal length"),
        (["Mass,Leaf,", ",length,", ",left,right"], "Mass,Leaf length left,Leaf length right"),
        (["Mass,Leaf,", ",length,width", "g,cm,cm"], "Mass,Leaf length,Leaf width"),
        (["Garden,,", "mass,length,width"], "mass,length,width"),
        ([",length,width"], "index,length,width"),
    ],
)
def test_headings_over_several_columns(heading, names):
    rows = [*(line.split(",") for line in heading), *POINTS.tolist()]
    for content in (lines(rows), workbook(Data=rows), workbook(Data=[[], *([None, None, *row] for row in rows)])):
        dataset = dataset_of(content)
        assert (",".join(dataset.names), dataset.left_out) == (names, ())
        assert_array_equal(dataset.points, POINTS)


@pytest.mark.parametrize("delimiter", ["\t", ",", ";"])
@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ('"Big" pine', '"Big" pine'),
        ('5" nail', '5" nail'),
        ('"Big pine', '"Big pine'),
        ('"the "Big" pine"', 'the "Big" pine'),
        ('"the \\"Big\\" pine"', 'the "Big" pine'),
        ('"', '"'),
    ],
)
def test_stray_quotation_marks_are_text(delimiter, cell, text):
    labels = [cell, *PLANTS[1:20], cell, *PLANTS[21:25], 'pot 8"', *PLANTS[26:]]
    dataset = dataset_of(lines(labelled(labels), delimiter))
    assert_array_equal(dataset.points, POINTS)
    assert dataset.table.frame["plant"].iloc[[0, 20, 25]].tolist() == [text, text, 'pot 8"']


@pytest.mark.parametrize("values", [range(90, 1000, 9), [*range(18, 80), 99], [*range(9), 1234.5], [0, 0, 0, 0, 0, -1]])
def test_ordinary_values_get_no_note(values):
    assert notes(dataset_of("x\n" + lines([value] for value in values))) == ""


@pytest.mark.parametrize("delimiter", [",", " ", "\t"])
def test_ordinary_tables_set_off_no_guess(delimiter):
    random = np.random.default_rng(1)
    for trial in range(16):
        shape = (random.integers(6, 60), random.integers(2, 5))
        draws = random.lognormal(random.uniform(0, 5, shape[1]), random.choice([0.1, 1]), shape)
        frame = pd.DataFrame(draws.round(trial % 4) + 1, columns=list("abcd")[: shape[1]])
        for header in (True, False):
            dataset = dataset_of(frame.to_csv(index=False, sep=delimiter, header=header))
            assert_array_equal(dataset.points, frame)
            assert len(dataset.table.reading.warnings) == (not header)
