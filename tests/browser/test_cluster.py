import io
import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from lcviz import load
from lcviz.data.clusters import compare_with_labels
from lcviz.data.examples import example_table
from tests.browser import looking
from tests.browser.files import expect_offline, groups_csv, status, upload
from tests.browser.harness import choose, download, open_tab, press, tick
from tests.browser.looking import drag, expect_key, frames, marks, shown, wait_for_verdict

LOWER_LEFT = (0.16, 0.55), (0.5, 0.55), (0.5, 0.88), (0.16, 0.88)


def misclassified(page, mixture):
    heading = page.locator(".heading", has_text=mixture)
    expect(heading).to_contain_text(re.compile("held out.*misclassified"))
    return int(re.search(r"(\d+) misclassified", heading.inner_text())[1])


def test_a_lecturers_link_to_wisconsin_is_clustered_explored_and_downloaded(open_page, tmp_path):
    page = open_page("?tab=cluster&example=wisconsin&pca=2&cluster.k=2&cluster.gaussian=1&cluster.errors=1")
    expect(status(page)).to_contain_text("569 points")
    assert frames(page).first.bounding_box()["height"] > 768 / 2
    open_tab(page, "Save")
    path = download(page, "Table (CSV)", tmp_path)
    table, original = pd.read_csv(path), example_table("wisconsin").frame
    pd.testing.assert_frame_equal(table[original.columns], original.reset_index(drop=True))
    wrong = compare_with_labels(table["cluster"].to_numpy() - 1, 2, table["diagnosis"].to_numpy()).misclassified
    assert wrong == misclassified(page, "Log-concave") < misclassified(page, "Gaussian")
    assert len(marks(page, "dots", symbol="cross")[0]["points"]) == 2 * wrong
    expect_key(page, "under 80% sure")
    model = load(download(page, "Model (NPZ)", tmp_path))
    rows = model.projection_.apply(original[list(model.projection_.columns)])
    assert (model.predict(rows) + 1).tolist() == table["cluster"].tolist()

    drag(frames(page).first, (0.6, 0.15), (0.9, 0.15), (0.9, 0.75), (0.6, 0.75))
    expect(shown(page, "rows selected")).to_be_visible()
    listed = [int(cell) for cell in page.locator(".sheet td:first-child").locator("visible=true").all_inner_texts()]
    assert table["PC1"].iloc[[row - 1 for row in listed]].min() > table["PC1"].quantile(0.8)
    press(page, "Least certain")
    expect(shown(page, "20 rows selected")).to_be_visible()
    open_tab(page, "Check")
    press(page, "Labels")
    expect(page.locator(".pair")).to_contain_text("malignant")
    open_tab(page, "View")
    tick(page, "Loadings as arrows")
    looking.wait_for(lambda: len(marks(page, "text")) == 8)
    choose(page, "y axis", "PC3")
    expect(shown(page, "PC1 and PC3")).to_be_visible()


def test_an_analysis_from_the_file_to_the_report_and_on_to_new_rows(open_page, tmp_path):
    page = open_page("?tab=cluster")
    upload(page, "Survey 2.csv", groups_csv())
    expect(status(page)).to_contain_text("1 row with gaps")
    tick(page, "Keep rows with gaps")
    expect(shown(page, "1 row with missing values left out")).to_be_visible()
    expect(page.get_by_role("combobox", name="Clusters")).to_contain_text("Auto: 3")
    expect_key(page, "set aside")
    open_tab(page, "Check")
    press(page, "Number")
    expect(shown(page, "The data supports 3 clusters")).to_be_visible()
    press(page, "Labels")
    expect(page.get_by_role("button", name=re.compile(r" · [\d.−]+$")).first).to_contain_text("site · ")
    choose(page, "Colour", "site")
    expect_key(page, "north")
    choose(page, "Colour", "by cluster ")

    open_tab(page, "Clusters")
    page.get_by_role("textbox", name="Name of 1").fill("small")
    page.keyboard.press("Enter")
    expect_key(page, "small")
    drag(frames(page).first, *LOWER_LEFT)
    choose(page, "Pin them to", "a new cluster")
    expect_key(page, "cluster 4")
    expect_key(page, "pinned")
    press(page, "Undo")
    expect(looking.picture(page)).not_to_contain_text("cluster 4")

    open_tab(page, "Save")
    path = download(page, "Report (HTML)", tmp_path)
    assert path.name == "Survey-2-report.html"
    with expect_offline(page, path) as report:
        expect(report.get_by_role("heading", level=1)).to_have_text("3 clusters in Survey 2.csv")
        expect(report.locator("figure").first).to_contain_text("small")
        expect(report.locator("main")).to_contain_text("1 row left out")
        for cluster in range(3):  # Each has a dot for each of its rows, in its own colour.
            assert report.locator("figure").first.locator(f"[style*='fill: var(--cluster-{cluster})']").count() >= 40

    model = download(page, "Model (NPZ)", tmp_path)
    page = open_page()
    upload(page, model.name, model.read_bytes())
    expect(shown(page, "The saved mixture in")).to_be_visible()
    upload(page, "new.csv", b"b,a\n4,4\n4,34\n24,4\n5,5\n")
    expect(shown(page, "The saved mixture has assigned these rows")).to_be_visible()
    open_tab(page, "Save")
    clusters = pd.read_csv(download(page, "Table (CSV)", tmp_path))["cluster"]
    assert clusters.nunique() == 3 and clusters[0] == clusters[3]


def test_the_tab_opens_on_clusters_that_can_be_opened_filtered_and_seen_in_pairs(open_page, tmp_path):
    page = open_page("?tab=cluster")
    expect(page.get_by_text("the density falls by")).to_have_count(3)
    assert frames(page).count() == 1 and frames(page).bounding_box()["height"] > 0.65 * 768
    press(page, "2 clusters")
    expect(page.get_by_role("button", name="Open 3")).to_have_count(0)
    choose(page, "More for 2", "Split it in two")
    press(page, "Open 3")
    expect(status(page)).to_contain_text("cluster 3")
    press(page, "All rows ›")
    expect(status(page)).to_contain_text("178 points")

    choose(page, "x", "alcohol")
    choose(page, "y", "proline")
    tick(page, "Pairs")
    expect(frames(page)).to_have_count(6)
    drag(frames(page).first, (0.3, 0.05), (0.95, 0.05), (0.95, 0.4), (0.3, 0.4))
    expect(shown(page, "rows selected")).to_be_visible()
    listed = [int(cell) - 1 for cell in page.locator(".sheet td:first-child").all_inner_texts()]
    assert example_table("wine").frame["proline"].iloc[listed].min() > 800
    looking.wait_for(lambda: marks(page, "dots", 5, symbol="ring", colour="ink"))
    choose(page, "Filter by", "alcohol")
    page.get_by_role("textbox", name="from", exact=True).fill("13")
    page.keyboard.press("Enter")
    expect(shown(page, "92 rows selected")).to_be_visible()
    press(page, "Open these rows")
    expect(status(page)).to_contain_text("alcohol 13 and up")
    open_tab(page, "Save")
    paths = pd.read_csv(download(page, "Table (CSV)", tmp_path))["leaf_path"]
    assert paths.str.startswith("alcohol 13 and up / ").sum() == 92


@pytest.mark.slow
def test_six_columns_are_fitted_and_every_row_of_a_long_table_is_drawn(open_page):
    page = open_page("?tab=cluster&example=wine&pca=6&cluster.k=3")
    choose(page, "y", "PC6")
    expect(page.get_by_role("button", name="Open 3")).to_be_visible()
    page = open_page("?tab=cluster&generator=two-modes&size=20000")
    expect_key(page, "cluster 2")
    assert sum(len(mark["points"]) for mark in marks(page, "dots") if mark["symbol"] != "cross") == 2 * 20_000


def test_a_line_its_alternatives_and_a_solid(open_page):
    page = open_page(
        "?tab=cluster&example=iris&pca=1&cluster.k=3&cluster.view_3d=solid&cluster.gaussian=1&cluster.steps=1"
    )
    drag(frames(page).first, (0.18, 0.5), (0.36, 0.5), rest_ms=500)  # A hand may hesitate.
    press(page, "Skip to the result")
    expect(page.locator(".sheet", has_text="probability")).to_contain_text("setosa")
    open_tab(page, "Save")
    expect(page.get_by_role("button", name="Boundaries (CSV)")).to_be_visible()
    choose(page, "Components", "3")
    expect(page.locator(".solid")).to_have_count(2)
    expect(page.get_by_role("button", name="Boundaries (CSV)")).to_have_count(0)
    open_tab(page, "Check")
    press(page, "Others")
    press(page, "Partition 2")
    expect(page.get_by_role("button", name="Partition 2")).to_have_attribute("aria-pressed", "true")
    wait_for_verdict(page)
    assert looking.coloured_share(frames(page).first) > 0.01


def test_on_a_line_both_mixtures_have_room_for_the_taller_peak(open_page):
    page = open_page("?tab=cluster&generator=skewed-clusters&dimension=1&size=300&cluster.gaussian=1&cluster.steps=1")
    wait_for_verdict(page)
    press(page, "Skip to the result")
    expect(shown(page, "Converged")).to_be_visible()
    curves = [[mark["shapes"][0] for mark in marks(page, "polygons", panel)[1:]] for panel in (0, 1)]
    ours, gaussian = (max(max(curve[1::2]) for curve in panel) for panel in curves)
    tops = looking.picture(page).evaluate("({ picture }) => picture.panels.map(({ axes }) => axes[1].range[1])")
    assert tops[0] == tops[1] > ours > 1.3 * gaussian


def test_a_wild_row_does_not_flatten_the_picture(open_page):
    page = open_page("?tab=cluster")
    upload(page, "wild.csv", groups_csv() + b"5,-873,day,west\n")
    expect_key(page, "zoom out to see all that are set aside")
    low, high = looking.picture(page).evaluate("({ picture }) => picture.panels[0].axes[1].range")
    assert -10 < low < 0 and 25 < high < 50


def test_further_samples_are_counted_drawn_and_counted_again_after_a_merge(open_page, tmp_path):
    page = open_page("?tab=cluster")
    upload(page, "first.csv", groups_csv())
    expect(page.get_by_role("button", name="Open 3")).to_be_visible()
    open_tab(page, "Samples")
    frame = pd.read_csv(io.BytesIO(groups_csv()))[:120]
    samples = {"west.csv": frame[frame["site"] == "west"], "moved.csv": frame.assign(b=frame["b"] + 90)}
    files = [
        {"name": name, "mimeType": "text/csv", "buffer": rows.to_csv(index=False).encode()}
        for name, rows in samples.items()
    ]
    page.get_by_label("Add samples").set_input_files(files)
    expect(shown(page, "'moved.csv' fits the clusters badly")).to_be_visible()
    expect(page.get_by_role("img", name="Each cluster's share of each sample")).to_contain_text("west.csv")
    choose(page, "Draw", "west.csv")
    expect(shown(page, "40 rows of west.csv")).to_be_visible()
    rows = pd.read_csv(download(page, "Its rows (CSV)", tmp_path))
    assert rows["site"].tolist() == ["west"] * 40 and rows["cluster"].nunique() == 1

    open_tab(page, "Clusters")
    choose(page, "More for 1", "Merge with cluster 2")
    expect(page.get_by_role("button", name="Open 3")).to_have_count(0)
    open_tab(page, "Samples")
    expect(shown(page, "'moved.csv' fits the clusters badly")).to_be_visible()
    shares = pd.read_csv(download(page, "Shares (CSV)", tmp_path))
    assert len(shares) == 6 and sorted(shares[shares["sample"] == "west.csv"]["rows"]) == [0, 40]
    choose(page, "Compare", "shift")
    expect(page.locator(".sheet", has_text="night").locator("visible=true")).to_be_visible()


def test_the_bars_under_levels_have_a_key_and_the_tabs_share_one_line(open_page):
    page = open_page("?tab=cluster")
    expect(shown(page, "Each block is a cluster, coloured by its rows' present clusters.")).to_be_visible()
    colours = "(marks) => marks.map((mark) => getComputedStyle(mark).backgroundColor)"
    in_cards = page.locator(".cards .name input").evaluate_all(colours.replace("background", "borderLeft"))
    bar = page.get_by_role("button", name="3 clusters")
    assert bar.locator("span").count() == 3 and bar.locator("i").evaluate_all(colours) == in_cards
    tabs = page.get_by_role("tablist", name="Details").get_by_role("tab")
    assert len({tab.bounding_box()["y"] for tab in tabs.all()}) == 1


def test_a_filters_menu_says_that_it_has_only_the_first_values(open_page):
    page = open_page("?size=20")
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(230, 2)), columns=["a", "b"])
    upload(page, "named.csv", frame.assign(name=[f"bird {row}" for row in range(230)]).to_csv(index=False).encode())
    expect(status(page)).to_contain_text("230 points")
    open_tab(page, "Cluster")
    open_tab(page, "Rows")
    choose(page, "Filter by", "name")
    options = page.get_by_role("combobox", name="equal to").locator("option")
    expect(options).to_have_count(201)
    expect(options.first).to_have_text("first 200 of 230…")


def test_a_page_for_slides_has_no_lasso_since_no_server_could_select(open_page, tmp_path):
    page = open_page("?tab=cluster&example=iris&pca=2&cluster.k=2&cluster.panel=save")
    looking.wait_for(lambda: "LassoSelectTool" in looking.tools(page))
    with expect_offline(page, download(page, "Page for slides", tmp_path)) as slides:
        looking.wait_for(lambda: "PanTool" in looking.tools(slides))
        assert "LassoSelectTool" not in looking.tools(slides)
