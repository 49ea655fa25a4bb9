"""A saved analysis is about the size of its table, and a file that would unpack to far more than itself is refused."""

import io
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

import lcviz
from lcviz.analysis.opening import open_frame
from lcviz.analysis.saved import analysis_bytes, model_bytes, read_analysis
from lcviz.data import archive
from lcviz.data.limits import MEGABYTE
from tests.app.visitor import FRAME, Visitor

OLD_ANALYSIS = Path(__file__).parent / "saved" / "7b9dda4" / "zone.lcviz"


def saved_bytes(analysis):
    analysis.save(file := io.BytesIO())
    return file.getvalue()


def with_member(content, name, write):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as intact, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as changed:
        for other in intact.namelist():
            if other != f"{name}.npy":
                changed.writestr(other, intact.read(other))
        with changed.open(f"{name}.npy", "w") as member:
            write(member)
    return file.getvalue()


def write_zeros(member):
    np.lib.format.write_array_header_1_0(member, {"descr": "|i1", "fortran_order": False, "shape": (100 * MEGABYTE,)})
    for _ in range(100):
        member.write(bytes(MEGABYTE))


def test_a_fit_in_four_dimensions_is_saved_without_its_triangulation_and_gives_the_very_same_values():
    random = np.random.default_rng(0)
    values = random.normal(size=(3000, 4)) + 7 * np.eye(4)[np.arange(3000) % 2]
    frame = pd.DataFrame(values.round(5), columns=list("abcd"))
    analysis = lcviz.analyse(frame, clusters=2)
    content, table_size = saved_bytes(analysis), len(frame.to_csv(index=False))
    assert analysis.model.n_features_in_ == 4 and len(content) < 1.5 * table_size
    assert len(model_bytes(analysis.model)) < 2 * table_size
    again = lcviz.load(io.BytesIO(content))
    assert len(saved_bytes(again)) == pytest.approx(len(content), abs=100)
    for model in (again.model, lcviz.load(io.BytesIO(model_bytes(analysis.model)))):
        assert_array_equal(model.score_samples(frame), analysis.model.score_samples(frame))
        assert_array_equal(model.sample(5, 0)[0], analysis.model.sample(5, 0)[0])
        assert model.score(frame + 0.1) == analysis.model.score(frame + 0.1)


@pytest.mark.parametrize(
    ("intact", "member"),
    [
        (OLD_ANALYSIS.read_bytes, "table.row_numbers"),
        (OLD_ANALYSIS.read_bytes, "table.0.numbers"),
        (lambda: saved_bytes(lcviz.analyse(FRAME)), "table.cells"),
        (lambda: saved_bytes(lcviz.analyse(FRAME)), "header"),
        (lambda: model_bytes(lcviz.analyse(FRAME).model), "rows.points"),
    ],
)
def test_a_small_file_that_unpacks_to_a_large_one_is_refused_before_it_is_unpacked(intact, member):
    content = with_member(intact(), member, write_zeros)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=r"unpacks to 100 MB|limit of 2,000,000 rows"):
            lcviz.load(io.BytesIO(content))
        assert tracemalloc.get_traced_memory()[1] < 5 * MEGABYTE
    finally:
        tracemalloc.stop()
    assert "unpacks to" in (error := Visitor().upload(content, "large").editor.error) or "limit of" in error


@pytest.mark.parametrize(
    ("column", "options"),
    [
        (pa.array(np.zeros(120)), pa.ipc.IpcWriteOptions(compression="zstd")),
        (pa.array([[None] * 3] * 120), None),
        (pa.nulls(120), None),
    ],
    ids=["compressed", "nested", "of no size"],
)
def test_an_arrow_stream_that_could_grow_without_bound_is_refused(column, options):
    content, stream = analysis_bytes(open_frame(FRAME[["a"]])), pa.BufferOutputStream()
    with pa.ipc.new_stream(stream, (table := pa.table({"0": column})).schema, options=options) as writer:
        writer.write_table(table)
    content = with_member(content, "table.original", lambda file: np.save(file, np.frombuffer(stream.getvalue(), "u1")))
    with pytest.raises(ValueError, match="damaged") as refusal:
        lcviz.load(io.BytesIO(content))
    assert "compressed" in str(refusal.value.__cause__) or "not a table" in str(refusal.value.__cause__)


def test_a_table_of_nearly_all_zeros_is_saved_so_that_it_opens(monkeypatch):
    monkeypatch.setattr(archive, "_UNPACKED_LIMITS", ((10_000, 20),))
    frame = pd.DataFrame(np.eye(5000, 100))
    content = analysis_bytes(open_frame(frame))
    assert "padding.npy" in archive.member_names(io.BytesIO(content))
    assert read_analysis(io.BytesIO(content)).analysis.table.original.equals(frame)
