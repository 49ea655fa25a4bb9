"""The Fit tab's groups and its Check panel, in a real browser."""

import re

import numpy as np
import pandas as pd
import pytest
from PIL import ImageColor
from playwright.sync_api import expect

import lcviz
from lcviz import palette
from tests.browser import files, looking
from tests.browser.handling import reading
from tests.browser.harness import choose, download, open_tab, press, tick
from tests.browser.looking import shown


def test_labels_offer_one_density_a_group_which_can_be_tested_and_saved(open_page, tmp_path):
    page = open_page("?example=iris&pca=2")
    tick(page, "Groups")
    expect(page.get_by_role("row", name="setosa")).to_have_text(re.compile(r"setosa\s*50\s*0$"))
    looking.expect_key(page, "decision boundary")
    assert len(looking.marks(page, "polygons")) == 3
    assert looking.marks(page, "lines")[0]["shapes"]
    errors = sum(int(cell) for cell in page.locator(".form td:last-child").locator("visible=true").all_inner_texts())
    tick(page, "Errors")
    looking.expect_key(page, "misclassified")
    assert len(looking.marks(page, "dots", symbol="cross")[0]["points"]) == 2 * errors

    open_tab(page, "Check")
    press(page, "Test each group")
    expect(page.get_by_role("cell", name="not rejected")).to_have_count(3)

    open_tab(page, "Save")
    table = pd.read_csv(download(page, "Classes (CSV)", tmp_path))
    assert (table["class"] != table["species"]).sum() == errors > 0
    model = lcviz.load(download(page, "Model (NPZ)", tmp_path))
    assert model.predict(table[["PC1", "PC2"]]).tolist() == table["class"].tolist()

    choose(page, "Labels", "(none)")
    open_tab(page, "Run")
    looking.wait_for_first_frame(page)
    expect(page.get_by_role("checkbox", name="Groups")).to_have_count(0)


def test_two_groups_on_one_column_get_a_curve_and_a_test_that_can_be_stopped(open_page):
    page = open_page("?example=wisconsin&pca=1&fit.groups=1")
    looking.expect_key(page, "ROC curve for malignant")
    expect(page.get_by_role("progressbar", name="Resampling")).to_be_visible()
    press(page, "Stop resampling")
    expect(shown(page, "so there is no verdict")).to_be_visible()
    press(page, "Go on resampling")
    expect(reading(page, "permutation test")).to_have_text("p = 0.001")
    looking.expect_key(page, "its 95% band")
    rates, heights = np.reshape(looking.marks(page, "lines", panel=1)[-1]["shapes"], (-1, 2)).T
    assert np.trapezoid(heights, rates) == pytest.approx(looking.figure(page, "ROC area"), abs=0.002)


def test_the_verdict_comes_with_its_direction(open_page):
    page = open_page("?generator=two-modes&size=500&fit.panel=check")
    press(page, "Test log-concavity")
    expect(shown(page, "Log-concavity is rejected at the 5% level")).to_be_visible()
    looking.expect_key(page, "the direction that looks least log-concave")
    ((x0, y0, x1, y1),) = looking.marks(page, "lines", colour="red")[-1]["shapes"]
    assert abs(x1 - x0) > 2 * abs(y1 - y0)  # The modes lie along the first axis.
    expect(shown(page, "data along the red line")).to_be_visible()

    choose(page, "Shape", "Exponential")
    expect(page.get_by_text("data along the red line")).to_be_hidden()
    press(page, "Test log-concavity")
    expect(shown(page, "No evidence against log-concavity")).to_be_visible()


def test_labels_and_column_names_are_only_text(page):
    files.upload(page, "names.csv", files.hostile_csv())
    expect(files.status(page)).to_contain_text("names.csv")
    choose(page, "Labels", files.HOSTILE[2])
    tick(page, "Groups")
    expect(page.get_by_role("cell", name="<img src")).to_be_visible()
    open_tab(page, "Check")
    press(page, "Test each group")
    expect(shown(page, "data along the red line")).to_be_visible()
    files.expect_nothing_ran(page)


def test_data_with_two_peaks_says_so_and_one_press_gives_the_automatic_density(open_page, tmp_path):
    page = open_page("?generator=two-modes&size=400")
    expect(shown(page, "This data is not log-concave: two peaks")).to_be_visible()
    press(page, "Fit a density of any shape")
    expect(page.get_by_role("img", name="The automatic density over the data")).to_be_visible()
    expect(page.get_by_role("row", name="Gaussian mixture")).to_be_visible()
    open_tab(page, "Save")
    model = lcviz.load(download(page, "Model (NPZ)", tmp_path))
    table = pd.read_csv(download(page, "Densities (CSV)", tmp_path))
    assert isinstance(model, lcviz.AutoDensity)
    assert model.tail_probability(table[["x1", "x2"]]) == pytest.approx(table["tail_probability"])
    assert download(page, "SVG", tmp_path).read_text().count("<path") > 5

    open_tab(page, "Density")
    press(page, "Back to the log-concave estimate")
    looking.wait_for_first_frame(page)
    expect(page.get_by_role("img", name="The automatic density over the data")).to_have_count(0)


@pytest.mark.parametrize("columns", [1, 2])
def test_groups_that_are_not_log_concave_are_drawn_with_automatic_densities(open_page, columns):
    random = np.random.default_rng(0)
    table = pd.DataFrame(random.lognormal((np.arange(900) % 2)[:, None], 1.5, (900, columns))).add_prefix("m")
    page = open_page("?fit.groups=1")
    files.upload(page, "markers.csv", table.assign(label=["control", "case"] * 450).to_csv(index=False).encode())
    expect(shown(page, "drawn with an automatic density")).to_be_visible()
    looking.expect_key(page, "decision boundary")
    assert len(looking.marks(page, "polygons", width=1.8)) == 2


def test_in_3d_the_red_line_of_the_check_shows_through_the_cells(open_page):
    page = open_page("?generator=two-modes&dimension=3&size=300&fit.panel=check&fit.cut=1")
    press(page, "Test log-concavity")
    looking.expect_key(page, "the direction that looks least log-concave")

    def red_pixels():
        return (np.abs(looking.pixels(looking.frames(page)) - ImageColor.getrgb(palette.RED)).max(axis=2) < 30).sum()

    looking.wait_for(lambda: red_pixels() > 200)
    open_tab(page, "Run")
    looking.wait_for(lambda: red_pixels() == 0)
