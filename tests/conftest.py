"""`--all`, and how the tests are shared among processes."""

import gc

import pytest

# The imported libraries hold millions of objects, which Python's usual threshold has it walk through far too often.
gc.set_threshold(100_000)


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the tests that are marked slow")


@pytest.hookimpl(tryfirst=True)  # Before xdist reads the groups
def pytest_collection_modifyitems(config, items):
    if not config.getoption("--all"):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]
    items.sort(key=_rank)
    for item in items:
        # A file's tests stay in one process, because they share their fits.
        group = "server" if _uses_shared_server(item) else f"{item.path.parent.name}.{item.path.stem}"
        item.add_marker(pytest.mark.xdist_group(group))


def _uses_shared_server(item):
    return item.path.parent.name == "browser" and "server" in item.fixturenames


def _rank(item):
    """The tests that share the app's server take longest, so they begin first.

    Beside them come tests that need few kernels, so that two processes do not compile the same ones.
    """
    if _uses_shared_server(item):
        return 0
    return {"data": 1, "browser": 2}.get(item.path.parent.name, 3)
