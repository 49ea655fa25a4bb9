"""Known tables in random layouts give the same numbers under the same names; or at the least a warning."""

import csv
import io

import numpy as np
import pytest

from lcviz.data.errors import TableError
from tests.data.files import dataset_of, workbook

NAMES = ["length", "Body mass", "pH", "Temp °C", "depth_m", "NO3", "height", "Größe"]
UNITS = ["mm", "(g)", "mg/l", "°C", "%", "[m]", "kg"]
STATISTICS = {"Mean": np.mean, "SD": np.std, "min": np.min, "Max": np.max, "Total": np.sum, "median": np.median}


def laid_out(random):
    """The rows of cells, the table's names and numbers, and what was added."""

    def some(values, count):
        return [values[place] for place in random.permutation(len(values))[:count]]

    def numbers(size, width):
        return random.normal(random.uniform(10, 90, width), random.uniform(1, 5, width), (size, width)).round(2)

    size, width = int(random.choice([14, 40, 400], p=[0.4, 0.5, 0.1])), int(random.integers(1, 5))
    names, points = some(NAMES, width), numbers(size, width)
    kinds = ["labels", "row numbers", "units", "title", "empty column", "margin", "second table", "row totals"]
    added = {kind for kind in kinds if random.random() < 0.3} | {random.choice(["", "above", "below", "left", "right"])}
    labels = ["Mean", *some(list(STATISTICS)[1:], int(random.integers(1, 4)))]
    summary = [[label, *STATISTICS[label](points, axis=0).round(3).tolist()] for label in labels]

    rows = [names, *([some(UNITS, width)] if "units" in added else []), *points.tolist()]
    heading = len(rows) - size
    if "row totals" in added and width > 1:
        totals = ["Total", *[""] * (heading - 1), *points.sum(axis=1).round(2).tolist()]
        rows = [[*row, total] for row, total in zip(rows, totals, strict=True)]
    if added & {"labels", "row numbers", "above", "below"}:
        cells = range(1, size + 1) if "row numbers" in added else [f"s{number}" for number in range(size)]
        rows = [[cell, *row] for cell, row in zip(["sample", *[""] * (heading - 1), *cells], rows, strict=True)]
    gap = [[]] * int(random.integers(2))
    rows = summary + gap + rows if "above" in added else rows + gap + summary if "below" in added else rows
    if "empty column" in added:
        place = random.integers(1, max(map(len, rows)) + 1)
        rows = [[*row[:place], "", *row[place:]] if row else [] for row in rows]
    if added & {"left", "right"}:
        beside = [[]] * int(random.integers(3)) + [["", *names], *summary]
        beside = [row + [""] * (width + 1 - len(row)) for row in beside + [[]] * (len(rows) - len(beside))]
        pairs = zip(rows, beside, strict=True) if "right" in added else zip(beside, rows, strict=True)
        rows = [[*first, "", *second] for first, second in pairs]
    if "second table" in added:
        other = some(["nitrate", "flow", "oxygen", "cover", "shade"], int(random.integers(1, 6)))
        rows += [[], *[["Water samples"]] * int(random.integers(2)), other, *numbers(size // 2, len(other)).tolist()]
    if "title" in added:
        rows = [["Field survey"], *[["Recorded in May 2024"]] * int(random.integers(2)), *gap, *rows]
    if "margin" in added:
        rows = [[], *(["", *row] if row else [] for row in rows)]
    return rows, tuple(names), points, added


def as_file(rows, random):
    if random.random() < 0.25:
        return workbook(Data=[[None if cell == "" else cell for cell in row] for row in rows])
    width, file = max(map(len, rows)), io.StringIO()
    is_padded, delimiter = random.random() < 0.6, str(random.choice([",", ";", "\t"]))
    csv.writer(file, delimiter=delimiter).writerows(
        row + [""] * (width - len(row)) if is_padded else row for row in rows
    )
    return file.getvalue()


def outcome(seed):
    rows, names, points, added = laid_out(random := np.random.default_rng(seed))
    try:
        dataset = dataset_of(as_file(rows, random))
    except TableError as error:
        return "refused", added, str(error)
    if dataset.names == names and np.array_equal(dataset.points, points):
        return "right", added, ""
    remarks = [*dataset.table.reading.warnings, *dataset.left_out_remarks()]
    return "warned" if remarks else "silently wrong", added, (dataset.names, remarks)


@pytest.mark.parametrize("first", [0, *(pytest.param(first, marks=pytest.mark.slow) for first in (200, 400, 600))])
def test_a_table_survives_its_layout(first):
    outcomes = {seed: outcome(seed) for seed in range(first, first + 200)}
    assert not {seed: each for seed, each in outcomes.items() if each[0] == "silently wrong"}
    # A title alone gives a warning, so that must not be what passes the test.
    wrong = {seed: each for seed, each in outcomes.items() if each[0] != "right"}
    assert len(wrong) <= 2, wrong
