"""No name or title means anything to HoloViews, Bokeh or matplotlib."""

import html
from functools import cache
from xml.etree import ElementTree

import holoviews as hv
import numpy as np
import pandas as pd
import param
import pytest
from bokeh.models import Div, Legend
from matplotlib.backends.backend_agg import FigureCanvasAgg

from lcviz import LogConcaveDensity, LogConcaveMixture
from lcviz.figures.marks import Axes
from lcviz.figures.options import PlotOptions
from lcviz.figures.rendering import figure_bytes

TEXTS = ["$5 to $10", "$$", "$$x$$", "{A}", "{label} }", "_hidden", r"a\b \$ \(c\)", "<b>&amp;"]
POINTS = np.random.default_rng(0).normal(size=(60, 3))


@pytest.fixture(autouse=True)
def strict(monkeypatch):
    """HoloViews only logs a hook or a style that fails."""
    monkeypatch.setattr(param.parameterized, "warnings_as_exceptions", True)


def fitted(*names):
    return LogConcaveDensity(preset="quick").fit(pd.DataFrame(POINTS[:, : len(names)], columns=names))


def printed(picture):
    """What matplotlib writes as plain text. Typeset text would come letter by letter."""
    texts = ElementTree.fromstring(figure_bytes(picture, ".svg")).iterfind(".//{*}text")
    return [(each.text or "").rstrip() for each in texts]


def plain(label):
    assert "$$" not in label and r"\(" not in label
    return label.replace("\u2060", "")


def legend_of(figure):
    (legend,) = figure.select({"type": Legend})
    return [item.label.value.rstrip() for item in legend.items]


@pytest.mark.parametrize("text", TEXTS)
def test_a_title_an_axis_and_a_legend_show_the_text_as_it_is(text):
    picture = fitted(text, "b").plot(title=text, ylabel=text, label=text)
    assert printed(picture).count(text) == 4
    figure = hv.render(picture, backend="bokeh")
    assert {plain(each) for each in (figure.title.text, figure.xaxis[0].axis_label, figure.yaxis[0].axis_label)} == {
        text
    }
    assert legend_of(figure) == [text]


def test_so_do_figures_that_the_user_lays_over_each_other():
    fit = fitted("$a$")
    picture = fit.plot(label="$5 to $10") * fit.plot(label="$10 to $20")
    assert {"$a$", "$5 to $10", "$10 to $20"} <= set(printed(picture))


def test_so_do_the_names_beside_a_tent_and_the_title_of_a_grid():
    assert {"$a$", r"\$"} <= set(printed(fitted("$a$", r"\$").plot("tent")))
    title = " ".join(TEXTS)
    grid = fitted("$a$", "{b}", "_c").plot(title=title)
    assert {title, "$a$", "{b}", "_c"} <= set(printed(grid))
    (heading,) = (each.text for each in hv.render(grid, backend="bokeh").select({"type": Div}) if each.text)
    assert "<b>" not in heading and title in html.unescape(plain(heading))


def test_a_cluster_that_is_named_like_one_of_our_marks_keeps_its_own_entry():
    mixture = LogConcaveMixture(2, init="kmeans").fit(POINTS[:, :2] + 12 * (np.arange(60) < 30)[:, None])
    picture = mixture.plot(names=["boundary", "trait_names"])
    entries = ["boundary", "trait_names", "boundary"]
    assert legend_of(hv.render(picture, backend="bokeh")) == entries
    assert printed(picture)[-3:] == entries


@cache
def drawing(x, y):
    """Of a panel with every kind of mark: what Bokeh's glyphs are given, and matplotlib's pixels without the words."""
    corners = np.array([[0.0, 10], [1, 12], [2, 11]])
    axes = Axes(x, y, PlotOptions.of({"cmap": "viridis", "xlabel": "", "ylabel": "", "legend": False}))
    axes.image(np.arange(3.0), np.arange(10.0, 13), np.arange(50.0, 59).reshape(3, 3), "density")
    axes.polygons([corners, corners + 1], np.array([70.0, 71]), "log density")
    axes.area(*corners.T, "red", corners[:, 1] - 1)
    axes.dots(corners, "red", x, 2)
    axes.rug(corners[:, 0], "red")
    for dash in range(4):
        axes.lines([corners + dash / 4], "red", y, dash=dash)
    axes.words(corners[:1], ["word"])
    picture = axes.overlay()
    figure = hv.render(picture, backend="bokeh")
    given = [figure.x_range.start, figure.x_range.end, figure.y_range.start, figure.y_range.end]
    for renderer in figure.renderers:
        for name in sorted(renderer.glyph.dataspecs()):
            value = getattr(renderer.glyph, name)
            column = value if isinstance(value, str) else getattr(value, "field", None)
            given.append(repr(renderer.data_source.data.get(column)))
    canvas = FigureCanvasAgg(hv.render(picture, backend="matplotlib"))
    canvas.draw()
    return given, bytes(canvas.buffer_rgba())


@pytest.mark.parametrize(
    "names",
    [
        ("shade", "lower"),
        ("text", "holes"),
        ("density", "log density"),
        ("y", "x"),
        ("color", "size"),
        ("solid", "bottom"),
        ("viridis", "bilinear"),
        ("a b", "a_b"),
        ("a", "a"),
        ("", "_repr_png_"),
        ("two\nlines", "\x01\ue000"),
    ],
)
def test_the_names_of_the_columns_do_not_change_the_drawing(names):
    assert drawing(*names) == drawing("first", "second")
