"""Links, without a browser."""

import json
import re
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import param
import pytest

from lcviz.app.state.cluster_settings import ClusterSettings
from lcviz.app.state.data import RECIPE
from lcviz.app.state.fit_settings import FitDisplay, SolverSettings
from lcviz.app.state.learn_settings import LearnSettings, Positions
from lcviz.app.state.link import Link
from lcviz.app.state.link_fields import SETTINGS, TABS
from lcviz.app.state.link_following import follow_link, go_to_place
from lcviz.app.state.session import Session
from lcviz.app.state.sketch import MOST_POINTS, Sketch, SketchSettings
from lcviz.app.views import page
from tests.browser.harness import ROOT


def opened(query):
    session = Session()
    follow_link(session, dict(parse_qsl(query, keep_blank_values=True)))
    return session


def unusual_value(parameter):
    if isinstance(parameter, param.Boolean):
        return not parameter.default
    if isinstance(parameter, param.Selector):
        return next(choice for choice in reversed(parameter.objects) if choice != parameter.default)
    if isinstance(parameter, Positions):
        return parameter.default[::-1]
    return parameter.bounds[1]


def test_every_setting_of_every_tab_comes_back():
    lecturer = Session()
    link = Link(lecturer)
    lecturer.tab = "learn"
    lecturer.data.param.update(generator="gamma", dimension=3, size=77, seed=2**32 - 1)
    for kind in SETTINGS:
        settings = lecturer.settings(kind)
        settings.param.update({name: unusual_value(kind.param[name]) for name in kind.param if name != "name"})

    student = opened(link.query)
    assert (student.message, student.tab) == ("", "learn")
    np.testing.assert_array_equal(student.data.dataset.points, lecturer.data.dataset.points)
    for kind in SETTINGS:
        theirs, ours = (session.settings(kind).param.values() | {"name": ""} for session in (student, lecturer))
        assert theirs == ours


def test_a_link_as_published_keeps_its_meaning():
    query = "tab=cluster&generator=two-modes&dimension=1&size=300&seed=7&solver.gamma=0.01&fit.points=0&cluster.k=3"
    session = opened(query)
    assert session.data.dataset.points.shape == (300, 1)
    assert session.settings(SolverSettings).gamma == 0.01
    assert not session.settings(FitDisplay).points
    assert session.settings(ClusterSettings).clusters == 3
    assert Link(session).query == query


def test_every_value_that_a_released_link_could_hold_is_understood():
    released = json.loads(Path(__file__).with_name("links-2ba2b6f.json").read_text(encoding="utf-8"))
    for turn in range(max(map(len, released.values()))):
        for source in ("generator", "example"):
            values = {name: texts[turn % len(texts)] for name, texts in released.items() if name != "example"}
            session = Session()
            follow_link(session, values | {source: released[source][turn % len(released[source])]})
            assert not session.message


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"columns": ("hue", "proline"), "components": None},
        {"standardise": False},
        {"components": (2, 3), "log": ("hue",), "asinh": ("ash",)},
    ],
)
def test_an_example_comes_back_with_its_columns(changes):
    lecturer = opened("example=wine")
    link = Link(lecturer)
    lecturer.data.choose(**changes)
    student = opened(link.query)
    assert not student.message
    assert student.data.selection == lecturer.data.selection
    np.testing.assert_array_equal(student.data.dataset.points, lecturer.data.dataset.points)


@pytest.mark.parametrize(
    "mangled",
    [
        "size=1000000000",
        "size=-3",
        "size=12.5",
        "size=nan",
        "size=",
        "size=" + "9" * 5000,
        "dimension=4",
        "generator=cauchy",
        "tab=nowhere",
        "solver.gamma=0",
        "fit.points=perhaps",
        "learn.poles=1,2",
        "learn.chord=0,inf",
        "sede=3",
        "points=1,1,2,2,3,3",
        "points=1,2,3",
        "points=1,1,2,5,11,1",
        "source=database",
    ],
    ids=lambda mangled: mangled[:20],
)
def test_a_mangled_value_falls_back_and_spares_the_rest(mangled):
    session = opened(f"seed=5&{mangled}")
    assert mangled.split("=")[0] in session.message
    assert len(session.message) < 300
    assert Link(session).query == "tab=fit&generator=normal&dimension=2&size=500&seed=5"


def test_data_that_cannot_be_fitted_falls_back():
    session = opened("generator=gamma&dimension=3&size=2")
    assert session.message
    assert (session.data.dataset.points.shape, session.data.error) == ((500, 3), "")
    session = opened("example=iris&columns=1,1")
    assert "twice" in session.message
    assert session.data.dataset.points.shape == (150, 2)


def test_a_file_never_enters_a_link_which_says_that_it_is_missing():
    session = Session()
    link = Link(session)
    session.data.open_file(b"salary,age\n1,2\n3,1\n2,5\n7,4\n", "staff.csv")
    assert (session.data.dataset.names, link.query) == (("salary", "age"), "tab=fit&source=file")
    assert "Load that again" in opened(link.query).message


@pytest.mark.parametrize("dimension", [1, 2])
def test_a_full_board_of_drawn_points_travels_in_a_link(dimension):
    lecturer = opened(f"tab=draw&draw.dimension={dimension}")
    link, sketch = Link(lecturer), Sketch(lecturer.data, lecturer.settings(SketchSettings))
    sketch.edit(np.random.default_rng(0).uniform(0, 10, (MOST_POINTS, dimension)))
    student = opened(link.query)
    assert not student.message
    np.testing.assert_array_equal(student.data.dataset.points, sketch.points)
    np.testing.assert_array_equal(Sketch(student.data, student.settings(SketchSettings)).points, sketch.points)


def test_a_link_to_another_tab_leaves_out_the_lessons_and_going_back_undoes_nothing():
    session = opened("lesson=tent&learn.poles=3,3,3,3,3,3,3,3")
    link = Link(session)
    session.tab = "fit"
    assert "lesson" not in link.query and "poles" not in link.query
    session.data.size = 77
    go_to_place(session, "learn", "rate")
    assert link.query == "tab=learn&generator=normal&dimension=2&size=77&seed=0&lesson=rate&learn.poles=3,3,3,3,3,3,3,3"
    go_to_place(session, "nowhere", None)
    assert session.tab == "learn"


def test_a_second_link_resets_the_first_but_for_what_is_kept():
    session = opened("lesson=rate&solver.gamma=0.1&utm_source=mail")
    assert (session.tab, session.message) == ("learn", "")
    follow_link(session, {"tab": "fit"}, keep=[LearnSettings])
    assert session.settings(SolverSettings).gamma == SolverSettings.gamma
    assert session.settings(LearnSettings).lesson == "rate"


def test_every_tab_has_a_link_and_the_manual_has_every_parameter():
    assert tuple(page.TABS) == TABS
    manual = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
    names = [*RECIPE, "points", "source", *(name for names in SETTINGS.values() for name in names)]
    assert [name for name in names if f"`{name}`" not in manual] == []
    examples = re.findall(r"localhost:5006/\?(\S+)", manual)
    assert examples
    assert [opened(query).message for query in examples] == [""] * len(examples)
