from playwright.sync_api import expect

from tests.browser import files, looking
from tests.browser.harness import open_tab, press
from tests.browser.test_downloads import download

_TYPESET_AXES = """[...Bokeh.index.query((view) => view.model.type.endsWith("Axis"))]
    .filter((view) => /TeX|MathML/.test(view._axis_label_view?.model.type)).length"""


def assert_only_text(page):
    files.expect_nothing_ran(page)
    assert page.evaluate(_TYPESET_AXES) == 0


def test_hostile_column_names_stay_text_in_every_picture_and_in_the_page_for_slides(page, tmp_path):
    press(page, "File")
    files.upload(page, "</script>.csv", files.hostile_csv().replace(b"<img", b"</script><img", 1))
    expect(files.status(page)).to_contain_text("59")
    looking.wait_for_rows(page, "points", "x", "=== 59")
    looking.wait_for_rows(page, "cells", "end")
    box = page.locator(".bk-Figure").first.bounding_box()
    page.mouse.move(box["x"] + 0.55 * box["width"], box["y"] + 0.45 * box["height"], steps=3)
    expect(looking.shown(page, "slope in")).to_contain_text("img src=lcviz-trap")
    assert_only_text(page)

    open_tab(page, "Save")
    slides = page.context.new_page()
    slides.goto(download(page, "Page for slides", tmp_path).as_uri())
    expect(slides.locator("#caption")).to_contain_text("A first guess")
    assert_only_text(slides)
    slides.close()

    press(page, "Tent")
    looking.wait_for_traces(looking.scenes(page), "mesh3d")
    open_tab(page, "Compare")
    looking.wait_for_rows(page, "points", "x", "=== 59", count=2)
    assert_only_text(page)
