"""Phones, tablets, half a laptop's screen, and accessibility."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser import looking
from tests.browser.harness import open_tab, press

TABS = ("Fit", "Compare", "Cluster", "Draw", "Learn")


@pytest.mark.parametrize(("width", "height"), [(390, 844), (820, 1180), (683, 768)])
def test_every_tab_shows_its_picture_and_its_play_button(open_page, width, height):
    page = open_page("?size=60&cluster.steps=1", viewport={"width": width, "height": height}, has_touch=True)
    for title in TABS:
        page.get_by_role("tab", name=title, exact=True).tap()
        expect(page.get_by_role("tab", name=title, exact=True)).to_have_attribute("aria-selected", "true")
        frame = looking.frames(page).first
        expect(frame).to_be_in_viewport(ratio=0.99)
        assert min(frame.bounding_box()["width"], frame.bounding_box()["height"]) > 150
        if title in TABS[:3]:
            for control in (".primary", "select"):
                expect(page.locator(f".player {control}").locator("visible=true")).to_be_in_viewport(ratio=0.99)
        if title == "Fit":
            looking.wait_for_first_frame(page)
            frame.tap()
            expect(looking.shown(page, "slope in")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    press(page, "Data")
    expect(page.get_by_role("textbox", name="Points").first).to_be_in_viewport(ratio=1)


def test_axe_finds_no_serious_fault_in_either_theme(open_page):
    page = open_page("?example=iris&cluster.panel=profiles")
    faults = []
    for title in TABS:
        open_tab(page, title)
        expect(page.get_by_role("tab", name=title, exact=True)).to_have_attribute("aria-selected", "true")
        expect(looking.frames(page).first).to_be_visible()
        if title == "Cluster":
            expect(looking.shown(page, "Most telling columns first")).to_be_visible()
        found = Axe().run(page).response["violations"]
        press(page, "Dark")  # It changes only the colours.
        found += page.evaluate("axe.run({ runOnly: ['color-contrast', 'link-in-text-block'] })")["violations"]
        press(page, "Dark")
        faults += [
            (title, fault["id"], fault["nodes"][0]["html"])
            for fault in found
            if fault["impact"] in ("serious", "critical")
        ]
    assert not faults
