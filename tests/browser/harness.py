"""A real server and a real browser, for the browser tests, the benchmarks and the README's pictures."""

import contextlib
import os
import select
import shutil
import socket
import socketserver
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

from lcviz.app.host.server import free_port

ROOT = Path(__file__).parents[2]
# The first run on a machine compiles kernels, which the page waits for.
PATIENCE_MS = int(os.environ.get("LCVIZ_PATIENCE_MS", 120_000))
# The shell has no windows of its own to draw, and loads a page in under half the time.
_CHROMIUM_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome")
_CHROMIUM_FLAGS = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--enable-unsafe-swiftshader",  # WebGL with no graphics card
]


class Server(NamedTuple):
    url: str
    pid: int
    log: Path


def needed(title, *names):
    """The first of these programs that is on PATH. Without one the test is skipped, but in CI it fails."""
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip)(f"{title} is not on PATH.")
    return path


def find_chromium():
    return needed("Chromium", *_CHROMIUM_NAMES)


@contextlib.contextmanager
def running_server(log, *options, command=("panel", "serve", "lcviz"), port=None):
    """`panel serve lcviz`, or another command, on a free port of this machine. Its output goes to the file `log`."""
    port = port or free_port()
    path = "lcviz" if command[0] == "panel" else ""
    command = [sys.executable, "-m", *command, "--port", str(port), *options]
    with open(log, "wb") as output:
        process = subprocess.Popen(command, cwd=ROOT, stdout=output, stderr=subprocess.STDOUT)
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not _is_listening(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"The server did not start:\n{Path(log).read_text()}")
            time.sleep(0.2)
        yield Server(f"http://localhost:{port}/{path}", process.pid, Path(log))
    finally:
        for child in psutil.Process(process.pid).children(recursive=True) if process.poll() is None else ():
            with contextlib.suppress(psutil.NoSuchProcess):
                child.kill()
        process.kill()
        process.wait()


@contextlib.contextmanager
def forwarded(port):
    """Another port that leads to this one, as by `ssh -L`; and the sizes of what has come back through it."""
    received = []

    class Relay(socketserver.BaseRequestHandler):
        def handle(self):
            with contextlib.suppress(OSError), socket.create_connection(("localhost", port)) as server:
                while data := (source := select.select([server, self.request], [], [])[0][0]).recv(2**16):
                    received.append(len(data) if source is server else 0)
                    (self.request if source is server else server).sendall(data)

    with socketserver.ThreadingTCPServer(("localhost", 0), Relay) as relay:
        relay.daemon_threads = True
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        try:
            yield relay.server_address[1], received
        finally:
            relay.shutdown()


def _is_listening(port):
    with contextlib.suppress(OSError), socket.create_connection(("localhost", port), timeout=1):
        return True
    return False


@contextlib.contextmanager
def running_browser():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_CHROMIUM_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def new_page(context, problems):
    """An empty tab. Script errors and requests that leave the machine are added to `problems`."""

    def check_request(request):
        address = urlsplit(request.url)
        if address.scheme in ("http", "https", "ws", "wss") and address.hostname != "localhost":
            problems.append(f"A request left the machine: {request.url}")

    page = context.new_page()
    page.set_default_timeout(PATIENCE_MS)
    page.on("request", check_request)
    page.on("websocket", check_request)
    page.on("pageerror", lambda error: problems.append(f"Page error: {error.stack or error}"))
    page.on("console", lambda line: line.type == "error" and problems.append(f"Console error: {line.text}"))
    return page


def open_app(context, url, problems):
    """A new tab with the app in it."""
    return load_app(new_page(context, problems), url)


def load_app(page, url):
    page.goto(url)
    expect(page.get_by_role("tab", name="Fit", exact=True)).to_be_visible()
    return page


def open_tab(page, title):
    """One of the app's tabs, or of the panels on the tab that is on show."""
    page.get_by_role("tab", name=title, exact=True).click()


def press(page, name):
    """Click the button with this name on the tab that is on show."""
    page.get_by_role("button", name=name, exact=True).click()


def choose(page, label, option):
    """Pick from a drop-down list."""
    page.get_by_role("combobox", name=label, exact=True).select_option(label=option)


def tick(page, label):
    page.get_by_role("checkbox", name=label, exact=True).click()


def download(page, label, folder):
    with page.expect_download() as started:
        press(page, label)
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path
