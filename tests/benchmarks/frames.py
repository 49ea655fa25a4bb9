"""Frames a second of the Fit tab, and what playing costs the server: `python -m tests.benchmarks.frames`.

Play is pressed at normal speed as soon as the first frame shows. A frame counts if the picture is a new one.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from tests.browser import harness, looking

# Dimension, points, and the share of the idle page's frame rate that is promised.
CASES = [(1, 500, 0.75), (2, 500, 0.75), (3, 300, 0.4), (2, 100_000, 0), (3, 100_000, 0)]
MOST_REPLAY_LOAD = 0.04

_IDLE_RATE = """() => new Promise((done) => {
    const times = [];
    const note = (time) => (times.push(time) <= 90 ? requestAnimationFrame(note) : done(90_000 / (time - times[0])));
    requestAnimationFrame(note);
})"""
_PLAY = """(figure) => new Promise((done) => {
    const button = figure.parentElement.querySelector(".primary"), times = [];
    let last;
    function note(time) {
        if (last !== (last = figure.picture)) times.push(time / 1000);
        button.textContent === "Pause" ? requestAnimationFrame(note) : done(times);
    }
    button.click();
    requestAnimationFrame(note);
})"""


def processor_seconds(server):
    return sum(psutil.Process(server.pid).cpu_times()[:2])


def measure(context, server, query, problems):
    """The frames' times in a first playing, the idle rate, the server's seconds so far, and its load in a replay."""
    before = processor_seconds(server)
    page = harness.open_app(context, server.url + query, problems)
    looking.wait_for_first_frame(page)
    times = np.array(looking.picture(page).evaluate(_PLAY))
    played = processor_seconds(server)
    began = time.monotonic()
    looking.picture(page).evaluate(_PLAY)
    load = (processor_seconds(server) - played) / (time.monotonic() - began)
    idle = page.evaluate(_IDLE_RATE)
    page.close()
    return times - times[0], idle, played - before, load


def main():
    problems = []
    print(
        f"{'case':<17}{'frames/s':>9}{'first s':>9}{'worst s':>9}{'idle':>6}{'server, page and run':>22}{'replay':>8}"
    )
    with (
        tempfile.TemporaryDirectory() as folder,
        harness.running_server(Path(folder) / "log") as server,
        harness.running_browser() as browser,
    ):
        context = browser.new_context(viewport={"width": 1366, "height": 768})
        for dimension in (1, 2, 3):  # Loads the kernels.
            page = harness.open_app(context, f"{server.url}?dimension={dimension}&seed=1", problems)
            looking.skip_to_the_end(page)
            page.close()
        while psutil.Process(server.pid).cpu_percent(2) > 5:
            pass
        for dimension, size, share in CASES:
            times, idle, seconds, load = measure(context, server, f"?dimension={dimension}&size={size}", problems)
            rate, counts = (len(times) - 1) / times[-1], np.histogram(times, np.arange(0, times[-1], 1.0))[0]
            case = f"{dimension}-D, n = {size}"
            print(f"{case:<17}{rate:>9.1f}{counts[0]:>9}{counts.min():>9}{idle:>6.0f}{seconds:>20.2f} s{load:>8.1%}")
            if min(rate, counts[0]) < share * idle or load > MOST_REPLAY_LOAD:
                problems.append(f"{case} misses its target.")
    print(*problems, sep="\n")
    return int(bool(problems))


if __name__ == "__main__":
    sys.exit(main())
