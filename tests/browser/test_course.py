"""The static site, from a plain file server and from a disk."""

import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from lcviz.app.tabs.learn.lessons import LESSONS
from lcviz.cli import main
from tests.browser import looking
from tests.browser.handling import drag, handles, pixel, reading
from tests.browser.harness import new_page, press
from tests.browser.lessons import expect_lesson, walk_through
from tests.browser.looking import shown

SOME = ["log-concave", "tent", "board", "bandwidth", "kinks", "zigzag", "soft-max"]
OUTLINE = r"""# Week 3
## A sample of mine
link: http://localhost:5006/?generator=gamma&dimension=3&size=30

How many planes are left of $N$?

## The race
link: ?tab=compare&dimension=1&size=20
## Flowers
link: ?tab=cluster&example=iris&pca=2&cluster.k=2
## Homework
Only words. [Try this](?lesson=soft-max&learn.gamma=0.1) on $\mathbb R$, with $\mathcal F$ and $\Bigg($.

    a_line_of_code_that_is_far_too_long_for_a_phone = LogConcaveDensity().fit(points).score(other_points)
"""


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("web")
    (root / "my.md").write_text(OUTLINE)
    assert main(["course", str(root / "stats/week 3"), "--lessons", ",".join(SOME), "--from", str(root / "my.md")]) == 0
    return root


@pytest.fixture(scope="module")
def address(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://localhost:{server.server_port}/stats/week%203/"
        server.shutdown()


@pytest.fixture
def visit(browser):
    problems, pages = [], []

    def visit(url, **context):
        pages.append(page := new_page(browser.new_context(**context), problems))
        page.responses = []
        page.on("response", lambda response: response.url.startswith("data:") or page.responses.append(response))
        page.goto(url)
        return page

    yield visit
    for page in pages:
        page.context.close()
    assert not problems


def test_the_first_picture_needs_little_and_nothing_comes_from_outside(visit, address):
    page = visit(address)
    expect_lesson(page, SOME[0])
    assert sum(len(response.body()) for response in page.responses) < 1.5e6
    for key in SOME[1:]:
        page.keyboard.press("PageDown")
        expect_lesson(page, key)
    assert not [each for each in page.responses if not each.url.startswith(address) or each.status >= 400]
    assert not [fault for fault in Axe().run(page).response["violations"] if fault["impact"] in ("serious", "critical")]


def test_from_a_disk_the_controls_work_and_the_address_keeps_them(visit, folder):
    page = visit(f"{(folder / 'stats/week 3/index.html').as_uri()}?lesson=log-concave&learn.shape=laplace")
    expect(page.get_by_role("button", name="Laplace")).to_have_attribute("aria-pressed", "true")
    press(page, "Two modes")
    expect(shown(page, "not log-concave")).to_be_visible()
    drag(handles(page).last, 0.3, 0)
    expect(shown(page, "never dips below")).to_be_visible()
    page.get_by_role("tab", name="No bandwidth").click()
    before = reading(page, "log-concave").inner_text()
    press(page, "New sample")
    expect(reading(page, "log-concave")).not_to_have_text(before)
    page.get_by_role("slider").press("End")
    expect(reading(page, "kernel")).to_have_text(re.compile(r"^0\.(09|1)"))
    expect(page).to_have_url(re.compile(r"lesson=bandwidth&learn.seed=1&learn.bandwidth=1.5$"))
    page.reload()
    expect(reading(page, "kernel")).to_have_text(re.compile(r"^0\.(09|1)"))
    page.go_back()
    expect_lesson(page, "log-concave")


def test_on_a_phone_in_a_frame_the_browser_fits_what_is_drawn(visit, address, folder):
    frame = '<iframe src="stats/week 3/?lesson=board" style="width: 100%; height: 700px; border: 0"></iframe>'
    (folder / "page.html").write_text(f'<link rel="icon" href="data:,"><body style="margin: 0">{frame}')
    page = visit(f"{address}../../page.html", viewport={"width": 390, "height": 844}, has_touch=True)
    inner = page.frame_locator("iframe")
    inner.get_by_role("button", name="Clear").tap()
    expect(inner.get_by_text("Click here to add a point")).to_be_visible()
    for x in (0.2, 0.6):
        page.touchscreen.tap(*pixel(inner, x, 0.5))
    expect(inner.locator(".figures dd").last).to_have_text("−2.8")  # Uniform: -2 log 4
    expect(inner.locator(".figures dd").last).to_be_in_viewport()
    expect(inner.get_by_text("needs the full app")).to_be_visible()


def test_a_lecturers_pages_play_their_links(visit, address):
    page = visit(f"{address}?lesson=contents")
    expect(page.get_by_role("heading", name="Week 3", level=2)).to_be_visible()
    page.get_by_role("link", name="A sample of mine").click()
    looking.play_to_the_end(page)
    expect(page.get_by_role("link", name="Open in Fit")).to_have_attribute(
        "href", re.compile("5006/\\?generator=gamma")
    )
    page.get_by_role("link", name="Next lesson").click()
    press(page, "Skip to the result")
    expect(shown(page, "Certificate: the best possible")).to_be_visible()
    page.get_by_role("link", name="Next lesson").click()
    looking.expect_key(page, "decision boundary")
    expect(shown(page, "Hover over a point")).not_to_contain_text("drag")
    page.get_by_role("link", name="Next lesson").click()
    expect(shown(page, "Only words.")).to_be_visible()


def test_a_lecturers_text_has_its_fonts_scrolls_and_links_to_settings(visit, address):
    page = visit(f"{address}?lesson=homework", viewport={"width": 390, "height": 720})
    loaded = "[...document.fonts].filter((font) => font.status == 'loaded').map((font) => font.family)"
    looking.wait_for(lambda: {"KaTeX_AMS", "KaTeX_Caligraphic", "KaTeX_Size4"} <= set(page.evaluate(loaded)))
    assert page.locator("pre").evaluate("(code) => ((code.scrollLeft = 50), code.scrollLeft)") == 50
    page.get_by_role("link", name="Try this").click()
    expect(page.get_by_role("slider", name="Smoothing γ")).to_have_value("0.1")


@pytest.mark.parametrize(
    "query",
    ["lesson=nothing", "lesson=tent&learn.poles=1,2", "lesson=bandwidth&learn.seed=99", "lesson=tent&learn.pole=1"],
)
def test_a_link_that_the_site_cannot_follow_says_so(visit, address, query):
    expect(visit(f"{address}?{query}").get_by_role("alert")).to_contain_text("This site has no")


@pytest.mark.slow
def test_the_whole_course_plays_and_says_where_it_cannot_fit(visit, tmp_path):
    assert main(["course", str(tmp_path)]) == 0
    walk_through(page := visit((tmp_path / "index.html").as_uri()), LESSONS)
    for key in ("cut", "mixtures"):
        page.keyboard.press("PageUp")
        expect_lesson(page, key)
    drag(handles(page).first, 0.2, 0.7)
    expect(shown(page, "Fitting them here needs the full app")).to_be_visible()
    press(page, "Apart")
    expect(reading(page, "by skewed shapes")).to_have_text("0")
