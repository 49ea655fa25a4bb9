"""Changes of data, and that none of them loses work."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from lcviz.app.runtime import changes
from lcviz.app.runtime.memo import read_memo
from lcviz.app.runtime.origins import Example
from lcviz.app.tabs.sidebar.chunks import Upload
from lcviz.app.tabs.sidebar.sources import source_controls
from lcviz.data.errors import TableError
from lcviz.data.limits import MOST_FILE_BYTES
from tests.app import visitor
from tests.app.visitor import Visitor
from tests.data.files import CSV, POINTS, workbook

OTHER = visitor.FRAME.iloc[::-1].assign(a=lambda frame: frame["a"] + 1).to_csv(index=False).encode()


@pytest.fixture
def worker(analyst):
    """Who has pinned a row and named a cluster."""
    analyst.pin([0], (analyst.clustering().clusters[0] + 1) % 3)
    analyst.rename(1, " big\n")
    return analyst


def assert_has_the_work(again, clusters):
    assert_array_equal(again.clustering().clusters, clusters)
    assert again.cluster.names == ("", "big", "") and again.choices.partition.pins


def test_the_page_opens_on_a_sample_and_the_polygon_has_its_own_size():
    user = Visitor()
    assert user.dataset.true_log_density(np.zeros((1, 2))) == pytest.approx(-np.log(2 * np.pi))
    user.sidebar.generate(generator="polygon", dimension=3)
    assert user.dataset.points.shape == (25, 2)
    user.sidebar.generate(generator="gamma")
    assert user.dataset.points.shape == (500, 3)


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda user: user.upload(b"x,y\n7,2\n7,2\n7,2\n7,2\n", "point.csv"), "constant"),
        (lambda user: user.upload(bytes(range(256)), "photo.png"), "not a table"),
        (lambda user: user.upload(b"PK\3\4 and no more", "work.lcviz"), "damaged"),
        (lambda user: user.sidebar.generate(size=2), "at least 3"),
    ],
)
def test_bad_input_keeps_the_data_and_says_why(mistake, cause):
    before = (user := Visitor()).dataset
    mistake(user)
    assert user.dataset is before and cause in user.editor.error
    user.sidebar.choose_source("example")
    assert (user.wait().editor.error, user.dataset.title) == ("", "Wisconsin breast cancer")


def test_a_refused_size_leaves_its_box_with_its_error():
    def box():
        return next(each.field["value"] for each in source_controls(user.sidebar) if each.field["label"] == "Points")

    (user := Visitor()).sidebar.type_number("size", "Points", "lots")
    assert box() == "lots" and "whole number" in user.sidebar.error
    user.sidebar.generate(seed=1)
    assert (box(), user.sidebar.error) == ("500", "")


def test_labels_an_example_and_a_second_file_cost_no_pin_or_name(worker):
    clusters, components = worker.clustering().clusters, worker.cluster.result.mixture.components_
    assert_has_the_work(worker.choose(labels="site"), clusters)
    assert worker.cluster.result.mixture.components_ is components  # It was not even fitted again.
    worker.sidebar.choose_source("example")
    assert "Undo brings it back" in worker.wait().session.message
    worker.sidebar.choose_source("file")
    assert_has_the_work(worker.wait(), clusters)
    worker.upload(OTHER, "other.csv").clustering()
    assert not any(worker.cluster.names) and "'mine.csv'" in worker.session.message
    assert_has_the_work(worker.undo(), clusters)
    worker.editor.redo()
    assert worker.wait().dataset.title == "other.csv"


def test_a_reload_keeps_the_work_and_its_undo_even_after_a_refused_file(worker):
    clusters = worker.choose(log=("b",)).clustering().clusters
    again = worker.upload(bytes(range(256)), "photo.png").reloaded()
    assert_has_the_work(again, clusters)
    assert not again.session.message and not again.undo().choices.selection.log
    again.upload(OTHER, "other.csv").clustering()
    assert not any(again.cluster.names)


def test_after_another_link_in_the_same_tab_the_work_is_still_at_hand(worker):
    clusters, again = worker.clustering().clusters, worker.reloaded("size=33")
    assert len(again.dataset.points) == 33
    again.sidebar.choose_source("file")
    assert_has_the_work(again.wait(), clusters)


def test_a_file_that_the_browser_has_dropped_is_asked_for_and_brings_the_work_back(worker):
    clusters, worker.files = worker.clustering().clusters, {}
    again = worker.reloaded()
    assert "'mine.csv' is no longer kept" in again.editor.error
    assert_has_the_work(again.upload(), clusters)


def test_a_reconnection_keeps_an_examples_names_and_both_boards():
    user = Visitor("size=20")
    user.sketch.sprinkle()
    user.sketch.choose_board(1)
    user.sketch.edit([1, 2, 4])
    changes.use_origin(user.editor, Example("iris"))
    user.wait().rename(0, "small")
    again = user.reloaded()
    again.clustering()
    assert again.cluster.names[0] == "small"
    assert [len(board.points) for board in again.editor.workspace.boards] == [3, 20]


@pytest.mark.parametrize("memo", ["", "not base 64", "eJyrVirISUxOVbJSMNRRUCouSS0oBrKjY2sBYjoHsQ=="])
def test_a_memo_that_does_not_suit_is_no_history(memo):
    assert read_memo(memo) is None


def test_pins_follow_their_rows_when_the_reading_moves_them(worker):
    clusters = worker.clustering().clusters
    worker.pin([100], (clusters[100] + 1) % 3)
    changes.read_again(worker.editor, skip_footer=30)
    assert len(worker.wait().dataset.rows) == 90
    assert [rows.positions.tolist() for rows in worker.choices.partition.pins.held if rows] == [[0]]


def test_the_reading_can_be_corrected_even_when_it_failed():
    book = workbook(Empty=[["a"], [1], [2], [None] * 5001 + [1]], Good=[["x"], [1.5], [2.5]])
    user = Visitor().upload(book, "book.xlsx")
    assert (user.editor.offered_table, user.editor.sheets) == (None, ("Empty", "Good"))
    changes.read_again(user.editor, sheet="Good")
    assert (user.wait().editor.error, user.dataset.points.tolist()) == ("", [[1.5], [2.5]])
    user.upload(CSV.encode("utf-16")).choose(columns=("mass",))
    changes.read_again(user.editor, encoding="utf-16")
    assert_array_equal(user.wait().dataset.points, POINTS[:, 1:])


def test_choices_adjust_each_other():
    user = Visitor("example=iris&pca=2")
    columns = user.choices.selection.columns
    assert (user.dataset.names, user.choices.selection.labels) == (("PC1", "PC2"), "species")
    assert user.choose(columns=columns[:2], components=None).dataset.names == columns[:2]
    assert user.choose(components=2).dataset.columns == columns
    assert user.choose(weights=columns[0]).dataset.columns == columns[1:]
    assert user.choose(columns=columns[1:2]).dataset.names == columns[1:2]


@pytest.mark.parametrize(
    "overtake", [None, lambda user: user.editor.undo(), lambda user: user.sidebar.choose_source("example")]
)
def test_a_file_is_read_in_the_background_unless_that_is_overtaken(overtake):
    (user := Visitor()).send(CSV.encode(), "mine.csv", "chosen")
    assert (user.editor.busy, user.dataset.title) == ("Reading the file", "Normal")
    user.count(3)
    if overtake:
        overtake(user)
    assert (user.wait().dataset.title == "mine.csv") == (overtake is None)


def test_an_upload_is_held_to_the_limit_and_to_its_own_word():
    with pytest.raises(TableError, match="limit"):
        Upload("huge.csv", MOST_FILE_BYTES + 1)
    upload = Upload("small.csv", 3)
    upload.add(b"\xff\x00")
    with pytest.raises(TableError, match="larger than the browser announced"):
        upload.add(b"ab")
    upload.add(b"a")
    assert (upload.is_complete, upload.content()) == (True, b"\xff\x00a")
