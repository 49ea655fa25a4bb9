"""The address decides what a page shows, through edits, links, Back, Forward, reloads and dropped sockets."""

import random
import re

import pytest
from playwright.sync_api import expect

from tests.browser import looking
from tests.browser.files import groups_csv, status, upload
from tests.browser.harness import load_app, open_tab, press
from tests.marks import slow

# The test can drop the socket, and hold back what the page sends, as a slow line does.
LINE = """window.held = null;
WebSocket = class extends WebSocket {
    send(data) {
        window.line = this;
        if (held) held.push(() => super.send(data));
        else super.send(data);
    }
};"""
LAPTOP = {"width": 1366, "height": 768}


@pytest.fixture
def page(open_page):
    page = open_page("?size=20", viewport=LAPTOP)
    page.add_init_script(LINE)
    page.reload()
    looking.wait_for_first_frame(page)
    return page


def set_size(page, size):
    page.get_by_role("textbox", name="Points").first.fill(str(size))
    page.keyboard.press("Enter")


def expect_shown(page, data, tab="Fit"):
    """`data` is the size of a generated sample, or the name of a file."""
    is_file = isinstance(data, str)
    expect(status(page)).to_contain_text(data if is_file else f"{data} points")
    expect(page.get_by_role("tab", name=tab, exact=True)).to_have_attribute("aria-selected", "true")
    page.wait_for_timeout(500)  # The address trails the page, and a wrong history would come only now.
    expect(status(page)).to_contain_text(data if is_file else f"{data} points")
    expect(page).to_have_url(re.compile(f"tab={tab.lower()}&" + ("source=file" if is_file else f".*size={data}&")))


def follow(page, query):
    load_app(page, page.url.partition("?")[0] + query)


def test_back_and_forward_bring_each_links_own_data(page):
    upload(page, "mine.csv", groups_csv())
    expect_shown(page, "mine.csv")
    follow(page, "?tab=fit&source=file&solver.preset=paper&size=31")
    expect(looking.shown(page, "which no link holds")).to_be_visible()
    expect_shown(page, 31)
    assert "solver.preset=paper" in page.url
    page.go_back()
    expect_shown(page, "mine.csv")
    page.go_forward()
    expect_shown(page, 31)


def test_two_quick_backs_on_a_slow_line_leave_the_history_whole(page):
    for title in ("Compare", "Draw"):
        open_tab(page, title)
        expect(page).to_have_url(re.compile(f"tab={title.lower()}"))
    page.evaluate("held = []")
    page.go_back()
    page.go_back()
    # A message is several frames. Each is answered before the next is let through.
    while page.evaluate("held.length"):
        page.evaluate("held.shift()()")
        page.wait_for_timeout(50)
    page.evaluate("held = null")
    expect_shown(page, 20)
    page.evaluate("history.go(2)")
    expect(page).to_have_url(re.compile("tab=draw"))


@pytest.mark.slow
def test_a_change_that_a_silent_line_lost_is_pointed_out(page):
    looking.wait_for_whole_run(page)
    page.evaluate("held = []")
    set_size(page, 44)
    with page.expect_event("load"):
        page.evaluate("line.close()")
    expect(looking.shown(page, "may not have reached the server")).to_be_visible()
    expect_shown(page, 20)


@pytest.mark.parametrize("seed", slow(0, 1, 2))
def test_any_sequence_shows_what_the_rule_says(page, seed):
    """`entries` is a model of the browser's history: for each, the number of its link, its tab and its data."""
    chance = random.Random(seed)
    entries = [{"link": 0, "tab": "Fit", "data": 20}]
    place = 0
    for turn in range(21, 39):
        now = entries[place]
        moves = {"back": place - 1, "forward": place + 1}
        possible = [name for name, to in moves.items() if 0 <= to < len(entries)]
        action = chance.choice(["edit", "link", "tab", "reload", "drop", *possible, *possible])
        print(action, entries, place)
        if action == "edit" and isinstance(now["data"], int) and chance.random() < 0.6:
            set_size(page, turn)
            now["data"] = turn
        elif action == "edit":
            upload(page, f"{turn}.csv", groups_csv())
            now["data"] = f"{turn}.csv"
        elif action == "link":
            follow(page, f"?size={turn}")
            place += 1
            entries[place:] = [{"link": turn, "tab": "Fit", "data": turn}]
        elif action == "tab":
            title = "Compare" if now["tab"] == "Fit" else "Fit"
            open_tab(page, title)
            place += 1
            entries[place:] = [now | {"tab": title}]
        elif action == "reload":
            page.reload()
        elif action == "drop":
            with page.expect_event("load"):
                page.evaluate("line.close()")
        else:
            getattr(page, f"go_{action}")()
            place = moves[action]
            if entries[place]["link"] == now["link"]:
                entries[place]["data"] = now["data"]
        expect_shown(page, entries[place]["data"], entries[place]["tab"])


@pytest.mark.slow
def test_a_reload_leaves_a_stopped_race_alone(open_page):
    page = open_page("?tab=compare&size=3000")
    press(page, "Start the race")
    looking.wait_for(lambda: looking.on_player(page, "compare", "(player) => player.position > 1"))
    press(page, "Stop")
    expect(looking.shown(page, "Stopped.")).to_be_visible()
    page.reload()
    page.wait_for_timeout(2000)
    expect(page.get_by_role("button", name="Start the race")).to_be_visible()


@pytest.mark.slow
def test_a_reload_during_a_cluster_fit_goes_on_to_its_result(open_page):
    page = open_page("?tab=cluster&generator=skewed-clusters&size=3000&cluster.k=3")
    looking.wait_for(lambda: looking.on_player(page, "cluster", "(player) => player.frames.length"))
    assert not looking.on_player(page, "cluster", "(player) => player.complete")
    page.reload()
    looking.wait_for_whole_run(page, "cluster")
    assert looking.on_player(page, "cluster", "(player) => player.atEnd")
