"""The app's features, each on a small input and on one ten times as large, in a real server and a real browser."""

import os
import tempfile
import time
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import psutil

from tests.benchmarks.frames import processor_seconds
from tests.benchmarks.measuring import print_row
from tests.browser import harness, looking

_SEED = 71
_IDLE_PERCENT = 10  # Of one core


class Feature(NamedTuple):
    rows: int  # Of the small input
    columns: int
    tab: str
    generator: str


class Cost(NamedTuple):
    processor_seconds: float  # Of the server, until it is idle again. So they include what follows the picture.
    wall_seconds: float  # From the request for the page until the last step is on show


FEATURES = {
    "The app's 2-D fit": Feature(10_000, 2, "fit", "normal"),
    "The app's 3-D fit": Feature(10_000, 3, "fit", "normal"),
    "The app's Compare": Feature(30, 2, "compare", "normal"),
    "The app's Cluster": Feature(1000, 2, "cluster", "skewed-clusters"),
}


def measure(checkout, names=tuple(FEATURES)):
    """For each feature's name, the `Cost` of its small input and that of its large one."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (folder / "lcviz_core").symlink_to(checkout / "core")
        with (
            mock.patch.dict(os.environ, {"PYTHONPATH": os.pathsep.join([str(checkout), temporary])}),
            mock.patch.object(harness, "ROOT", checkout),
            harness.running_server(folder / "log") as server,
            harness.running_browser() as browser,
        ):
            context = browser.new_context(viewport={"width": 1366, "height": 768})
            return {name: _small_and_large(context, server, FEATURES[name]) for name in names}


def _small_and_large(context, server, feature):
    # The first visit loads the kernels. It has another seed, since the server would reuse an equal run.
    _visit(context, server, feature, min(feature.rows, 300), seed=1)
    return [_visit(context, server, feature, rows, _SEED) for rows in (feature.rows, 10 * feature.rows)]


def _visit(context, server, feature, rows, seed):
    query = f"?tab={feature.tab}&generator={feature.generator}&dimension={feature.columns}&size={rows}&seed={seed}"
    problems = []
    used_before = processor_seconds(server)
    start = time.perf_counter()
    page = harness.open_app(context, server.url + query, problems)
    if feature.tab == "compare":
        harness.press(page, "Start the race")
    looking.wait_for(
        lambda: looking.on_player(page, feature.tab, "(player) => player.complete && player.frames.length")
    )
    if not _is_at_end(page, feature):
        harness.press(page, "Skip to the result")
    looking.wait_for(lambda: _is_at_end(page, feature))
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    wall_seconds = time.perf_counter() - start
    while psutil.Process(server.pid).cpu_percent(0.5) > _IDLE_PERCENT:
        pass
    cost = Cost(processor_seconds(server) - used_before, wall_seconds)
    page.close()
    if problems:
        raise RuntimeError("\n".join(problems))
    return cost


def _is_at_end(page, feature):
    return looking.on_player(page, feature.tab, "(player) => player.atEnd")


def report(words, against):
    """Of the features whose names hold one of the words, or of all. `against` is another checkout, or None."""
    names = [name for name in FEATURES if not words or any(word in name for word in words)]
    if not names:
        return
    checkouts = [harness.ROOT, *([against.resolve()] if against else [])]
    ours, *others = (measure(checkout, names) for checkout in checkouts)
    headings = ["Speed-up of the server", "Speed-up to the picture"] if against else []
    print_row("Feature", "Small input", "The server's seconds", "Seconds to the picture", *headings, header=True)
    for name in names:
        figures = [
            *np.transpose(ours[name]),
            *(row for other in others for row in np.divide(other[name], ours[name]).T),
        ]
        cells = (f"{small:.1f}; {large:.1f}" for small, large in figures)
        print_row(name, f"{FEATURES[name].rows:,} by {FEATURES[name].columns}", *cells)
