import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from bokeh.models import Plot

from lcviz import LogConcaveDensity, LogConcaveMixture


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


def test_more_dimensions_give_a_grid_of_marginals():
    plots = list(hv.render(fitted(3).plot()).select({"type": Plot}))
    labels = {(plot.xaxis[0].axis_label, plot.yaxis[0].axis_label) for plot in plots if plot.xaxis}
    assert labels == {("a", "density"), ("b", "density"), ("c", "density"), ("a", "b"), ("a", "c"), ("b", "c")}


@pytest.mark.parametrize("dimension", [1, 2])
def test_a_mixture_shows_each_cluster_with_its_own_points(dimension):
    points = np.random.default_rng(0).normal(size=(70, dimension)) + 12 * (np.arange(70) < 30)[:, None]
    picture = LogConcaveMixture(init="kmeans").fit(points).plot()
    marks = [layer for layer in picture if isinstance(layer, hv.Scatter | hv.Points)]
    assert sorted(map(len, marks)) == [30, 40] and len(picture) == 4
    assert len(hv.render(picture).renderers) == 4
