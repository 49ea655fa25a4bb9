import psutil
from playwright.sync_api import expect

from tests.browser import looking
from tests.browser.harness import press, tick
from tests.browser.looking import on_player

# What is drawn on each of the next few animation frames
WATCH = """(player) => new Promise((done) => {
    const seen = [];
    (function look() {
        const { frame, share } = player.instantAt();
        seen.push({ step: frame.step, share });
        seen.length < 12 ? requestAnimationFrame(look) : done(seen);
    })();
})"""


def test_a_run_plays_scrubs_steps_and_changes_its_view_while_the_server_is_suspended(page, server):
    looking.wait_for_whole_run(page)
    process = psutil.Process(server.pid)
    process.suspend()
    try:
        for key, step in (("ArrowRight", 1), ("ArrowRight", 2), ("ArrowLeft", 1)):
            page.keyboard.press(key)
            expect(page.locator(".counter")).to_contain_text(f"step {step} of")
        page.get_by_label("Position in the run").fill("0.8")
        frame = on_player(page, "fit", "({ frames, index }) => ({ ...frames[index], surface: null, nodes: null })")
        expect(page.locator(".counter")).to_contain_text(f"step {frame['step']} of")
        assert frame["step"] > 2 and looking.figure(page, "hyperplanes") == frame["pieces"]
        press(page, "Density")
        tick(page, "Nodes")
        looking.expect_key(page, "density, 0 to")
        looking.expect_key(page, "integration node")
        page.get_by_label("Speed").select_option("4")
        press(page, "Play")
        looking.wait_for_result(page)
    finally:
        process.resume()


def test_motion_is_blended_a_pause_is_a_true_step_and_the_look_can_change_mid_run(page):
    looking.wait_for_whole_run(page)
    page.keyboard.press("Space")
    expect(page.locator(".player .primary")).to_have_text("Pause")
    assert len({seen["share"] for seen in on_player(page, "fit", WATCH)}) > 6
    page.keyboard.press("Space")
    assert on_player(page, "fit", "(player) => player.position === player.instantAt().frame.step")
    where = page.locator(".counter").inner_text()
    press(page, "Dark")
    tick(page, "Large type")
    expect(page.locator("html")).to_have_css("font-size", "20px")
    expect(page.locator(".counter")).to_have_text(where)
    expect(page.get_by_label("Speed")).to_be_in_viewport(ratio=1)
    assert looking.pixels(looking.frames(page))[:5, :5].mean() < 60


def test_with_reduced_motion_only_true_steps_are_drawn(open_page):
    page = open_page(reduced_motion="reduce")
    looking.wait_for_whole_run(page)
    press(page, "Play")
    expect(page.locator(".counter")).not_to_contain_text("step 0 of")
    assert {seen["share"] for seen in on_player(page, "fit", WATCH)} == {0}
