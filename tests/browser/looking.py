"""Reading what is really drawn, out of the browser's own objects."""

import io
import re
import time

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from tests.browser.harness import PATIENCE_MS, press

_MARKS = """({ picture }) => (picture?.panels ?? []).map(({ marks }) => marks.map(
    ({ kind, symbol = "dot", points = [], shapes = [], texts, colour, width }) => ({
        kind, symbol, texts, colour, width, points: Array.from(points), shapes: shapes.map((shape) => Array.from(shape))
    })
))"""


def shown(page, text):
    """The first visible element with this text."""
    return page.get_by_text(text).locator("visible=true").first


def picture(page):
    """The main picture of the tab on show."""
    return page.locator(".picture > .figure").locator("visible=true")


def frames(page):
    """Its panels, without their headings."""
    return picture(page).locator(".frame")


def marks(page, kind, panel=0, **wanted):
    """The marks of one kind in a panel of the main picture, as `browser/types.d.ts` describes them."""
    found = picture(page).evaluate(_MARKS)[panel]
    return [mark for mark in found if mark["kind"] == kind and wanted.items() <= mark.items()]


def expect_key(page, text):
    """The picture's key names only what is drawn."""
    expect(picture(page).locator(".key")).to_contain_text(text)


def pixels(element):
    return np.asarray(Image.open(io.BytesIO(element.screenshot())).convert("RGB"), dtype=float)


def coloured_share(element):
    """Of the pixels that are neither white, grey nor black."""
    return (np.ptp(pixels(element), axis=2) > 15).mean()


def in_module(page, path, function, argument=None):
    """Call a JavaScript function with one of the page's own modules, and the argument."""
    return page.evaluate(f"async (argument) => ({function})(await import('lcviz/browser/{path}'), argument)", argument)


def on_player(page, name, function):
    return in_module(page, "player/player.js", f"({{ playerNamed }}) => ({function})(playerNamed('{name}'))")


def wait_for_whole_run(page, name="fit"):
    wait = "(done) => { const look = () => (player.complete ? done() : setTimeout(look, 50)); look(); }"
    on_player(page, name, f"(player) => new Promise({wait})")


def camera(page, link):
    angles = "({ cameras }, link) => [cameras.get(link).turn, cameras.get(link).tilt]"
    return in_module(page, "draw/optics.js", angles, link)


def tools(page):
    """The names of Bokeh's tools, of all flat panels."""
    plots = "[...Bokeh.index.query((view) => view.frame)]"
    return page.evaluate(f"{plots}.flatMap((view) => view.model.toolbar.tools.map((tool) => tool.type))")


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while not condition():
        assert time.monotonic() < deadline, "The condition never came true."
        time.sleep(0.1)


def wait_for_verdict(page):
    expect(shown(page, re.compile("The data (supports the|cannot tell)"))).to_be_visible()


def point_at(element, across, down):
    """Move the mouse to a place given as shares from the upper left corner."""
    box = element.bounding_box()
    element.page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"], steps=3)


def drag(element, *places, rest_ms=0):
    point_at(element, *places[0])
    element.page.mouse.down()
    element.page.wait_for_timeout(rest_ms)
    for place in places[1:]:
        point_at(element, *place)
    element.page.mouse.up()


def figure(page, name):
    """A number beside the Fit tab's picture."""
    text = page.locator(".figures div", has=page.get_by_text(name, exact=True)).locator("dd").inner_text()
    return float(text.replace(",", "").replace("−", "-"))


def wait_for_first_frame(page):
    expect(shown(page, "A first guess")).to_be_visible()


def wait_for_result(page):
    expect(shown(page, "exact log-likelihood")).to_be_visible()


def play_to_the_end(page, speed="4"):
    wait_for_first_frame(page)
    page.get_by_label("Speed").locator("visible=true").select_option(speed)
    press(page, "Play")
    wait_for_result(page)


def skip_to_the_end(page):
    wait_for_first_frame(page)
    press(page, "Skip to the result")
    wait_for_result(page)
