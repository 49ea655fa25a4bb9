import numpy as np
from playwright.sync_api import expect

from tests.browser import looking
from tests.browser.harness import choose, open_tab, press
from tests.browser.looking import shown, wait_for_rows


def race(page):
    open_tab(page, "Compare")
    press(page, "Start the race")
    expect(page.locator(".card", has_text="sparse fit")).to_contain_text("The sparse fit")


def row(page, name):
    cells = page.locator("tr", has=page.get_by_role("rowheader", name=name, exact=True)).locator("td")
    return [float(text.replace(",", "").replace("−", "-")) for text in cells.all_inner_texts()]


def test_the_25_gon_is_one_cell_against_23_triangles(page):
    choose(page, "Shape", "Regular polygon")
    race(page)
    expect(shown(page, "same log-likelihood as the triangulated one, with 1 cell against 23 triangles")).to_be_visible()
    np.testing.assert_allclose(row(page, "Log-likelihood"), -28.3545, atol=1e-3)
    wait_for_rows(page, "cells", "end", "=== 1")
    wait_for_rows(page, "simplices", "end", "=== 23")
    expect(shown(page, "the optimum lies between")).to_be_visible()
    press(page, "Density")
    wait_for_rows(page, "shades", "end", count=2)


def test_three_methods_race_in_1d(page):
    looking.use_sample(page, 1, 60)
    race(page)
    expect(page.locator(".heading", has_text="finished")).to_have_count(3)
    sparse, triangulated, active_set = row(page, "Log-likelihood")
    assert abs(triangulated - active_set) < 0.02 and active_set - 1 < sparse < active_set + 0.002
    wait_for_rows(page, "sparse", "x")
    wait_for_rows(page, "cells", "x0", count=3)


def test_cameras_are_linked_in_3d(page):
    looking.use_sample(page, 3, 30)
    race(page)
    wait_for_rows(page, "difference", "image")
    scenes = looking.scenes(page)
    expect(scenes).to_have_count(2)
    before = looking.eye(scenes.last)
    looking.drag(scenes.first)
    for _ in range(40):  # Software WebGL on a busy machine can take seconds to catch up.
        page.wait_for_timeout(400)
        follower, leader = looking.eye(scenes.last), looking.eye(scenes.first)
        if np.allclose(follower, leader, atol=0.1) and not np.allclose(follower, before, atol=0.2):
            break
    assert not np.allclose(looking.eye(scenes.last), before, atol=0.2)
    np.testing.assert_allclose(looking.eye(scenes.last), looking.eye(scenes.first), atol=0.1)


def test_a_long_race_is_announced_and_can_be_stopped(page):
    looking.use_sample(page, 2, 8000)
    open_tab(page, "Compare")
    expect(page.locator(".warning")).to_contain_text("the triangulated solver will take")
    press(page, "Start the race")
    expect(page.locator(".heading", has_text="Sparse")).to_contain_text("finished")
    expect(shown(page, "So far, the sparse fit")).to_be_visible()
    press(page, "Stop the triangulated solver")
    expect(shown(page, "When stopped, the sparse fit")).to_be_visible()
