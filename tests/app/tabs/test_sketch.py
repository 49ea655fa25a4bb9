"""Points drawn by hand, without a browser."""

import numpy as np
import pytest

from lcviz.app.runtime.origins import MOST_DRAWN_POINTS
from lcviz.app.tabs.draw.board import board
from tests.app.visitor import Visitor

TRIANGLE = [[1, 1], [5, 1], [1, 4]]


@pytest.fixture
def user():
    return Visitor("tab=draw&size=50")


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
def test_too_few_or_flat_points_get_a_hint_and_leave_the_data_alone(user, dimension, points, words):
    before = user.dataset
    user.sketch.choose_board(dimension)
    user.sketch.edit(points)
    assert words in user.sketch.hint and user.dataset is before and not user.editor.error


def test_a_drag_reaches_the_other_tabs_when_it_ends_and_is_undone_as_one(user):
    user.sketch.edit(TRIANGLE)
    for x in (6, 7):
        user.sketch.edit([[1, 1], [x, 1], [1, 4]], finished=False)
    assert user.sketch.board.points[1, 0] == 7 and user.dataset.points.tolist() == TRIANGLE
    user.sketch.edit(user.sketch.board.points)
    assert user.dataset.points[1, 0] == 7
    assert user.undo().sketch.board.points.tolist() == user.dataset.points.tolist() == TRIANGLE


def test_each_board_keeps_its_points_and_a_cleared_one_leaves_the_link_and_the_sidebar(user):
    user.sketch.edit(TRIANGLE)
    user.sketch.choose_board(1)
    user.sketch.sprinkle()
    assert user.dataset.points.shape == (20, 1)
    user.sketch.choose_board(2)
    assert user.dataset.points.tolist() == TRIANGLE
    user.sketch.edit([])
    assert (user.dataset.title, user.sidebar.source) == ("Normal", "generator") and "points=" not in user.link.query
    assert user.undo().sketch.board.points.tolist() == user.dataset.points.tolist() == TRIANGLE


def test_points_are_kept_on_the_board(user):
    user.sketch.edit([[-4, 20], [np.nan, 1], [2, 2]])
    assert user.sketch.board.points.tolist() == [[0, 10], [2, 2]]
    user.sketch.edit(np.random.default_rng(0).uniform(0, 10, (2 * MOST_DRAWN_POINTS, 2)))
    assert len(user.sketch.board.points) == MOST_DRAWN_POINTS


@pytest.mark.parametrize(("points", "volume"), [([[2], [6]], 4), (TRIANGLE, 6)])
def test_the_fewest_points_give_the_uniform_density(points, volume):
    assert f"<dd>−{len(points) * np.log(volume):.1f}</dd>" in board(np.array(points, float), can_fit=True)["card"]
