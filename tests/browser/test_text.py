"""The user's names and cells stay text wherever they are shown."""

import pandas as pd
from playwright.sync_api import expect

from tests.browser import files, looking
from tests.browser.files import HOSTILE
from tests.browser.harness import choose, download, open_tab, press

_TYPESET_AXES = """[...Bokeh.index.query((view) => view.model.type.endsWith("Axis"))]
    .filter((view) => /TeX|MathML/.test(view._axis_label_view?.model.type)).length"""


def assert_only_text(page):
    files.expect_nothing_ran(page)
    assert page.evaluate(_TYPESET_AXES) == 0


def test_in_the_fit_and_in_the_page_for_slides(page, tmp_path):
    files.upload(page, "</script>.csv", files.hostile_csv().replace(b"<img", b"</script><img", 1))
    expect(files.status(page)).to_contain_text("59")
    looking.wait_for_result(page)
    press(page, "Cells")
    looking.point_at(looking.frames(page), 0.5, 0.5)
    expect(page.locator(".bk-tooltip-content")).to_contain_text("img src=lcviz-trap")
    assert_only_text(page)
    open_tab(page, "Save")
    with files.expect_offline(page, download(page, "Page for slides", tmp_path)) as slides:
        expect(slides.locator("#caption")).to_contain_text("A first guess")
        assert_only_text(slides)


def test_in_the_clusters_their_table_and_their_report(open_page, tmp_path):
    page = open_page("?tab=cluster")
    files.upload(page, HOSTILE[0], files.hostile_csv())
    expect(files.status(page)).to_contain_text("59")
    choose(page, "Labels", HOSTILE[2])
    open_tab(page, "Check")
    press(page, "Labels")
    expect(page.locator(".pair")).to_contain_text("onerror")
    open_tab(page, "Rows")
    press(page, "Least certain")
    expect(looking.shown(page, "20 rows selected")).to_be_visible()
    open_tab(page, "Clusters")
    page.get_by_role("textbox", name="Name of 1").fill(HOSTILE[0])
    page.keyboard.press("Enter")
    looking.expect_key(page, "<img")
    assert_only_text(page)

    open_tab(page, "Save")
    table = pd.read_excel(download(page, "Table (Excel)", tmp_path), engine="calamine")
    assert table.columns[2].lstrip("'") == table.iloc[1, 2].lstrip("'") == HOSTILE[2]
    assert table["left_out"].dropna().index.tolist() == table.index[table["cluster"].isna()].tolist() == [5]
    with files.expect_offline(page, download(page, "Report (HTML)", tmp_path)) as report:
        expect(report.locator("figure").first).to_contain_text("<img")
        files.expect_nothing_ran(report)
        expect(report.locator("figure text").get_by_text("$$").first).to_be_visible()
