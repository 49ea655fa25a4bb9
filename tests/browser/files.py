"""Uploading files, among them one whose every name and label tries to run."""

import contextlib

import numpy as np
import pandas as pd

# Their addresses are relative, so that even a failing test sends nothing off this machine.
HOSTILE = [
    '<img src=lcviz-trap onerror="window.ran=1">',
    "$$\\href{lcviz-trap}{x}$$ [link](lcviz-trap)",
    "=1+1 ![image](lcviz-trap) <a href=lcviz-trap>a</a>",
]


def upload(page, name, content):
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})


def status(page):
    """The sidebar's card."""
    return page.locator(".card.status")


def groups_csv():
    """Three skewed groups of 40 rows, a row with a gap, and a far row."""
    group = np.arange(122) % 3
    points = np.random.default_rng(0).gamma(4, size=(122, 2)) + np.array([[0, 0], [30, 0], [0, 20]])[group]
    points[-2:] = [[np.nan, 1], [45, 35]]
    site, shift = np.array(["west", "east", "north"])[group], np.array(["day", "night"])[np.arange(122) % 2]
    return pd.DataFrame(points, columns=["a", "b"]).assign(shift=shift, site=site).to_csv(index=False).encode()


@contextlib.contextmanager
def expect_offline(page, path):
    """A new tab with a saved file in it, which must run without an error and without a server."""
    tab, problems = page.context.new_page(), []
    tab.on("pageerror", problems.append)
    tab.on("request", lambda request: request.url.startswith("http") and problems.append(request.url))
    tab.goto(path.as_uri())
    yield tab
    tab.close()
    assert not problems


def hostile_csv(is_flat=False):
    """Two groups of points. A flat table gives a remark, or as raw columns an error, that quotes its column names."""
    group = np.arange(60) % 2
    x, y = np.random.default_rng(0).normal(size=(2, 60)) + 6 * group
    columns = (x, 2 * x if is_flat else y, np.array(HOSTILE)[2 * group])
    frame = pd.DataFrame(dict(zip(HOSTILE, columns, strict=True))).astype(object)
    frame.iloc[5, 0] = HOSTILE[0]
    return frame.to_csv(index=False).encode()


def expect_nothing_ran(page):
    assert page.evaluate("window.ran") is None
    assert page.locator("[src*=lcviz-trap], [href*=lcviz-trap], mjx-container, .katex").count() == 0
    assert page.evaluate("performance.getEntriesByType('resource').filter((r) => r.name.includes('lcviz-trap'))") == []
