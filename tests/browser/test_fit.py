import re

import numpy as np
import pytest
from playwright.sync_api import expect

from lcviz import LogConcaveDensity
from lcviz.data.generators import generate
from tests.browser import looking
from tests.browser.harness import choose, open_tab, press, tick
from tests.browser.looking import expect_key, figure, frames, marks, shown


def library_fit(size, dimension, **settings):
    return LogConcaveDensity(method="sparse", **settings).fit(generate("normal", size, dimension, 0).points)


def assert_shows(page, fit):
    assert figure(page, "exact log-likelihood") == pytest.approx(fit.log_likelihood_, abs=1e-4)
    assert figure(page, "hyperplanes") == fit.n_pieces_


def test_one_press_of_play_tells_the_whole_story_in_2d(page):
    looking.wait_for_first_frame(page)
    at_first = figure(page, "hyperplanes")
    for control in (page.get_by_role("button", name="Play", exact=True), page.get_by_label("Speed")):
        expect(control).to_be_in_viewport(ratio=1)
    looking.play_to_the_end(page)
    assert_shows(page, fit := library_fit(500, 2))
    assert fit.n_pieces_ / 2 < len(marks(page, "polygons")[0]["shapes"]) <= fit.n_pieces_ < at_first
    assert marks(page, "text")[0]["texts"] == ["50%", "90%", "99%"]
    assert looking.coloured_share(frames(page)) > 0.2

    looking.point_at(frames(page), 0.55, 0.45)
    expect(shown(page, "slope in")).to_be_visible()
    press(page, "Density")
    tick(page, "Nodes")
    expect_key(page, "integration node")
    tick(page, "Smoothed")
    expect_key(page, "smoothed")
    press(page, "Tent")
    expect(page.locator(".solid")).to_be_visible()


def test_a_1d_fit_can_be_given_bands(open_page):
    page = open_page("?dimension=1&size=80")
    looking.skip_to_the_end(page)
    assert_shows(page, library_fit(80, 1))
    expect(frames(page)).to_have_count(2)
    open_tab(page, "Check")
    press(page, "Draw bootstrap bands")
    expect_key(page, "band")


def test_a_3d_fit_is_lit_can_be_hovered_and_keeps_its_camera(open_page):
    page = open_page("?dimension=3&size=60")
    looking.wait_for_first_frame(page)
    before = looking.camera(page, "fit")
    press(page, "Play")
    looking.drag(frames(page), (0.4, 0.5), (0.6, 0.6))
    assert (turned := looking.camera(page, "fit")) != before
    press(page, "Skip to the result")
    looking.wait_for_result(page)
    assert_shows(page, library_fit(60, 3))
    assert looking.coloured_share(frames(page)) > 0.08
    looking.point_at(frames(page), 0.5, 0.5)
    expect(shown(page, "slope in")).to_be_visible()
    press(page, "Density")
    expect_key(page, "90%")
    assert np.allclose(looking.camera(page, "fit"), turned)
    press(page, "Slice")
    expect(shown(page, "slice at x1")).to_be_visible()

    press(page, "Example")
    press(page, "PCA")
    choose(page, "Components", "3")
    choose(page, "Cut across", "PC3")
    expect(shown(page, "slice at PC3")).to_be_visible()


def test_two_tabs_do_not_disturb_each_other(open_page):
    first, second = open_page("?size=90"), open_page("?size=90")
    open_tab(second, "Settings")
    choose(second, "Preset", "The paper's method")
    open_tab(second, "Run")
    for page, fit in ((second, library_fit(90, 2, preset="paper")), (first, library_fit(90, 2))):
        looking.skip_to_the_end(page)
        assert_shows(page, fit)


def test_the_algorithm_is_chosen_beside_play_and_the_end_is_proved(open_page):
    page = open_page("?size=80")
    looking.skip_to_the_end(page)
    expect(shown(page, "planes were added here")).to_be_visible()
    expect(shown(page, re.compile(r"proved to be within 0\.\d\d of the best possible"))).to_be_visible()
    page.get_by_label("By density").check()
    expect_key(page, "from low density to high")
    choose(page, "Algorithm", "The paper's")
    expect(page).to_have_url(re.compile("solver.preset=paper"))
    looking.skip_to_the_end(page)
    expect(page.get_by_text("planes were added here")).to_have_count(0)


def test_a_uniform_density_says_why_it_has_no_contours(open_page):
    looking.skip_to_the_end(page := open_page("?generator=polygon"))
    looking.expect_key(page, "the density is uniform, so it has no contours")
