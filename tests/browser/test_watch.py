"""The player in pages that are not ours."""

from playwright.sync_api import expect

from tests.browser import harness, looking

TWO_PLAYERS = """
import numpy as np, panel as pn, lcviz
points = np.random.default_rng(0).normal(size=(60, 2))
first = lcviz.watch(lcviz.LogConcaveDensity(), points)
second = lcviz.watch(lcviz.LogConcaveMixture(), np.r_[points, points + 9])
steps = pn.pane.Str(pn.rx("at {} and {}").format(first.param.step, second.param.step))
pn.Column(pn.Row(first, second), pn.widgets.Button(label="Mine"), steps).servable()
"""


def served(path, tmp_path):
    return harness.running_server(tmp_path / "log", command=("panel", "serve", str(path)))


def test_the_dashboard_follows_its_widgets_and_they_follow_the_player(browser, tmp_path):
    problems = []
    with served(harness.ROOT / "docs/examples/dashboard.py", tmp_path) as server, browser.new_context() as context:
        (page := harness.new_page(context, problems)).goto(server.url.replace("lcviz", "dashboard"))
        expect(page.locator("#caption")).to_contain_text("A first guess")
        harness.press(page, "Step")
        expect(page.get_by_text("Step: 1", exact=True)).to_be_visible()
        page.get_by_role("slider").nth(2).press("ArrowRight")
        expect(page.locator(".counter")).to_contain_text("step 2 of")
        harness.press(page, "density")
        expect(page.locator(".key")).to_contain_text("density, 0 to")
        page.get_by_role("slider").first.press("ArrowLeft")
        expect(page.locator(".counter")).to_contain_text("step 0 of")
        looking.wait_for(lambda: looking.coloured_share(page.locator(".frame")) > 0.02)
        count = "({ picture }) => picture.panels[0].marks.find(({ kind }) => kind === 'dots').points.length / 2"
        assert page.locator(".figure").evaluate(count) == 180
    assert not problems and "Traceback" not in server.log.read_text()


def test_two_players_leave_each_other_and_the_page_alone(browser, tmp_path):
    (tmp_path / "two.py").write_text(TWO_PLAYERS)
    with served(tmp_path / "two.py", tmp_path) as server, browser.new_context() as context:
        (page := harness.new_page(context, problems := [])).goto(server.url.replace("lcviz", "two"))
        expect(page.locator("#caption").last).to_contain_text("2 clusters")
        page.get_by_role("button", name="Step", exact=True).first.click()
        page.keyboard.press("ArrowRight")
        expect(page.get_by_text("at 2 and 0")).to_be_visible()
        harness.press(page, "Mine")
        page.keyboard.press("ArrowRight")
        page.get_by_role("button", name="Step", exact=True).last.click()
        expect(page.get_by_text("at 2 and 1")).to_be_visible()
        assert page.evaluate("document.documentElement.style.cssText") == "" and not problems
