"""One small table, saved in the ways that people save it."""

import io
import os
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from lcviz.data.options import ReadOptions
from lcviz.data.reading import read_table
from lcviz.data.reading.formats.binary import binary_reader, read_or_explain
from lcviz.data.selection import Selection, select

NAMES = ("größe", "mass")
POINTS = np.round(np.random.default_rng(0).normal([0, 4000], [2, 2500], (24, 2)), 2)
FRAME = pd.DataFrame(POINTS, columns=NAMES)
CSV = FRAME.to_csv(index=False, lineterminator="\n")


def read(content, name="table.csv", **options):
    """Like `read_table`, but binary formats are read in this process, which saves starting one for each test."""
    content = content.encode() if isinstance(content, str) else content
    reader = binary_reader(content, name)
    if reader is None:
        return read_table(content, name, ReadOptions(**options))
    return read_or_explain(reader, content, name, ReadOptions(**options))


def dataset_of(content, name="table.csv", **options):
    return select(read(content, name, **options), Selection())


def hard(name, **options):
    return read((Path(__file__).parent / "hard" / name).read_bytes(), name, **options)


def notes(table):
    return " ".join(table.reading.warnings)


def sample(name):
    return (Path(__file__).parent / "samples" / name).read_bytes()


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    return written(book.save)


def spelled(delimiter, decimal, thousands=""):
    """The table with these marks. A number that has the delimiter in it is quoted."""

    def cell(value):
        text = f"{value:,.2f}".translate({ord(","): thousands, ord("."): decimal})
        return f'"{text}"' if delimiter in text else text

    return "".join(delimiter.join(row) + "\n" for row in [NAMES, *(map(cell, point) for point in POINTS)])


def crash(content, name, options):
    """A reader that ends as compiled code does on a damaged file: with no exception."""
    os._exit(1)
