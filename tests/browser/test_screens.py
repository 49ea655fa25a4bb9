"""Phones, tablets, half a laptop's screen, and accessibility."""

from urllib.parse import urljoin

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from lcviz.app.tabs.learn.lessons import LESSONS
from tests.browser import looking
from tests.browser.harness import open_tab, press
from tests.browser.lessons import expect_lesson
from tests.marks import slow

TABS = ("Fit", "Compare", "Cluster", "Draw", "Learn")


@pytest.mark.parametrize(("width", "height"), [(683, 768), *slow((390, 844), (820, 1180))])
def test_every_tab_shows_its_picture_and_its_play_button(open_page, width, height):
    page = open_page("?size=60&cluster.steps=1", viewport={"width": width, "height": height}, has_touch=True)
    for title in TABS:
        page.get_by_role("tab", name=title, exact=True).tap()
        expect(page.get_by_role("tab", name=title, exact=True)).to_have_attribute("aria-selected", "true")
        frame = looking.frames(page).first
        expect(frame).to_be_in_viewport(ratio=0.99)
        assert min(frame.bounding_box()["width"], frame.bounding_box()["height"]) > 150
        if title in TABS[:3]:
            for control in (".primary", "> select"):
                expect(page.locator(f".player {control}").locator("visible=true")).to_be_in_viewport(ratio=0.99)
        if title == "Fit":
            looking.wait_for_first_frame(page)
            frame.tap()
            expect(looking.shown(page, "slope in")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    press(page, "Data")
    expect(page.get_by_role("textbox", name="Points").first).to_be_in_viewport(ratio=1)


# None if the picture was rebuilt between finding its frames and measuring them
BOXES = """(frames) =>
    frames.every((frame) => frame.isConnected) ? frames.map((frame) => frame.getBoundingClientRect().toJSON()) : null"""

# Text that a box cuts off, where no scrolling brings it back; and whatever needs scrolling sideways, but for
# menus, previews of the user's table, and what ends in an ellipsis.
CLIPPED = """() => {
    const all = (root) => [...root.querySelectorAll("*")]
        .flatMap((own) => [own, ...(own.shadowRoot ? all(own.shadowRoot) : [])]);
    const parentOf = (own) => own.parentElement ?? own.getRootNode().host;
    const range = document.createRange();
    return all(document.body).filter((own) => own.checkVisibility({ visibilityProperty: true })).flatMap((own) => {
        const text = [...own.childNodes].find((node) => node.nodeType === 3 && node.data.trim());
        if (!text || own.closest("style, select, .katex, .sheet, .menu") || own.clientWidth === 1) return [];
        range.selectNode(text);
        const box = range.getBoundingClientRect();
        for (let outer = own, scrolls = false; outer; outer = parentOf(outer)) {
            const [style, frame] = [getComputedStyle(outer), outer.getBoundingClientRect()];
            if (style.textOverflow === "ellipsis") return [];
            const clips = style.overflowX !== "visible" || /strict|paint/.test(style.contain) || !parentOf(outer);
            scrolls ||= style.overflowY === "auto";
            const isAcross = box.left < frame.left - 2 || box.right > frame.right + 2;
            if (clips && (isAcross || (!scrolls && box.bottom > frame.bottom + 2))) return [text.data];
        }
        return [];
    });
}"""


@pytest.mark.parametrize(("width", "height"), [(390, 844), *slow((1024, 768), (1366, 650))])
def test_with_large_type_pictures_keep_their_size_and_no_text_is_cut_off(open_page, width, height):
    page = open_page(link := "?example=iris&cluster.steps=1", viewport={"width": width, "height": height})
    looking.wait_for_first_frame(page)
    looking.in_module(page, "page/look.js", "({ changeTheme }) => changeTheme({ large: true })")
    page.goto(urljoin(page.url, link))  # The header must also fold when the page begins with large type.
    looking.wait_for_first_frame(page)
    for title in TABS:
        tab = page.get_by_role("tab", name=title, exact=True)
        expect(tab).to_be_in_viewport(ratio=0.99)
        tab.click()
        expect(tab).to_have_attribute("aria-selected", "true")
        expect(looking.frames(page).first).to_be_in_viewport(ratio=0.5)  # Wherever the last tab was scrolled to
        if title == "Compare":
            press(page, "Start the race")
            looking.wait_for_whole_run(page, "compare")
        if title in TABS[:3]:
            press(page, "Skip to the result")
            expect(page.get_by_role("button", name="Replay").locator("visible=true")).to_be_visible()
        for frame in page.locator(".frame").locator("visible=true").all():
            assert min(frame.bounding_box()["width"], frame.bounding_box()["height"]) > 100, title
        assert looking.picture(page).bounding_box()["height"] > 240
        assert page.evaluate(CLIPPED) == [], title
        page.locator(".part").locator("visible=true").last.scroll_into_view_if_needed()


@pytest.mark.slow
def test_on_a_phone_with_large_type_every_plot_is_200_pixels_each_way(open_page):
    page = open_page("?size=60&generator=skewed-clusters", viewport={"width": 390, "height": 720})
    looking.in_module(page, "page/look.js", "({ changeTheme }) => changeTheme({ large: true })")
    faults = []

    def look(name):
        expect(looking.frames(page).first).to_be_visible()
        while not (boxes := page.locator(".frame").locator("visible=true").evaluate_all(BOXES)):
            expect(looking.frames(page).first).to_be_visible()
        faults.extend((name, box) for box in boxes if min(box["width"], box["height"]) < 200)
        faults.extend((name, text) for text in page.evaluate(CLIPPED))

    for title in TABS[:-1]:
        open_tab(page, title)
        expect(page.get_by_role("tab", name=title, exact=True)).to_have_attribute("aria-selected", "true")
        if title == "Compare":
            press(page, "Start the race")
            looking.wait_for_whole_run(page, "compare")
        if title == "Cluster":
            looking.wait_for_whole_run(page, "cluster")
        look(title)
    open_tab(page, "Learn")
    for key in LESSONS:
        expect_lesson(page, key)
        look(key)
        page.keyboard.press("PageDown")
    assert faults == []


@pytest.mark.slow
def test_on_a_projector_large_type_keeps_every_button_of_the_player(open_page):
    page = open_page("?size=30", viewport={"width": 1280, "height": 720})
    looking.in_module(page, "page/look.js", "({ changeTheme }) => changeTheme({ large: true })")
    for button in (".reset", ".back"):
        expect(page.locator(f".player {button}")).to_be_in_viewport(ratio=0.99)
    expect(page.locator(".part.picture").locator("visible=true")).to_have_count(1)


def test_the_race_table_on_a_line_is_whole_on_a_laptop(open_page):
    page = open_page("?tab=compare&dimension=1&size=30", viewport={"width": 1280, "height": 720})
    press(page, "Start the race")
    press(page, "Skip to the result")
    expect(looking.shown(page, "Certificate: the best possible")).to_be_in_viewport(ratio=0.99)
    assert page.evaluate(CLIPPED) == []


def test_the_menu_closes_at_a_tap_elsewhere(open_page):
    page = open_page("?lesson=tent", viewport={"width": 390, "height": 844}, has_touch=True)
    page.get_by_role("button", name="More").tap()
    expect(page.get_by_label("Large type")).to_be_visible()
    looking.frames(page).first.tap()
    expect(page.get_by_label("Large type")).to_be_hidden()


def test_axe_finds_no_serious_fault_in_either_theme(open_page):
    page = open_page("?example=iris&cluster.panel=profiles")
    faults = []
    for title in TABS:
        open_tab(page, title)
        expect(page.get_by_role("tab", name=title, exact=True)).to_have_attribute("aria-selected", "true")
        expect(looking.frames(page).first).to_be_visible()
        if title == "Cluster":
            expect(looking.shown(page, "in which the clusters differ most")).to_be_visible()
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


def test_on_a_phone_the_open_lessons_tab_is_in_view(open_page):
    page = open_page("?lesson=wrong-model", viewport={"width": 390, "height": 844})
    expect(page.get_by_role("tab", name="5. ")).to_be_in_viewport(ratio=0.99)


@pytest.mark.parametrize("keys", [["bandwidth"], *slow(list(LESSONS))])
def test_on_a_projector_with_large_type_a_lessons_exercise_is_in_view(open_page, keys):
    page = open_page(f"?lesson={keys[0]}", viewport={"width": 1280, "height": 720})
    looking.in_module(page, "page/look.js", "({ changeTheme }) => changeTheme({ large: true })")
    for key in keys:
        expect_lesson(page, key)
        expect(page.locator(".try")).to_be_in_viewport(ratio=0.99)
        page.keyboard.press("PageDown")
