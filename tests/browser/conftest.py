"""One server and one browser for the whole run. A test fails on any page error, server error or outside request."""

import pytest

from tests.browser import harness


@pytest.fixture(scope="session")
def chromium_path():
    return harness.find_chromium()


@pytest.fixture(scope="session")
def server(chromium_path, tmp_path_factory):
    with harness.running_server(tmp_path_factory.mktemp("server") / "server.log") as running:
        yield running


# Not for the whole session: while Playwright runs it owns the event loop, and other tests need their own.
@pytest.fixture(scope="module")
def browser(chromium_path):
    with harness.running_browser() as running:
        yield running


@pytest.fixture
def open_page(browser, server):
    """`open_page(query="")` opens the app in a new tab, of 1366 x 768 unless Playwright's options say otherwise."""
    problems, contexts = [], []
    logged_before = server.log.stat().st_size

    def open_page(query="", **options):
        if options or not contexts:
            contexts.append(browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | options))
        return harness.open_app(contexts[-1], server.url + query, problems)

    yield open_page
    for context in contexts:
        context.close()
    logged = server.log.read_bytes()[logged_before:].decode(errors="replace")
    assert not problems, "\n".join(problems)
    assert "Traceback" not in logged, logged


@pytest.fixture
def page(open_page):
    return open_page()
