"""Points drawn by hand, without a browser."""

import numpy as np
import pytest

from lcviz.app.plots.board import board
from lcviz.app.state.data import DataState
from lcviz.app.state.sketch import MOST_POINTS, Sketch, SketchSettings

TRIANGLE = [[1, 1], [5, 1], [1, 4]]


@pytest.fixture
def data():
    return DataState(size=50)


@pytest.fixture
def settings():
    return SketchSettings()


@pytest.fixture
def sketch(data, settings):
    return Sketch(data, settings)


@pytest.mark.parametrize(
    ("dimension", "points", "words"),
    [
        (2, [], "Click"),
        (2, [[1, 1]], "Two more"),
        (2, [[1, 1], [2, 3]], "One more"),
        (2, [[1, 1], [2, 2], [3, 3]], "one line"),
        (1, [3], "One more"),
        (1, [3, 3], "somewhere else"),
    ],
)
def test_too_few_or_flat_points_get_a_hint_and_leave_the_data_alone(data, settings, sketch, dimension, points, words):
    before, settings.dimension = data.dataset, dimension
    sketch.edit(points)
    assert words in sketch.hint
    assert data.dataset is before
    assert not data.error


def test_a_drag_reaches_the_other_tabs_when_it_ends_and_is_undone_as_one(data, sketch):
    sketch.edit(TRIANGLE)
    for x in (6, 7):
        sketch.edit([[1, 1], [x, 1], [1, 4]], finished=False)
    assert sketch.points[1, 0] == 7
    assert data.dataset.points.tolist() == TRIANGLE
    sketch.edit(sketch.points)
    assert data.dataset.points[1, 0] == 7
    sketch.undo()
    assert sketch.points.tolist() == data.dataset.points.tolist() == TRIANGLE


def test_each_dimension_keeps_its_points_and_clearing_can_be_undone(data, settings, sketch):
    sketch.edit(TRIANGLE)
    settings.dimension = 1
    sketch.sprinkle()
    assert data.dataset.points.shape == (20, 1)
    settings.dimension = 2
    assert data.dataset.points.tolist() == TRIANGLE
    sketch.clear()
    assert len(sketch.points) == 0
    sketch.undo()
    assert sketch.points.tolist() == TRIANGLE


def test_points_are_kept_on_the_board(sketch):
    sketch.edit([[-4, 20], [np.nan, 1], [2, 2]])
    assert sketch.points.tolist() == [[0, 10], [2, 2]]
    sketch.edit(np.random.default_rng(0).uniform(0, 10, (2 * MOST_POINTS, 2)))
    assert len(sketch.points) == MOST_POINTS


@pytest.mark.parametrize(("points", "volume"), [([[2], [6]], 4), (TRIANGLE, 6)])
def test_the_fewest_points_give_the_uniform_density(points, volume):
    assert f"<dd>−{len(points) * np.log(volume):.1f}</dd>" in board(np.array(points, float), can_fit=True)["card"]
