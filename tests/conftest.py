"""`--all`, and how the tests are shared among processes."""

import pytest


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the tests that are marked slow")


@pytest.hookimpl(tryfirst=True)  # Before xdist reads the groups
def pytest_collection_modifyitems(config, items):
    if not config.getoption("--all"):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]
    # A file's tests share their fits, and all browser tests one server. Those take longest, so they begin first.
    # Beside them come tests that need no kernels, so that two processes do not compile the same ones.
    items.sort(key=lambda item: {"browser": 0, "data": 1}.get(item.path.parent.name, 2))
    for item in items:
        folder = item.path.parent.name
        item.add_marker(pytest.mark.xdist_group(folder if folder == "browser" else f"{folder}.{item.path.stem}"))
