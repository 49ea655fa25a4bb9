"""Connections, reloads and passwords."""

import ipaddress
import json
import re
import subprocess
import sys

import psutil
import pytest
from playwright.sync_api import expect

from lcviz.app.server import free_port
from tests.browser import harness, looking
from tests.browser.files import groups_csv, status, upload
from tests.browser.harness import press
from tests.browser.looking import shown


@pytest.fixture
def tab(browser):
    """With no check for errors in the console, where a refused request shows."""
    context = browser.new_context()
    yield harness.new_page(context, [])
    context.close()


def test_panel_serve_listens_on_this_machine_alone(server):
    listening = [link for link in psutil.Process(server.pid).net_connections() if link.status == psutil.CONN_LISTEN]
    assert listening and all(ipaddress.ip_address(link.laddr.ip).is_loopback for link in listening)


def test_a_trailing_slash_keeps_the_link(open_page):
    expect(status(open_page("/?size=33"))).to_contain_text("33 points")


def test_a_reload_keeps_the_file_and_the_step_for_that_visitor_alone(page, open_page):
    upload(page, "mine.csv", groups_csv())
    expect(page).to_have_url(re.compile("source=file"))
    looking.wait_for_whole_run(page)
    for _ in range(3):
        press(page, "Step")
    expect(page.locator(".counter")).to_contain_text("step 3 of")
    page.reload()
    expect(status(page)).to_contain_text("mine.csv")
    expect(page.locator(".counter")).to_contain_text("step 3 of")
    expect(page.locator(".toast")).to_be_hidden()

    other = open_page("?" + page.url.partition("?")[2])
    expect(shown(other, "which no link holds")).to_be_visible()
    expect(status(other)).to_contain_text("Normal")


def test_a_dropped_connection_is_announced_and_mended(tab, server):
    tab.add_init_script("WebSocket = class extends WebSocket { send(data) { super.send(data); window.line = this; } }")
    tab.goto(server.url + "?size=77")
    looking.wait_for_whole_run(tab)
    press(tab, "Step")
    tab.context.set_offline(True)
    tab.evaluate("line.close()")
    expect(shown(tab, "The connection to the server is lost")).to_be_visible()
    press(tab, "Step")
    with tab.expect_event("load"):
        tab.context.set_offline(False)
    expect(status(tab)).to_contain_text("77 points")
    expect(tab.locator(".counter")).to_contain_text("step 2 of")
    press(tab, "Redraw")
    expect(tab).to_have_url(re.compile("seed=1"))


def test_a_class_needs_its_password_and_then_gets_the_link_it_followed(tab, tmp_path):
    options = ("--address", "localhost", "--no-show")
    with harness.running_server(tmp_path / "log", *options, command=("lcviz", "class")) as server:
        printed = server.log.read_text(encoding="utf-8")
        password = re.search(r"Password: (\w+)", printed)[1]
        assert f"Address:  {server.url}" in printed and printed.count("▄") > 30
        assert password not in tab.request.get(server.url + "join").text()
        tab.goto(server.url + "?size=44")
        for guess, outcome in (("wrong", "That is not the password"), (password, "44 points")):
            tab.get_by_label("The class's password").fill(guess)
            press(tab, "Join")
            expect(shown(tab, outcome)).to_be_visible()
        tab.goto(server.url + "join")
        expect(tab.locator("body")).to_contain_text(f"Password: {password}")
        expect(tab.locator("svg")).to_be_visible()


def test_a_password_file_may_have_a_byte_order_mark_and_must_exist(tab, tmp_path):
    options = ["--basic-auth", str(tmp_path / "students.json"), "--cookie-secret", "for this test"]
    command = [sys.executable, "-m", "panel", "serve", "lcviz", "--port", str(free_port()), *options]
    refusal = subprocess.run(command, cwd=harness.ROOT, capture_output=True, text=True, timeout=120)
    assert refusal.returncode and "Cannot read names and passwords" in refusal.stderr

    (tmp_path / "students.json").write_text(json.dumps({"ada": "secret"}), encoding="utf-8-sig")
    with harness.running_server(tmp_path / "log", *options) as server:
        tab.goto(server.url)
        tab.locator("[name=username]").fill("ada")
        tab.locator("[name=password]").fill("secret")
        tab.keyboard.press("Enter")
        expect(status(tab)).to_contain_text("500 points")
