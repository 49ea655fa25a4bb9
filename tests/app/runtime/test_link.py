"""Links, without a browser."""

import json
import re
from pathlib import Path
from urllib.parse import parse_qsl, urlencode

import numpy as np
import param
import pytest

from lcviz.app import page
from lcviz.app.runtime.display import Positions
from lcviz.app.runtime.link_fields import as_text
from lcviz.app.runtime.link_following import follow_link, go_to_place
from lcviz.app.runtime.menus import MENUS
from lcviz.app.runtime.origins import BOUNDS, MOST_DRAWN_POINTS
from lcviz.app.tabs.learn.lessons import LESSONS
from tests.app.visitor import Visitor
from tests.browser.harness import ROOT


def unusual_value(parameter):
    if isinstance(parameter, param.Boolean):
        return not parameter.default
    if isinstance(parameter, param.Selector):
        return next(choice for choice in reversed(parameter.objects) if choice != parameter.default)
    if isinstance(parameter, Positions):
        return parameter.default[::-1]
    return parameter.bounds[1]


def all_values(user):
    displays = user.session.displays.values()
    shown = {each.link_name(part): getattr(each, part.name) for each in displays for part in each.parameters}
    return shown | {menu.link_name: menu.value(user.choices) for menu in MENUS}


def released(commit):
    return json.loads(Path(__file__).with_name(f"links-{commit}.json").read_text(encoding="utf-8"))


def test_every_setting_of_every_tab_comes_back():
    lecturer = Visitor("tab=learn")
    lecturer.sidebar.generate(generator="gamma", dimension=3, size=77, seed=2**32 - 1)
    for display in lecturer.session.displays.values():
        display.param.update({each.name: unusual_value(each) for each in display.parameters})
    for menu in MENUS:
        lecturer.set(menu, list(menu.options.values())[-1])
    student = Visitor(lecturer.link.query)
    assert (student.session.message, student.session.tab, lecturer.link.omissions) == ("", "learn", "")
    assert student.editor.workspace.tables[0] == lecturer.editor.workspace.tables[0]
    for key, lesson in LESSONS.items():
        lecturer.session.displays["learn"].lesson = key
        others = {f"learn.{name}" for each in LESSONS.values() for name in each.settings if name not in lesson.settings}
        defaults = {name: value for name, value in all_values(Visitor()).items() if name in others}
        assert all_values(Visitor(lecturer.link.query)) == all_values(lecturer) | defaults


@pytest.mark.parametrize("query", released("ddd0801")["views"])
def test_a_released_link_opens_with_all_that_it_names(query):
    then, named, user = released("ddd0801")["views"][query], dict(parse_qsl(query)), Visitor(query).wait()
    dataset, now = user.dataset, all_values(user)
    assert not user.session.message
    # The record was made before any tab was built. The tabs then put in the wines, and the board of the points.
    if query == "tab=cluster":
        assert dataset.title == "Wine"
        return
    if "points" in named:
        named.setdefault("draw.dimension", named["dimension"])
    assert (dataset.title, len(dataset.rows)) == (then["title"], then["rows"])
    assert (dataset.labels is not None, dataset.weight_column) == (then["labelled"], then["weights"])
    if "example" in named and "pca" not in named:
        assert user.choices.selection.components == "auto"
    else:
        assert list(dataset.names) == then["names"]
        np.testing.assert_allclose(dataset.points[0], then["first"], atol=1e-8)
    defaults = all_values(Visitor())
    assert {name: as_text(value) for name, value in now.items()} == {
        name: named.get(name, as_text(value)) for name, value in defaults.items()
    }


@pytest.mark.parametrize("menus", [released("2ba2b6f"), released("2ba2b6f") | released("ddd0801")["menus"]])
def test_every_value_that_a_released_link_could_hold_is_understood(menus):
    for turn in range(max(map(len, menus.values()))):
        for source in ("generator", "example"):
            values = {name: texts[turn % len(texts)] for name, texts in menus.items() if name != "example"}
            message = Visitor(urlencode(values | {source: menus[source][turn % len(menus[source])]})).session.message
            # The Gaussian start is gone, so such a link says that it takes the automatic one.
            assert message.count("must be") == (values["cluster.start"] == "gaussian") == bool(message)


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
    lecturer = Visitor("example=wine").choose(**changes)
    student = Visitor(lecturer.link.query)
    assert not student.session.message and student.choices.selection == lecturer.choices.selection
    np.testing.assert_array_equal(student.dataset.points, lecturer.dataset.points)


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
        "cluster.pins=1-9999",
        "cluster.name1=big",
        "cluster.colour=9",
        "cluster.axes=x1,nothing",
    ],
    ids=lambda mangled: mangled[:20],
)
def test_a_mangled_value_falls_back_and_spares_the_rest(mangled):
    user = Visitor(f"seed=5&{mangled}")
    assert mangled.split("=")[0] in user.session.message and len(user.session.message) < 300
    assert user.link.query == "tab=fit&generator=normal&dimension=2&size=500&seed=5"


@pytest.mark.parametrize(
    ("query", "cause", "shape"),
    [("generator=gamma&dimension=3&size=2", "at least 4", (500, 3)), ("example=iris&columns=1,1", "twice", (150, 3))],
)
def test_data_that_cannot_be_fitted_falls_back(query, cause, shape):
    user = Visitor(query)
    assert cause in user.session.message and (user.dataset.points.shape, user.editor.error) == (shape, "")


def test_a_file_never_enters_a_link_which_says_that_it_is_missing(analyst):
    analyst.rename(0, "secret")
    analyst.editor.edit(colour="site")
    assert analyst.link.query == "tab=cluster&source=file&fit.view_2d=density&fit.view_3d=density"
    assert "your file" in analyst.link.omissions
    assert "Load that file again" in Visitor(analyst.link.query).session.message


@pytest.mark.parametrize("dimension", [1, 2])
def test_a_full_board_travels_in_a_link_and_is_there_after_a_look_at_other_data(dimension):
    lecturer = Visitor(f"tab=draw&draw.dimension={dimension}")
    lecturer.sketch.edit(np.random.default_rng(0).uniform(0, 10, (MOST_DRAWN_POINTS, dimension)))
    student = Visitor(lecturer.link.query)
    assert not student.session.message
    np.testing.assert_array_equal(student.dataset.points, lecturer.sketch.board.points)
    student.sidebar.choose_source("generator")
    assert student.sketch.board == lecturer.sketch.board and "drawn points" in student.link.omissions


def test_a_link_to_another_tab_leaves_out_the_lessons_and_going_back_undoes_nothing():
    user = Visitor("lesson=tent&learn.poles=3,3,3,3,3,3,3,3")
    user.session.tab = "fit"
    assert "lesson" not in user.link.query and "poles" not in user.link.query
    user.sidebar.generate(size=77)
    go_to_place(user.session, "learn", "rate")
    assert user.link.query.endswith("size=77&seed=0&lesson=rate")
    go_to_place(user.session, "learn", "tent")
    assert user.link.query.endswith("lesson=tent&learn.poles=3,3,3,3,3,3,3,3")
    go_to_place(user.session, "nowhere", None)
    assert user.session.tab == "learn"


def test_a_second_link_resets_the_first_but_for_what_is_kept_and_can_be_undone():
    user = Visitor("lesson=rate&solver.gamma=0.1&utm_source=mail")
    assert (user.session.tab, user.session.message, user.editor.to_undo) == ("learn", "", "")
    follow_link(user.session, {"tab": "fit"}, keep="learn")
    assert (user.choices.solver, user.session.displays["learn"].lesson) == ((), "rate")
    assert user.undo().choices.solver == (("gamma", 0.1),)


def test_every_tab_has_a_link_and_the_manual_has_every_parameter():
    user, manual = Visitor(), (ROOT / "docs" / "links.md").read_text(encoding="utf-8")
    assert list(page.TABS) == list(user.session.displays)
    assert [name for name in [*BOUNDS, "points", "source", *all_values(user)] if f"`{name}`" not in manual] == []
    examples = re.findall(r"localhost:5006/\?(\S+)", manual)
    assert examples and [Visitor(query).session.message for query in examples] == [""] * len(examples)


def test_every_link_to_a_figure_of_the_paper_opens():
    page = (ROOT / "docs" / "paper.md").read_text(encoding="utf-8")
    queries = re.findall(r"localhost:5006/\?([^)]+)", page)
    assert len(queries) > 12 and [query for query in queries if Visitor(query).session.message] == []


def test_a_look_at_the_cluster_tab_keeps_the_sample_and_only_a_bare_link_brings_the_wines():
    user = Visitor()
    user.clustering()
    assert (user.dataset.title, user.editor.to_undo) == ("Normal", "")
    assert Visitor("tab=cluster&utm_source=mail").link.query == "tab=cluster&example=wine"


@pytest.mark.parametrize(("drawn", "shown"), [(1, 2), (2, 1), (1, 1)])
def test_a_reload_stays_on_the_board_that_was_on_show(drawn, shown):
    user = Visitor(f"tab=draw&draw.dimension={drawn}")
    user.sketch.sprinkle()
    user.sketch.choose_board(shown)
    assert Visitor(user.link.query).sketch.board.dimension == shown
    user.sidebar.choose_source("generator")
    memo = user.drop.view.props["memo"]
    again = Visitor(user.link.query)
    assert again.sketch.board.dimension == shown
    again.drop._take({"memo": memo["text"], "place": memo["place"]})
    assert again.sketch.board == user.sketch.board
