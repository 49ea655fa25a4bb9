import numpy as np
from playwright.sync_api import expect

from tests.browser import looking
from tests.browser.harness import choose, open_tab, press
from tests.browser.looking import frames, marks, shown


def race(page):
    press(page, "Start the race")
    looking.wait_for_whole_run(page, "compare")
    press(page, "Skip to the result")
    expect(page.locator(".slot-sentence")).to_contain_text("The sparse fit")


def row(page, name):
    cells = page.locator("tr", has=page.get_by_role("rowheader", name=name, exact=True)).locator("td")
    return [float(text.replace(",", "").replace("−", "-")) for text in cells.all_inner_texts()]


def test_the_25_gon_is_one_cell_against_23_triangles(page):
    choose(page, "Shape", "Regular polygon")
    open_tab(page, "Compare")
    race(page)
    expect(
        shown(page, "same log-likelihood as the triangulated one, with 1 hyperplane against 23 triangles")
    ).to_be_visible()
    np.testing.assert_allclose(row(page, "Log-likelihood"), -28.3545, atol=1e-3)
    assert [len(marks(page, "polygons", panel)[0]["shapes"]) for panel in (0, 1)] == [1, 23]
    expect(shown(page, "the best possible log-likelihood lies between")).to_be_visible()


def test_three_methods_race_in_1d(open_page):
    race(page := open_page("?tab=compare&dimension=1&size=60"))
    expect(page.locator(".heading", has_text="finished")).to_have_count(3)
    sparse, triangulated, active_set = row(page, "Log-likelihood")
    assert abs(triangulated - active_set) < 0.02 and active_set - 1 < sparse < active_set + 0.002


def test_cameras_are_linked_in_3d(open_page):
    race(page := open_page("?tab=compare&dimension=3&size=20"))
    expect(page.locator(".solid")).to_have_count(2)
    before = looking.pixels(frames(page).nth(1))
    looking.drag(frames(page).first, (0.3, 0.5), (0.7, 0.5))
    assert np.abs(looking.pixels(frames(page).nth(1)) - before).mean() > 2


def test_a_long_race_is_announced_and_can_be_stopped(open_page):
    page = open_page("?tab=compare&size=8000&solver.preset=quick")
    expect(shown(page, "the triangulated solver will take")).to_be_visible()
    press(page, "Start the race")
    press(page, "Skip to the result")
    expect(page.locator(".heading", has_text="Sparse")).to_contain_text("finished")
    press(page, "Stop")
    expect(page.locator(".player .primary").locator("visible=true")).to_have_text("Replay")
    expect(shown(page, "Stopped. So far, the sparse fit")).to_be_visible()
    expect(page.locator(".slot-sentence")).to_contain_text("The sparse solver ran with preset “quick”.")
    expect(page.locator(".slot-table")).to_contain_text("Log-likelihood")
    expect(page.locator(".slot-table")).not_to_contain_text("…")
    expect(page.locator(".counter").locator("visible=true")).to_contain_text("stopped after")
    press(page, "Continue")
    expect(page.locator(".slot-sentence")).not_to_contain_text("Stopped")
    press(page, "Stop")
    press(page, "Race again")
    expect(page.locator(".counter").locator("visible=true")).to_contain_text(" ms")


def test_a_polygon_stays_regular_and_its_two_estimates_agree(open_page):
    race(page := open_page("?tab=compare&generator=polygon&corners=3"))
    expect(shown(page, "1 hyperplane against 1 triangle,")).to_be_visible()
    looking.expect_key(page, "the densities agree")
    assert looking.picture(page).evaluate("({ picture }) => picture.panels.map(({ square }) => square)") == [True] * 3
