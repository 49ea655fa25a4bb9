"""One server and one browser for the whole run. A test fails on any page error, server error or outside request."""

from urllib.parse import urljoin

import pytest

from tests.browser import harness

LAPTOP = {"width": 1366, "height": 768}


def forget_the_visit(tab, server):
    tab.goto(urljoin(server.url, "static/extensions/lcviz/icon.svg"))
    tab.evaluate("sessionStorage.clear()")
    tab.context.clear_cookies()
    tab.context.clear_permissions()


@pytest.fixture(scope="session")
def chromium_path():
    return harness.find_chromium()


@pytest.fixture(scope="session")
def server(chromium_path, tmp_path_factory):
    with harness.running_server(tmp_path_factory.mktemp("server") / "server.log") as running:
        yield running


# Not for the whole session: while Playwright runs it owns the event loop, and other tests need their own.
@pytest.fixture(scope="package")
def browser(chromium_path):
    with harness.running_browser() as running:
        yield running


@pytest.fixture(scope="package")
def shared_tab(browser):
    """A tab that has the scripts compiled loads the app much sooner. With the list of its problems."""
    problems = []
    with browser.new_context(viewport=LAPTOP) as context:
        yield harness.new_page(context, problems), problems


@pytest.fixture
def open_page(browser, server, shared_tab):
    """`open_page(query="")` opens the app in a fresh tab, of a laptop's size unless Playwright's options differ."""
    (shared, problems), contexts, pages = shared_tab, [], []
    problems.clear()
    logged_before = server.log.stat().st_size

    def open_page(query="", **options):
        if options:
            contexts.append(browser.new_context(**{"viewport": LAPTOP} | options))
        is_new = options or pages
        pages.append(harness.new_page((contexts or [shared.context])[-1], problems) if is_new else shared)
        return harness.load_app(pages[-1], server.url + query)

    yield open_page
    for each in [*pages, *contexts]:
        forget_the_visit(shared, server) if each is shared else each.close()
    logged = server.log.read_bytes()[logged_before:].decode(errors="replace")
    assert not problems, "\n".join(problems)
    assert "Traceback" not in logged, logged
    assert "reference already known" not in logged, logged


@pytest.fixture
def page(open_page):
    return open_page()
