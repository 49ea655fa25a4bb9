"""Links, lessons and drawing, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from lcviz.app.tabs.learn.lessons import LESSONS
from lcviz.app.tabs.learn.runs import poles
from tests.browser import looking
from tests.browser.handling import board, drag, expect_board_on_the_frame, handles, pixel, reading
from tests.browser.harness import choose, open_tab, press
from tests.browser.lessons import walk_through
from tests.browser.looking import shown

PHONE = {"viewport": {"width": 390, "height": 844}}


def follow(page, name):
    page.get_by_role("link", name=name).click()


def drawn_points(page):
    return max((mark["points"] for mark in looking.marks(page, "dots", symbol="dot")), key=len)


def test_a_copied_link_gives_a_student_the_same_picture(open_page, server):
    lecturer = open_page("?size=60&seed=4")
    lecturer.context.grant_permissions(["clipboard-read", "clipboard-write"])
    choose(lecturer, "Shape", "Gamma")
    press(lecturer, "Density")
    link = f"{server.url}?tab=fit&generator=gamma&dimension=2&size=60&seed=4&fit.view_2d=density"
    expect(lecturer).to_have_url(link)
    press(lecturer, "Copy link")
    expect(shown(lecturer, "Copied")).to_be_visible()
    assert lecturer.evaluate("navigator.clipboard.readText()") == link
    looking.wait_for_first_frame(lecturer)
    # Over plain HTTP, as in a classroom, a browser has no `navigator.clipboard`.
    lecturer.evaluate("(window.board = navigator.clipboard).writeText('')")
    lecturer.evaluate("void Object.defineProperty(navigator, 'clipboard', { value: undefined })")
    press(lecturer, "Copy link")
    assert lecturer.evaluate("board.readText()") == link

    student = open_page(link.removeprefix(server.url))
    looking.wait_for_first_frame(student)
    looking.expect_key(student, "density")
    assert drawn_points(student) == drawn_points(lecturer) and len(drawn_points(student)) == 2 * 60


def test_a_mangled_link_falls_back_with_a_message_in_plain_text(open_page):
    page = open_page("?size=99999999&generator=<b>bold</b>&seed=[3&dimension=1&tab=%ff")
    expect(shown(page, "generator is “<b>bold</b>”")).to_be_visible()
    expect(shown(page, "500 points in 1-D")).to_be_visible()
    expect(page).to_have_url(re.compile(r"\?tab=fit&generator=normal&dimension=1&size=500&seed=0$"))


def test_every_lesson_has_a_picture_and_a_formula(open_page):
    page = open_page("?lesson=contents")
    follow(page, "Begin")
    walk_through(page, LESSONS)


def test_a_lesson_is_found_in_the_contents_and_opens_in_fit(page):
    open_tab(page, "Learn")
    page.get_by_role("tab", name="Contents").click()
    follow(page, "Soft max")
    page.get_by_role("slider", name="Smoothing γ").press("End")
    expect(page).to_have_url(re.compile("learn.gamma=1$"))
    expect(reading(page, "largest difference")).to_have_text(re.compile(r"^1\."))
    page.keyboard.press("PageUp")
    expect(reading(page, "hyperplanes")).to_have_text(re.compile("[2-9]"))
    press(page, "Play")
    expect(reading(page, "hyperplanes")).to_have_text("1")
    page.get_by_role("tab", name="Contents").click()
    follow(page, "More data")
    press(page, "1,000")
    expect(page.get_by_role("link", name="Open in Fit")).to_have_attribute("href", re.compile("size=1000&"))
    follow(page, "Open in Fit")
    expect(shown(page, "1,000 points in 1-D")).to_be_visible()
    looking.wait_for_first_frame(page)
    expect(page).to_have_url(re.compile("tab=fit"))
    page.go_back()
    expect(page.get_by_role("heading", name="The error falls as n grows")).to_be_visible()


def test_a_sweep_shows_its_fits_as_they_come_and_can_be_stopped(open_page):
    page = open_page("?lesson=growth&learn.dimension=3")
    expect(shown(page, re.compile(r"^at n = \d+"))).to_be_visible()
    press(page, "Stop")
    expect(shown(page, "stopped at n =")).to_be_visible()
    expect(page.get_by_role("button", name="Continue")).to_be_visible()


def test_on_a_phone_the_nearest_pole_moves_and_the_likelihood_is_in_view(open_page):
    page = open_page("?lesson=tent&learn.poles=3,3,3,3,3,3,3,3", has_touch=True, is_mobile=True, **PHONE)
    expect(reading(page, "your log-likelihood")).to_be_in_viewport(ratio=1)
    expect_board_on_the_frame(page)
    page.mouse.move(*pixel(page, poles.PLACES[2] / 10, 0.5))  # Its neighbour lies over it.
    page.mouse.down()
    page.mouse.move(*pixel(page, poles.PLACES[2] / 10, 0.75), steps=3)
    page.mouse.up()
    expect(page).to_have_url(re.compile(r"poles=3,3,4\.[45]\d*,3,3,3,3,3$"))


def test_on_a_phone_both_mixtures_follow_a_cluster_that_is_dragged_away(open_page):
    page = open_page("?lesson=certificate", **PHONE)
    looking.expect_key(page, "upper bound")
    follow(page, "Next lesson")
    expect(page.get_by_role("tab", name="18. Mixtures")).to_be_in_viewport()
    expect(shown(page, "The skewed shapes do better")).to_be_in_viewport()
    expect_board_on_the_frame(page)
    drag(handles(page).first, 0.15, 0.4)
    drag(handles(page).last, 0.85, 0.4)
    expect(page).to_have_url(re.compile(r"centres=1\.[45]\d*,[\d.]+,8\.[45]"))
    expect(shown(page, "about as well as the skewed shapes")).to_be_visible()
    expect(reading(page, "points misplaced by ellipses")).to_have_text("0")


def test_the_likelihood_follows_the_poles(open_page):
    page = open_page("?lesson=tent&learn.poles=3,3,3,3,3,3,3,3")
    likelihood = reading(page, "your log-likelihood")
    expect(likelihood).to_have_text("−17.40")  # Uniform: -8 log 8.8
    expect_board_on_the_frame(page)
    drag(handles(page).last, 0.5, 0.25)
    expect(page).to_have_url(re.compile(r"poles=3,3,3,3,3,3,3,1\.[45]"))
    expect(likelihood).not_to_have_text("−17.40")

    handles(page).first.press("Shift+ArrowDown")
    expect(page).to_have_url(re.compile(r"poles=2\.7,3,"))
    press(page, "Show the best tent")
    expect(shown(page, "The best tent:")).to_be_visible()
    page.get_by_text("Large type").click()
    page.wait_for_function("document.documentElement.style.fontSize")
    expect_board_on_the_frame(page)
    page.reload()
    expect(page.get_by_label("Large type")).to_be_checked()


def test_points_are_added_moved_and_deleted_and_reach_the_fit_tab(page):
    press(page, "Drawn")
    expect(shown(page, "Click anywhere")).to_be_visible()
    expect_board_on_the_frame(page)
    page.mouse.click(*pixel(page, 0.2, 0.2))
    page.mouse.dblclick(*pixel(page, 0.8, 0.2))
    expect(shown(page, "One more point")).to_be_visible()
    page.mouse.click(*pixel(page, 0.5, 0.2))
    expect(shown(page, "lie on one line")).to_be_visible()
    drag(handles(page).last, 0.5, 0.8)
    expect(reading(page, "log-likelihood")).to_have_text("−8.7")  # Uniform: -3 log 18

    for x in (0.4, 0.5, 0.6):
        page.mouse.click(*pixel(page, x, 0.4))
    expect(reading(page, "points")).to_have_text("6")
    drag(handles(page).last, 0.5, 1.1)
    expect(reading(page, "points")).to_have_text("5")
    page.wait_for_timeout(600)  # Sooner, a double click counts as part of the click that added a point.
    handles(page).last.dblclick()
    expect(reading(page, "points")).to_have_text("4")
    handles(page).last.hover()
    page.mouse.down()
    page.keyboard.press("Delete")
    page.mouse.move(*pixel(page, 0.45, 0.45), steps=2)
    page.mouse.up()
    expect(page).to_have_url(re.compile(r"points=([\d.]+,){5}[\d.]+$"))
    page.keyboard.press("Control+z")
    press(page, "Undo")
    expect(handles(page)).to_have_count(5)
    press(page, "Fit")
    looking.wait_for_first_frame(page)
    assert len(drawn_points(page)) == 2 * 5
    expect(page).to_have_url(re.compile(r"tab=fit&dimension=2&points=([\d.]+,){9}[\d.]+$"))


def test_drawing_on_a_line_with_the_keyboard_alone(open_page):
    page = open_page("?tab=draw&draw.dimension=1")
    expect(shown(page, "Click anywhere")).to_be_visible()
    board(page).focus()
    for key in ("Enter", "Enter", "Shift+ArrowRight", "Shift+ArrowRight", "Shift+ArrowRight"):
        page.keyboard.press(key)
    expect(reading(page, "log-likelihood")).to_have_text("−1.4")  # Uniform: -2 log 2
    expect(shown(page, "2 points in 1-D")).to_be_visible()
    page.keyboard.press("Delete")
    expect(shown(page, "One more point")).to_be_visible()


@pytest.mark.slow
def test_a_lessons_clear_can_be_taken_back_and_next_lesson_keeps_the_focus(open_page):
    page = open_page("?lesson=board&learn.points=1,2,6")
    press(page, "Clear")
    expect(handles(page)).to_have_count(0)
    press(page, "Take back")
    expect(page).to_have_url(re.compile("learn.points=1,2,6$"))
    expect(handles(page)).to_have_count(3)
    page.get_by_role("link", name="Next lesson").press("Enter")
    expect(page).to_have_url(re.compile("lesson=bandwidth$"))
    expect(page.get_by_role("link", name="Next lesson")).to_be_focused()
