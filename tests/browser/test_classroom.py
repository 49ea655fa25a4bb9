"""Connections, reloads and passwords."""

import http.client
import ipaddress
import json
import os
import re
import subprocess
import sys
from urllib.parse import urlencode, urlsplit

import psutil
import pytest
from playwright.sync_api import expect

from lcviz.app.host.server import free_port
from tests.browser import harness, looking
from tests.browser.files import groups_csv, status, upload
from tests.browser.harness import press
from tests.browser.looking import shown
from tests.marks import slow


@pytest.fixture
def tab(browser):
    """With no check for errors in the console, where a refused request shows."""
    context = browser.new_context()
    yield harness.new_page(context, [])
    context.close()


def assert_listens_on_this_machine_alone(server):
    listening = [link for link in psutil.Process(server.pid).net_connections() if link.status == psutil.CONN_LISTEN]
    assert listening and all(ipaddress.ip_address(link.laddr.ip).is_loopback for link in listening)


def test_panel_serve_listens_on_this_machine_alone(server):
    assert_listens_on_this_machine_alone(server)


@pytest.mark.parametrize("is_option", [True, *slow(False)])
def test_allowing_a_name_does_not_open_the_server_to_the_network(is_option, tmp_path, monkeypatch):
    options = ["--allow-websocket-origin", "teacher.test:80"] if is_option else []
    if not is_option:
        monkeypatch.setenv("BOKEH_ALLOW_WS_ORIGIN", "teacher.test:80")
    with harness.running_server(tmp_path / "log", *options) as server:
        assert answer(server, "/static/js/bokeh.min.js", "teacher.test") == 200
        assert_listens_on_this_machine_alone(server)


def answer(server, path, host, **headers):
    """The status of a request to the test's own server, which claims to be for `host`."""
    address = urlsplit(server.url)
    connection = http.client.HTTPConnection("localhost", address.port, timeout=60)
    connection.request("GET", path, headers={"Host": host, **headers})
    return connection.getresponse().status


def assert_checks_the_host(server, socket_path):
    key = {"Sec-WebSocket-Version": "13", "Sec-WebSocket-Key": "A" * 22 + "=="}
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", **key}
    for path in (urlsplit(server.url).path, "/static/js/bokeh.min.js", socket_path):
        assert answer(server, path, "other.test:80", Origin="http://other.test:80", **upgrade) == 403
    assert answer(server, socket_path, "localhost:9", Origin="http://other.test", **upgrade) in (302, 403)
    assert answer(server, "/static/js/bokeh.min.js", "localhost:9") == 200


def test_another_sites_name_gets_neither_page_nor_socket(server):
    assert_checks_the_host(server, "/lcviz/ws")


def test_a_forwarded_port_works_and_the_page_is_small(tab, server):
    with harness.forwarded(urlsplit(server.url).port) as (port, received):
        tab.goto(f"http://localhost:{port}/lcviz")
        looking.wait_for_first_frame(tab)
        assert 500_000 < sum(received) < 1_200_000


def test_a_browser_that_is_too_old_is_told_so(tab, server):
    tab.add_init_script("CSSStyleSheet = function () { throw new TypeError('Illegal constructor'); }")
    tab.goto(server.url)
    expect(tab.get_by_role("alert")).to_contain_text("This browser is too old")
    expect(tab.get_by_text("Loading lcviz")).to_have_count(0)


def test_an_open_page_deletes_a_kept_file_after_twelve_hours(tab, server):
    tab.clock.install()
    tab.goto(server.url + "?size=20")
    upload(tab, "mine.csv", groups_csv())

    def is_kept():
        return looking.in_module(tab, "page/keeping.js", "async ({ keptFiles }) => (await keptFiles()).length > 0")

    looking.wait_for(is_kept)
    tab.clock.fast_forward("11:55:00")
    assert is_kept()
    tab.clock.fast_forward("10:00")
    looking.wait_for(lambda: not is_kept())


def test_a_trailing_slash_keeps_the_link(open_page):
    expect(status(open_page("/?size=33"))).to_contain_text("33 points")


def test_a_reload_keeps_the_file_and_the_step_for_that_visitor_alone(page, open_page):
    upload(page, "mine.csv", groups_csv())
    expect(page).to_have_url(re.compile("source=file"))
    looking.wait_for_result(page)
    looking.wait_for_whole_run(page)
    page.locator(".player .reset").click()
    for _ in range(3):
        press(page, "Step")
    expect(page.locator(".counter")).to_contain_text("step 3 of")
    page.reload()
    expect(status(page)).to_contain_text("mine.csv")
    assert "source=file" in page.url
    expect(page.locator(".counter")).to_contain_text("step 3 of")
    expect(page.locator(".toast")).to_be_hidden()

    other = open_page("?" + page.url.partition("?")[2])
    expect(shown(other, "which no link holds")).to_be_visible()
    expect(status(other)).to_contain_text("Normal")


@pytest.mark.parametrize("is_offline", [False, *slow(True)])
def test_a_dropped_connection_is_announced_and_mended(is_offline, tab, server):
    """An offline browser cannot finish closing its socket, so the page notices only when a ping gets no answer."""
    tab.add_init_script("WebSocket = class extends WebSocket { send(data) { super.send(data); window.line = this; } }")
    tab.goto(server.url + "?size=77")
    looking.wait_for_whole_run(tab)
    press(tab, "Step")
    tab.route("**/icon.svg*", lambda route: route.abort())  # The page asks for this to see whether the server is back.
    tab.context.set_offline(is_offline)
    tab.evaluate("line.close()")
    expect(shown(tab, "The connection to the server is lost")).to_be_visible()
    points = tab.get_by_label("Points", exact=True).first
    assert not points.evaluate("(input) => (input.focus(), input.matches(':focus'))")
    press(tab, "Step")
    with tab.expect_event("load"):
        tab.unroute("**/icon.svg*")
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
        assert_checks_the_host(server, "/ws")
        assert password not in tab.request.get(server.url + "join").text()
        tab.goto(server.url + "?size=44")
        for guess, outcome in (("wrong", "That is not the password"), (password, "44 points")):
            tab.get_by_label("The class's password").fill(guess)
            press(tab, "Join")
            expect(shown(tab, outcome)).to_be_visible()
        tab.goto(server.url + "join")
        expect(tab.locator("body")).to_contain_text(f"Password: {password}")
        expect(tab.locator("svg")).to_be_visible()


@pytest.mark.parametrize(
    ("options", "variables"),
    [(["--basic-auth", "users"], {}), *slow((["--basic-auth", ""], {}), ([], {"PANEL_BASIC_AUTH": "users"}))],
)
def test_a_missing_password_file_stops_the_server(options, variables):
    options = [*options, "--port", str(free_port()), "--cookie-secret", "for this test"]
    command = [sys.executable, "-m", "panel", "serve", "lcviz", *options]
    environment = os.environ | variables
    refusal = subprocess.run(command, cwd=harness.ROOT, env=environment, capture_output=True, text=True, timeout=120)
    assert refusal.returncode and "Cannot read names and passwords" in refusal.stderr


def test_the_environment_variable_names_a_file_and_is_no_password(tmp_path, monkeypatch):
    file = tmp_path / "Students.json"
    file.write_text(json.dumps({"ada": "secret"}))
    monkeypatch.setenv("PANEL_BASIC_AUTH", str(file))
    with harness.running_server(tmp_path / "log", "--cookie-secret", "for this test") as server:
        for password, is_right in ((str(file), False), (str(file).lower(), False), ("secret", True)):
            connection = http.client.HTTPConnection("localhost", urlsplit(server.url).port, timeout=60)
            form = urlencode({"username": "ada", "password": password})
            connection.request("POST", "/login", form, {"Content-Type": "application/x-www-form-urlencoded"})
            assert ("user=" in connection.getresponse().getheader("Set-Cookie", "")) == is_right


def test_neither_the_login_nor_a_page_whose_socket_comes_late_makes_an_outside_request(browser, tmp_path):
    (tmp_path / "students.json").write_text(json.dumps({"ada": "secret"}), encoding="utf-8-sig")
    options = ["--basic-auth", str(tmp_path / "students.json"), "--cookie-secret", "for this test"]
    options += ["--unused-session-lifetime", "100", "--check-unused-sessions", "100", "--log-level", "debug"]
    options += [] if sys.platform == "win32" else ["--num-procs", "2"]
    with harness.running_server(tmp_path / "log", *options) as server, browser.new_context() as context:
        tab, held = harness.new_page(context, problems := []), []
        tab.route("**/panel.min.js*", lambda route: held.append(route))
        tab.goto(server.url)
        tab.locator("[name=username]").fill("ada")
        tab.locator("[name=password]").fill("secret")
        tab.locator("[name=password]").press("Enter", no_wait_after=True)
        while not (held and "Discarding session" in server.log.read_text()):
            tab.wait_for_timeout(100)
        held[0].continue_()
        expect(status(tab)).to_contain_text("500 points")
        harness.open_tab(tab, "Learn")
        expect(tab.locator(".formula .katex-html")).to_be_visible()
        assert not problems
