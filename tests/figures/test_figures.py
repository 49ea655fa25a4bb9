from xml.etree import ElementTree

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from bokeh.models import Legend, Plot
from matplotlib.font_manager import fontManager
from scipy.spatial.distance import pdist

import lcviz
from assets import make_gallery
from lcviz import LogConcaveDensity, LogConcaveMixture
from lcviz.cli import main
from lcviz.figures import rendering
from lcviz.figures.options import SHADE_COUNT
from lcviz.figures.planar import clipped, grid_levels
from tests.app.visitor import FRAME


def fitted(dimension):
    points = np.random.default_rng(0).normal(size=(60, dimension))
    return LogConcaveDensity(preset="quick").fit(pd.DataFrame(points, columns=list("abc")[:dimension]))


def test_a_1d_fit_is_a_curve_of_area_one():
    picture = fitted(1).plot()
    curve = picture.Area.I
    assert len(picture.Scatter.I) == 60
    assert np.trapezoid(curve.dimension_values(1), curve.dimension_values(0)) == pytest.approx(1, abs=0.01)
    assert hv.render(picture).xaxis[0].axis_label == "a"


@pytest.mark.parametrize("smoothed", [False, True])
def test_a_2d_fit_is_a_map_with_labelled_contours(smoothed):
    density = fitted(2).smoothed() if smoothed else fitted(2)
    picture = density.plot()
    assert list(picture.Labels.I.dimension_values("holds")) == ["50%", "90%", "99%"]
    assert picture.Image.I[0.2, -0.4] == pytest.approx(np.exp(density.score_samples([[0.2, -0.4]])[0]), rel=0.1)
    assert len(picture.Points.I) == 60
    assert hv.render(picture).yaxis[0].axis_label == "b"


def legends(picture):
    """Under Bokeh, and under matplotlib."""
    (bokeh,) = hv.render(picture, backend="bokeh").select({"type": Legend})
    printed = hv.render(picture, backend="matplotlib").axes[0].get_legend()
    return [item.label.value for item in bokeh.items], [text.get_text() for text in printed.get_texts()]


def test_more_dimensions_give_a_grid_of_marginals():
    plots = list(hv.render(fitted(3).plot()).select({"type": Plot}))
    assert sum(bool(plot.xaxis) for plot in plots) == 6
    assert {plot.xaxis[0].axis_label for plot in plots if plot.xaxis} == {"", "a", "b", "c"}


@pytest.mark.parametrize("dimension", [1, 2])
def test_a_mixture_shows_each_cluster_with_its_own_points_and_name(dimension):
    points = np.random.default_rng(0).normal(size=(70, dimension)) + 12 * (np.arange(70) < 30)[:, None]
    picture = LogConcaveMixture(2, init="kmeans").fit(points).plot(names=["low", "high"])
    marks = [layer for layer in picture if isinstance(layer, hv.Scatter | hv.Points)]
    assert list(map(len, marks)) == [40, 30] and legends(picture) == (["low", "high", "boundary"],) * 2


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("kind", ["cells", "log density", "tent", "slice"])
def test_every_kind_is_drawn_by_both_backends_or_refused_with_a_remedy(dimension, kind):
    points = np.random.default_rng(0).normal(size=(70, dimension)) + 6 * (np.arange(70) < 30)[:, None]
    for model in (fitted(dimension), LogConcaveMixture(2).fit(points)):
        if (kind == "slice" and dimension < 3) or (kind, dimension) == ("tent", 3):
            with pytest.raises(ValueError, match="Use "):
                model.plot(kind)
            continue
        picture = model.plot(kind, title="Mine", width=500)
        drawn, printed = hv.render(picture, backend="bokeh"), hv.render(picture, backend="matplotlib")
        assert (drawn.title.text, drawn.width, printed.axes[0].get_title()) == ("Mine", 500, "Mine")


def drawn_cells(picture, backend):
    """Each polygon's corners, and the value that gives its colour."""
    figure = hv.render(picture, backend=backend)
    if backend == "matplotlib":
        cells = figure.axes[0].collections[0]
        return list(zip((path.vertices for path in cells.get_paths()), cells.get_array(), strict=True))
    drawn = figure.renderers[0]
    data = drawn.data_source.data
    return [
        (np.column_stack([x[0], y[0]]), value)
        for xs, ys, value in zip(data["xs"], data["ys"], data[drawn.glyph.fill_color.field], strict=True)
        for x, y in zip(xs, ys, strict=True)
    ]


@pytest.mark.parametrize("backend", ["bokeh", "matplotlib"])
def test_the_cells_that_are_drawn_are_the_fits_each_in_the_shade_of_its_density(backend):
    fit = LogConcaveDensity(method="triangulated").fit(np.random.default_rng(0).normal(size=(60, 2)))
    densities = {
        frozenset(map(tuple, cell.vertices)): np.exp(cell.slope @ cell.vertices.mean(axis=0) + cell.intercept)
        for cell in fit.cells()
    }
    picture = fit.plot("cells")
    drawn = {frozenset(map(tuple, corners)): value for corners, value in drawn_cells(picture, backend)}
    assert len(picture.Polygons.I) < len(densities)  # Some cells share a shade, and so a record.
    assert drawn == pytest.approx(densities, abs=np.ptp(list(densities.values())) / (SHADE_COUNT - 1))


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("millimetres", [120, 250])
def test_a_file_is_as_wide_as_was_asked(dimension, millimetres):
    picture = fitted(dimension).plot(width=rendering.pixels_in(millimetres))
    drawing = ElementTree.fromstring(rendering.figure_bytes(picture, ".svg", 72, millimetres))
    assert float(drawing.get("width").removesuffix("pt")) == pytest.approx(millimetres / 25.4 * 72)


def test_clipping_two_squares():
    square = np.array([[0, 0], [2, 0], [2, 2], [0, 2], [0, 0]], float)
    assert set(map(tuple, clipped(square[:-1] + 1, square))) == {(1, 1), (2, 1), (2, 2), (1, 2)}
    assert len(clipped(square[:-1] + 5, square)) == 0


def test_an_analysis_is_drawn_on_any_columns_under_its_names():
    analysis = lcviz.analyse(FRAME.assign(c=np.arange(120.0) % 7 + 0.5), columns=["a", "b"], names={0: "near"})
    assert legends(analysis.plot(x="c"))[1] == ["near", "cluster 2", "cluster 3"]
    with pytest.raises(ValueError, match="no column of numbers 'site'"):
        analysis.plot(x="site")
    with pytest.raises(ValueError, match="no option 'colour'"):
        analysis.plot(colour="red")


def test_the_gallery_runs_and_has_its_pictures():
    pictures = make_gallery.pictures()
    assert len(pictures) == 8 and all(path.exists() and hv.render(picture) for path, picture in pictures.items())


def test_the_command_line_writes_figures_whose_text_is_text_and_tidy_shapes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    FRAME.rename(columns={"a": "cost $ to $", "b": "mass"}).to_csv("a.csv", index=False)
    shapes = ["--cells", "cells.csv", "--contours", "contours.csv"]
    assert main(["fit", "a.csv", "--plot", "cells", "-o", "a.pdf", "-o", "a.png", *shapes]) == 0
    assert b"/FontFile2" in (tmp_path / "a.pdf").read_bytes() and (tmp_path / "a.png").read_bytes()[1:4] == b"PNG"
    assert pd.read_csv("cells.csv").groupby("cell")["mass_2"].first().sum() == pytest.approx(1)
    assert set(pd.read_csv("contours.csv")["probability"]) == {0.5, 0.9, 0.99}
    assert main(["cluster", "a.csv", "-k", "3", "-o", "a.svg", "--boundaries", "lines.csv"]) == 0
    texts = {"".join(each.itertext()) for each in ElementTree.parse("a.svg").iterfind(".//{*}text")}
    assert {"cost $ to $", "mass", "cluster 3"} <= texts and len(pd.read_csv("lines.csv")) > 50


def test_a_name_in_another_script_takes_an_installed_font_or_gets_one_warning(monkeypatch):
    bundled = [font for font in fontManager.ttflist if font.name in ("DejaVu Sans", "STIXGeneral")]
    monkeypatch.setattr(fontManager, "ttflist", bundled)
    fit = LogConcaveDensity().fit(FRAME[["a"]])
    assert b"STIX" in rendering.figure_bytes(fit.plot(xlabel="⫷"), ".pdf")
    with pytest.warns(UserWarning, match="no font with “身長”") as caught:
        rendering.figure_bytes(fit.plot(xlabel="身長"), ".png")
    assert len(caught) == 1


def test_the_levels_on_a_grid_are_those_of_the_normal_density():
    x, y = np.meshgrid(*[np.linspace(-5, 5, 120)] * 2)
    shares = np.array([0.5, 0.9, 0.99])
    np.testing.assert_allclose(grid_levels(-(x**2 + y**2) / 2, shares), np.log(1 - shares), atol=0.02)


def test_the_labels_of_thin_contours_keep_apart():
    points = np.random.default_rng(0).normal(size=(150, 2)) @ [[1, 1], [0, 0.12]]
    places = LogConcaveDensity(preset="quick").fit(points).plot().Labels.I.array([0, 1]) / np.ptp(points, axis=0)
    assert pdist(places).min() > 0.07


def test_a_wild_row_is_counted_in_the_legend_and_does_not_flatten_the_clusters():
    wild = FRAME[["a", "b"]].copy()
    wild.loc[0, "b"] = -1234
    picture = lcviz.analyse(wild).plot()
    assert picture.range("b")[0] > -20 and "set aside (1 off the picture)" in [each.label for each in picture]
