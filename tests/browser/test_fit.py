import ipaddress

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

from lcviz import LogConcaveDensity
from lcviz.data.generators import generate
from tests.browser import looking
from tests.browser.harness import choose, open_tab, press
from tests.browser.looking import columns, figure, shown, wait_for_rows


def library_fit(size, dimension, seed=0, **settings):
    return LogConcaveDensity(method="sparse", **settings).fit(generate("normal", size, dimension, seed).points)


def assert_shows(page, fit):
    assert figure(page, "exact log-likelihood") == pytest.approx(fit.log_likelihood_, abs=1e-4)
    assert figure(page, "hyperplanes") == fit.n_pieces_


def test_one_press_of_play_tells_the_whole_story_in_2d(page):
    wait_for_rows(page, "cells", "end")
    at_first = figure(page, "hyperplanes")
    for control in (page.get_by_role("button", name="Play", exact=True), page.get_by_label("Speed")):
        expect(control).to_be_in_viewport(ratio=1)
    looking.play_to_the_end(page)
    fit = library_fit(500, 2)
    assert_shows(page, fit)
    assert fit.n_pieces_ < at_first / 2
    wait_for_rows(page, "cells", "end", f"<= {fit.n_pieces_}")
    assert sum(columns(page, "cells", "mass")[0]) == pytest.approx(1, abs=0.02)
    assert columns(page, "labels", "text") == [["50%", "90%", "99%"]]

    box = page.locator(".bk-Figure").first.bounding_box()
    page.mouse.move(box["x"] + 0.55 * box["width"], box["y"] + 0.45 * box["height"], steps=3)
    expect(shown(page, "slope in")).to_be_visible()

    press(page, "Density")
    wait_for_rows(page, "shades", "end")
    page.get_by_label("Nodes").check()
    wait_for_rows(page, "nodes", "x")
    page.get_by_label("Smoothed").check()
    expect(shown(page, "smoothed density")).to_be_visible()
    press(page, "Tent")
    looking.wait_for_traces(looking.scenes(page), "mesh3d")


def test_a_1d_fit_plays_to_its_end_and_can_be_checked(page):
    looking.use_sample(page, 1, 80)
    wait_for_rows(page, "planes", "x0")
    looking.play_to_the_end(page)
    assert_shows(page, library_fit(80, 1))
    open_tab(page, "Check")
    press(page, "Run the trace test")
    expect(shown(page, "No evidence against log-concavity")).to_be_visible()
    press(page, "Draw bootstrap bands")
    wait_for_rows(page, "band", "x")
    assert np.trapezoid(columns(page, "density", "y")[0], columns(page, "density", "x")[0]) == pytest.approx(
        1, abs=0.01
    )


def test_a_3d_fit_plays_to_its_end_while_the_camera_stays_put(page):
    looking.use_sample(page, 3, 60)
    scene = looking.scenes(page)
    looking.wait_for_traces(scene, "mesh3d")
    before = looking.eye(scene)
    press(page, "Play")
    looking.drag(scene, while_held=lambda: page.wait_for_timeout(600))
    page.wait_for_timeout(500)
    turned, frames = looking.eye(scene), int(scene.get_attribute("data-frames"))
    assert not np.allclose(turned, before, atol=0.2)
    page.get_by_label("Speed").select_option("4")
    looking.wait_for_result(page)
    assert_shows(page, library_fit(60, 3))
    press(page, "Density")
    looking.wait_for_traces(scene, "mesh3d", 3)
    assert int(scene.get_attribute("data-frames")) > frames + 1
    np.testing.assert_allclose(looking.eye(scene), turned, atol=0.05)
    press(page, "Slice")
    wait_for_rows(page, "cells", "end")
    expect(shown(page, "slice at")).to_be_visible()


def test_two_tabs_do_not_disturb_each_other(open_page):
    first, second = open_page(), open_page()
    looking.use_sample(first, 2, 90)
    looking.use_sample(second, 2, 120)
    open_tab(second, "Settings")
    choose(second, "Preset", "The paper's method")
    open_tab(second, "Run")
    for page in (first, second):
        looking.wait_for_first_frame(page)
        page.get_by_label("Speed").select_option("4")
        press(page, "Play")
    for page, fit in ((first, library_fit(90, 2)), (second, library_fit(120, 2, preset="paper"))):
        looking.wait_for_result(page)
        assert_shows(page, fit)


def test_keys_drive_the_player_and_the_look_can_change_mid_run(page):
    looking.wait_for_first_frame(page)
    press(page, "Density")
    for key, step in (("ArrowRight", 1), ("ArrowRight", 2), ("ArrowLeft", 1)):
        page.keyboard.press(key)
        expect(page.locator(".counter")).to_contain_text(f"step {step} of")
    for label in ("Pause", "Play"):
        page.keyboard.press("Space")
        expect(page.locator(".player .primary")).to_have_text(label)
    where = page.locator(".counter").inner_text().split(" of")[0]
    page.get_by_label("Toggle theme").click()
    page.get_by_label("Large type").check()
    expect(page.locator("html")).to_have_css("font-size", "20px")
    wait_for_rows(page, "shades", "end")
    expect(page.locator(".counter")).to_contain_text(f"{where} of")
    expect(page.get_by_label("Speed")).to_be_in_viewport(ratio=1)
    page.keyboard.press("End")
    looking.wait_for_result(page)


def test_panel_serve_listens_on_this_machine_alone(server):
    listening = [link for link in psutil.Process(server.pid).net_connections() if link.status == psutil.CONN_LISTEN]
    assert listening and all(ipaddress.ip_address(link.laddr.ip).is_loopback for link in listening)


def test_the_cut_is_named_after_the_present_data(open_page):
    page = open_page("?dimension=3&size=30&fit.view_3d=slice&fit.axis=1")
    cut = page.get_by_role("combobox", name="Cut across")
    expect(cut).to_have_text("x2")
    press(page, "Example")
    press(page, "3 PCs")
    expect(cut).to_have_text("PC2")
    choose(page, "Cut across", "PC3")
    expect(looking.shown(page, "slice at PC3")).to_be_visible()
