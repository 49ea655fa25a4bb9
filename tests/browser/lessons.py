"""What must hold of every lesson, in the app and on the static site."""

import re

from playwright.sync_api import expect

from lcviz.app.tabs.learn.parts import words_of
from tests.browser import looking


def expect_lesson(page, key):
    expect(page.get_by_role("heading", name=re.search("<h2>(.*?)</h2>", words_of(key))[1])).to_be_visible()
    expect(page.locator(".formula .katex-html").first).to_be_visible()
    expect(page.locator(".katex-error")).to_have_count(0)
    expect(page.locator(".slot-card :is(.figures, .verdict)").first).to_be_visible()
    looking.wait_for(lambda: looking.coloured_share(looking.picture(page)) > 0.001)


def walk_through(page, keys):
    for number, key in enumerate(keys):
        if number:
            page.get_by_role("link", name="Next lesson").click()
        expect_lesson(page, key)
    expect(page.get_by_role("link", name="Next lesson")).to_have_count(0)
    assert page.evaluate("[...document.fonts].some((font) => font.family == 'KaTeX_Math' && font.status == 'loaded')")
