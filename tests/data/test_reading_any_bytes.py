"""Whatever the bytes, the reader gives a table or a TableError, and so does choosing from that table."""

import contextlib
import functools
import warnings

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from lcviz.data.errors import TableError
from lcviz.data.export import table_bytes, with_results
from lcviz.data.selection import Selection, select
from tests.data.files import CSV, FRAME, POINTS, read, written

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=300)
PIECES = [*',;\t |"\n\n\r.-+e#%()$\0\ufeff10aé３٣²', "234", "1,234", "2.5", "id", "NA", "inf", "1e999", "Total", "sep="]
TEXT = st.lists(st.sampled_from(PIECES), max_size=60).map("".join)
CELL = st.lists(st.sampled_from(PIECES), max_size=2).map("".join)
GRID = st.builds(
    lambda rows, delimiter: "\n".join(delimiter.join(row) for row in rows),
    st.lists(st.lists(CELL | st.sampled_from(["1", "2.5", "3,5"]), min_size=2, max_size=3), max_size=8),
    st.sampled_from(",;\t "),
)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "delimiter": st.sampled_from(',; "'),
        "decimal": st.sampled_from(".,"),
        "header": st.booleans(),
        "skip_rows": st.integers(0, 3),
        "encoding": st.sampled_from(["utf-8", "utf-16", "latin-1"]),
    },
)


@functools.cache
def intact_files():
    savers = (FRAME.to_excel, FRAME.to_parquet, lambda file: np.save(file, POINTS), lambda file: np.savez(file, POINTS))
    return [CSV.encode(), CSV.encode("utf-16"), *map(written, savers)]


def check(content, **options):
    try:
        table = read(content, **options)
    except TableError as error:
        assert str(error).isprintable()
        return
    assert len(table.frame) > 0
    assert list(table.frame.columns) == list(table.columns)
    with contextlib.suppress(TableError):
        dataset = select(table, Selection())
        assert np.isfinite(dataset.points).all()
        assert len(dataset.rows) + sum(len(group.rows) for group in dataset.left_out) == len(table.frame)
        assert table_bytes(with_results(dataset, {"first": dataset.points[:, 0]}), ".csv")


@SEEDED
@given(st.binary(max_size=200), st.sampled_from([b"", b"\xff\xfe", b"PK\x03\x04", b"\x93NUMPY", b"PAR1\x15"]))
def test_any_bytes(content, start):
    check(start + content)


@SEEDED
@given(TEXT | GRID, OPTIONS)
def test_any_text_that_is_nearly_a_table(text, options):
    check(text, **options)


@SEEDED
@given(st.integers(0, 5), st.lists(st.tuples(st.floats(0, 1, exclude_max=True), st.integers(0, 255)), max_size=4))
def test_any_damage_to_a_file(which, damage):
    content = bytearray(intact_files()[which])
    for place, byte in damage:
        content[int(place * len(content))] = byte
    with warnings.catch_warnings(action="ignore"):
        check(bytes(content))
