import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from lcviz import load
from lcviz.data.clusters import compare_with_labels
from lcviz.data.examples import example_table
from tests.browser.files import HOSTILE, expect_nothing_ran, hostile_csv, status, upload
from tests.browser.harness import open_tab, press
from tests.browser.looking import columns, scenes, shown, wait_for_rows, wait_for_traces
from tests.browser.test_downloads import assert_is_a_picture, download

FIRST_POINT_ON_SCREEN = """() => {
    const dots = [...Bokeh.index.all_views()].find((view) => view.model.data_source?.data.cluster?.length === 59);
    const [{ x, y }, { left, top }] = [dots.model.data_source.data, dots.plot_view.el.getBoundingClientRect()];
    return [left + dots.coordinates.x_scale.compute(x[0]), top + dots.coordinates.y_scale.compute(y[0])];
}"""


def panel(page, title):
    page.get_by_role("tab", name=title, exact=True).locator("visible=true").click()


def misclassified(page, mixture):
    heading = page.get_by_role("group", name=mixture)
    expect(heading).to_contain_text("misclassified")
    return int(re.search(r"(\d+) misclassified", heading.inner_text())[1])


def lasso(page, *corners):
    box = page.locator(".bk-Figure").locator("visible=true").first.bounding_box()
    (x, y), *rest = [(box["x"] + across * box["width"], box["y"] + down * box["height"]) for across, down in corners]
    page.mouse.move(x, y)
    page.mouse.down()
    for x, y in rest:
        page.mouse.move(x, y, steps=3)
    page.mouse.up()


def test_wisconsin_is_clustered_explored_and_downloaded(page, tmp_path):
    open_tab(page, "Cluster")
    press(page, "Wisconsin")
    expect(status(page)).to_contain_text("569 points")
    panel(page, "Save")
    table = pd.read_csv(download(page, "Table (CSV)", tmp_path))
    original = example_table("wisconsin").frame
    pd.testing.assert_frame_equal(table[original.columns], original.reset_index(drop=True))
    wrong = compare_with_labels(table["cluster"].to_numpy() - 1, 2, table["diagnosis"].to_numpy()).misclassified
    expect(page.get_by_role("group", name="Log-concave mixture")).to_contain_text(f"{wrong} misclassified")
    assert wrong <= 52 < misclassified(page, "Gaussian mixture")
    wait_for_rows(page, "wrong", "x", f"=== {wrong}")
    model = load(download(page, "Model (NPZ)", tmp_path))
    assert_is_a_picture(download(page, "PNG", tmp_path))
    rows = model.projection_.apply(original[list(model.projection_.columns)])
    assert (model.predict(rows) + 1).tolist() == table["cluster"].tolist()

    lasso(page, (0.6, 0.15), (0.9, 0.15), (0.9, 0.75), (0.6, 0.75))
    expect(shown(page, "rows selected")).to_be_visible()
    wait_for_rows(page, "selected", "x", count=2)
    leftmost = min(max(columns(page, "selected", "x"), key=len))
    listed = [int(cell) for cell in page.locator(".sheet td:first-child").locator("visible=true").all_inner_texts()]
    assert table["PC1"].iloc[[row - 1 for row in listed]].min() == pytest.approx(leftmost)
    press(page, "Least certain")
    expect(shown(page, "20 rows selected")).to_be_visible()
    panel(page, "Profiles")
    expect(shown(page, "Most telling columns first")).to_be_visible()
    panel(page, "Labels")
    expect(page.locator(".pair")).to_contain_text("malignant")


def test_a_line_with_its_sweep_and_a_solid(page):
    open_tab(page, "Cluster")
    press(page, "Iris")
    expect(status(page)).to_contain_text("Iris")
    press(page, "1 PC")
    expect(status(page)).to_contain_text("150 points in 1-D")
    wait_for_rows(page, "curves", "end", "=== 3", count=2)
    lasso(page, (0.15, 0.5), (0.36, 0.5))
    expect(page.locator(".sheet", has_text="probability")).to_contain_text("setosa")
    panel(page, "How many?")
    press(page, "Try 1 to 6 clusters")
    page.get_by_role("button", name=re.compile(r"Use \d cluster")).wait_for()

    press(page, "3 PCs")
    expect(scenes(page)).to_have_count(2)
    wait_for_traces(scenes(page).first, "mesh3d", 6)


def test_names_and_labels_stay_text(page, tmp_path):
    open_tab(page, "Cluster")
    press(page, "File")
    upload(page, HOSTILE[0], hostile_csv())
    expect(page.locator(".pair")).to_contain_text("onerror")
    wait_for_rows(page, "points", "x", "=== 59", count=2)
    page.mouse.move(*page.evaluate(FIRST_POINT_ON_SCREEN), steps=2)
    expect(page.locator(".bk-tooltip-row-value", has_text="lcviz-trap")).to_be_visible()
    expect_nothing_ran(page)
    panel(page, "Rows")
    press(page, "Least certain")
    expect(shown(page, "20 rows selected")).to_be_visible()
    panel(page, "Profiles")
    expect(shown(page, "Most telling columns first")).to_be_visible()
    expect_nothing_ran(page)

    panel(page, "Save")
    table = pd.read_excel(download(page, "Table (Excel)", tmp_path))
    assert table.columns[2] == table.iloc[1, 2] == f"'{HOSTILE[2]}"
    assert table["left_out"].dropna().index.tolist() == table.index[table["cluster"].isna()].tolist() == [5]
