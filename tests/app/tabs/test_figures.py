"""The figures that the tabs save are those of the library, with what is ticked on the page."""

import io
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from xml.etree import ElementTree

import holoviews as hv
import matplotlib
import numpy as np
import pandas as pd
import param
import pytest

import lcviz
from lcviz.app.tabs.cluster.charts import evidence_html
from lcviz.app.tabs.cluster.figure import cluster_figure
from lcviz.app.tabs.cluster.report import report_page
from lcviz.app.tabs.fit.figure import fit_figure
from lcviz.app.tabs.fit.save_view import contours_file
from lcviz.app.tabs.fit.state import FitState
from lcviz.app.ui.save_menu import SaveMenu
from lcviz.cli import main
from lcviz.figures.rendering import figure_bytes
from lcviz.style import PROBABILITIES
from lcviz_core.errors import InputError
from tests.app.ticking import tick_until
from tests.app.visitor import CSV, FRAME, Visitor

WIDTH = 470


@pytest.fixture(autouse=True)
def strict(monkeypatch):
    """HoloViews only logs a hook or a style that fails."""
    monkeypatch.setattr(param.parameterized, "warnings_as_exceptions", True)


def svg(picture):
    return figure_bytes(picture, ".svg")


def words(picture):
    return {each.text.strip() for each in ElementTree.fromstring(svg(picture)).iterfind(".//{*}text")}


def fitted(query):
    session = Visitor(query).wait().session
    fit = FitState(session)
    tick_until(session, lambda: fit.playback.result is not None)
    return fit


def figure_of(fit):
    return fit_figure(fit)(fit.playback.result, WIDTH)


def clusters_figure(user):
    user.clustering()
    return cluster_figure(user.cluster)(user.cluster.result, WIDTH)


def test_the_app_the_command_line_and_python_give_the_same_figure_of_clusters(tmp_path):
    (tmp_path / "mine.csv").write_bytes(CSV)
    assert main(["cluster", str(tmp_path / "mine.csv"), "-o", str(tmp_path / "figure.svg")]) == 0
    from_python = svg(lcviz.analyse(tmp_path / "mine.csv").plot(width=WIDTH))
    assert svg(clusters_figure(Visitor().upload())) == (tmp_path / "figure.svg").read_bytes() == from_python


def test_the_figure_of_a_fit_follows_the_tick_boxes():
    fit = fitted("size=60&fit.view_2d=density")
    estimate = fit.playback.result
    assert svg(figure_of(fit)) == svg(estimate.plot(width=WIDTH, marginals=True))
    fit.display.param.update(smooth=True, marginals=False, points=False)
    assert svg(figure_of(fit)) == svg(estimate.smoothed().plot(width=WIDTH, points=False, title="Smoothed estimate"))
    fit.display.view_2d = "tent"  # It has no box for smoothing, so the hidden tick counts for nothing.
    assert svg(figure_of(fit)) == svg(estimate.plot("tent", width=WIDTH, points=False))


@pytest.mark.parametrize("smooth", [0, 1])
def test_the_intervals_on_a_line_hold_their_probabilities(smooth):
    fit = fitted(f"size=60&dimension=1&fit.smooth={smooth}")
    density = fit.playback.result.smoothed() if smooth else fit.playback.result
    (chords,) = (each for each in figure_of(fit) if each.label == "probability inside")
    ends = chords.dimension_values(0)
    draws = density.sample(20_000, random_state=0)
    shares = [np.mean((low <= draws) & (draws <= high)) for low, high in ends[~np.isnan(ends)].reshape(-1, 2)]
    assert shares == pytest.approx(PROBABILITIES, abs=0.015)


@pytest.mark.parametrize("cut", [0.3, 1])
def test_a_slice_is_where_the_picture_is_cut(cut):
    fit = fitted(f"size=40&dimension=3&fit.view_3d=slice&fit.axis=1&fit.cut={cut}")
    values = fit.analysis.dataset.points[:, 1]
    (title,) = (text for text in words(figure_of(fit)) if text.startswith("x2 = "))
    share = (float(title.removeprefix("x2 = ").replace("−", "-")) - values.min()) / np.ptp(values)
    assert share == pytest.approx(cut, abs=0.025)


def test_the_figure_of_clusters_follows_the_colour_and_the_tick_boxes():
    table = FRAME.assign(**{"$c$": np.linspace(0.5, 9, 120), "shift": ["day", "night"] * 60})
    user = Visitor().upload(table.to_csv(index=False).encode()).choose(columns=("a", "b"), labels="shift")
    user.clustering()
    user.cluster.display.param.update(gaussian=True, errors=True, boundary=False)
    found = words(clusters_figure(user))
    assert {"Gaussian mixture", "Gaussian 3", "misclassified"} <= found and "boundary" not in found
    user.editor.edit(colour="site")
    assert {"p", "q", "r"} <= words(clusters_figure(user))
    user.editor.edit(colour="$c$")
    assert "$c$" in words(clusters_figure(user))
    user.cluster.display.pairs = True
    user.editor.edit(axes=("a", "$c$"))
    tick_until(user.session, lambda: user.cluster.telling_columns)
    picture = clusters_figure(user)
    assert isinstance(picture, hv.Layout) and {"a", "b", "$c$"} <= words(picture)
    assert "Gaussian mixture" not in words(picture)


def test_the_report_has_its_figures_as_svg_and_no_script():
    name = "<script>x</script> fill: #0072b2 $a$"
    user = Visitor().upload(FRAME.rename(columns={"a": name}).to_csv(index=False).encode())
    user.clustering()
    page = report_page(user.editor.analysis, user.cluster.result).decode()
    figure = ElementTree.fromstring(page[page.index("<svg") : page.index("</svg>") + len("</svg>")])
    assert name in [each.text for each in figure.iterfind(".//{*}text")] and "<script" not in page


def test_charts_that_are_drawn_at_once_are_the_same_and_leave_the_users_backend():
    draw = partial(evidence_html, 2, {1: -50.0, 2: 0.0, 3: -4.0})
    before = matplotlib.get_backend()
    matplotlib.use("pdf")
    try:
        with ThreadPoolExecutor(3) as pool:
            charts = [pool.submit(draw) for _ in range(6)]
        assert {chart.result() for chart in charts} == {draw()} and matplotlib.get_backend() == "pdf"
    finally:
        matplotlib.use(before)


def test_a_figure_that_would_exhaust_the_memory_is_refused_with_a_remedy():
    menu = SaveMenu()
    menu.take({"size": {"millimetres": 1e9, "dpi": 1e9}})
    estimate = lcviz.LogConcaveDensity().fit(FRAME[["a"]])
    with pytest.raises(InputError, match="Choose a smaller width"):
        menu.file_maker(lambda width: estimate.plot(width=width), ".png")()


def test_the_contours_file_is_smoothed_if_the_picture_is():
    fit = fitted("size=60&dimension=1&fit.smooth=1")
    smoothed = fit.playback.result.smoothed()
    table = pd.read_csv(io.BytesIO(contours_file(fit.analysis, fit.playback.result, fit.is_smoothed)))
    ends = table[fit.analysis.dataset.names[0]].to_numpy().reshape(-1, 2)
    densities = np.exp(smoothed.score_samples(ends.reshape(-1, 1))).reshape(-1, 2)
    assert densities[:, 0] == pytest.approx(densities[:, 1], rel=0.02)
    draws = smoothed.sample(20_000, random_state=0)
    assert [np.mean((low <= draws) & (draws <= high)) for low, high in ends] == pytest.approx(PROBABILITIES, abs=0.015)


def test_a_uniform_density_saves_no_contours():
    fit = fitted("generator=polygon")
    with pytest.raises(InputError, match="uniform"):
        contours_file(fit.analysis, fit.playback.result, smoothed=False)
    assert "50%" not in words(figure_of(fit))
    assert "50%" in words(figure_of(fitted("size=60")))


def test_a_run_that_begins_with_smoothed_ticked_goes_to_its_result():
    user = Visitor("size=30&fit.smooth=1")
    fit = FitState(user.session)
    assert fit.playback.request == "finish"
    fit.playback.request = ""
    user.sidebar.generate(seed=1)
    assert fit.playback.request == "finish"
