import queue

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from lcviz.app.state.data import DataState
from lcviz.app.state.data_upload import Upload
from lcviz.data.errors import TableError
from lcviz.data.limits import MOST_FILE_BYTES
from tests.data.files import CSV, POINTS, workbook


def test_the_page_opens_on_a_sample_and_the_polygon_has_its_own_size():
    data = DataState()
    assert data.dataset.points.shape == (500, 2)
    assert data.dataset.true_log_density(np.zeros((1, 2))) == pytest.approx(-np.log(2 * np.pi))
    data.param.update(generator="polygon", dimension=3)
    assert data.dataset.points.shape == (25, 2)
    data.generator = "gamma"
    assert data.dataset.points.shape == (500, 3)


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda data: data.open_file(b"x,y\n1,2\n2,4\n3,6\n4,8\n", "line.csv"), "'y'"),
        (lambda data: data.open_file(bytes(range(256)), "photo.png"), "not a table"),
        (lambda data: data.use_points([[0, 0], [1, 1]], "Drawn"), "at least 3"),
        (lambda data: data.param.update(size=2), "at least 3"),
    ],
)
def test_bad_input_keeps_the_data_and_says_why(mistake, cause):
    data = DataState()
    before = data.dataset
    mistake(data)
    assert data.dataset is before
    assert cause in data.error
    data.source = "example"
    assert (data.error, data.dataset.title) == ("", "Wisconsin breast cancer")


def test_a_file_and_its_choices_are_still_there_after_a_look_at_an_example():
    data = DataState()
    data.open_file(CSV.encode("utf-16"), "mine.csv")
    data.choose(columns=("mass",))
    mine = data.dataset
    data.source = "example"
    data.source = "file"
    assert data.dataset is mine
    data.read_again(encoding="utf-16")
    assert_array_equal(data.dataset.points, POINTS[:, 1:])


def test_the_reading_can_be_corrected_even_when_it_failed():
    data = DataState()
    data.open_file(workbook(Empty=[["a"], [1], [2], [None] * 5001 + [1]], Good=[["x"], [1.5], [2.5]]), "book.xlsx")
    assert (data.file.table, data.file.sheets) == (None, ("Empty", "Good"))
    data.read_again(sheet="Good")
    assert (data.error, data.dataset.points.tolist()) == ("", [[1.5], [2.5]])


def test_choices_adjust_each_other():
    data = DataState(source="example", example="iris")
    columns = data.selection.columns
    assert (data.dataset.names, data.selection.labels) == (("PC1", "PC2"), "species")
    data.choose(components=None)
    assert (data.error, data.dataset.names) == ("", columns[:2])
    data.choose(weights=columns[0])
    assert (data.error, data.dataset.names) == ("", columns[1:2])
    data.choose(columns=columns, weights=None)
    assert data.dataset.names == ("PC1", "PC2")
    data.choose(columns=columns[:1])
    assert data.dataset.names == columns[:1]


@pytest.mark.parametrize("overtake", [None, DataState.cancel, lambda data: data.param.update(source="example")])
def test_background_work_lands_on_the_pages_thread_unless_overtaken(overtake):
    data, finished = DataState(), queue.Queue()
    data.hand_back = finished.put
    data.open_file(CSV.encode(), "mine.csv")
    conclude = finished.get(timeout=60)
    assert (data.busy, data.dataset.title) == ("Reading the file", "Normal")
    if overtake:
        overtake(data)
    conclude()
    assert data.busy == ""
    assert (data.dataset.title == "mine.csv") == (overtake is None)


def test_an_upload_is_held_to_the_limit_and_to_its_own_word():
    with pytest.raises(TableError, match="limit"):
        Upload("huge.csv", MOST_FILE_BYTES + 1)
    upload = Upload("small.csv", 3)
    upload.add(b"\xff\x00")
    with pytest.raises(TableError, match="larger than the browser announced"):
        upload.add(b"ab")
    upload.add(b"a")
    assert (upload.is_complete, upload.content()) == (True, b"\xff\x00a")
