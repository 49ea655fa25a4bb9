"""Frames a second of the Fit tab, counted in the browser: `python -m tests.benchmarks.frames`.

A frame counts when the picture has been painted with cells that it did not have before.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.browser import harness, looking

# Dimension, points, and the frames a second that are promised at 4x speed.
CASES = [(2, 500, 15), (3, 300, 5), (2, 100_000, 10), (3, 100_000, 5)]

_COUNT_FLAT = """() => {
    const source = Bokeh.documents[0].get_model_by_name("cells drawn");
    const draws = (view) => view.repainted && view.model.renderers.some((renderer) => renderer.data_source === source);
    let painted = source.data;
    window.frameTimes = [];
    [...Bokeh.index.query(draws)][0].repainted.connect(() => {
        if (source.data !== painted) frameTimes.push(performance.now());
        painted = source.data;
    });
}"""
_COUNT_SOLID = """(plot) => {
    window.frameTimes = [];
    new MutationObserver(() => frameTimes.push(performance.now())).observe(plot, { attributeFilter: ["data-frames"] });
}"""


def start_counting(page, dimension):
    looking.wait_for_first_frame(page)
    if dimension == 3:
        looking.wait_for_traces(looking.scenes(page), "mesh3d")
        looking.scenes(page).evaluate(_COUNT_SOLID)
    else:
        looking.wait_for_rows(page, "cells", "end")
        page.evaluate(_COUNT_FLAT)


def frame_times(page, speed):
    """When each frame of one playing was painted, in seconds."""
    harness.press(page, "Reset")
    page.wait_for_timeout(2000)
    page.evaluate("frameTimes.length = 0")
    looking.play_to_the_end(page, speed)
    return np.array(page.evaluate("frameTimes")) / 1000


def main():
    problems, missed = [], False
    print("Normal speed starts at 2 steps a second, beside the solver. The replay at 4x always has a new step to draw.")
    print(f"{'case':<16}{'speed':>6}{'frames':>8}{'seconds':>9}{'frames/s':>10}{'worst second':>14}{'target':>8}")
    with (
        tempfile.TemporaryDirectory() as folder,
        harness.running_server(Path(folder) / "log") as server,
        harness.running_browser() as browser,
    ):
        context = browser.new_context(viewport={"width": 1366, "height": 768})
        for dimension, size, target in CASES:
            page = harness.open_app(context, f"{server.url}?dimension={dimension}&size={size}", problems)
            start_counting(page, dimension)
            for speed in ("1", "4"):
                times = frame_times(page, speed)
                seconds = times[-1] - times[0]
                rate = (len(times) - 1) / seconds
                worst = np.histogram(times, np.arange(times[0], times[-1], 1.0))[0].min()
                missed |= speed == "4" and rate < target
                case = f"{dimension}-D, n = {size}"
                print(f"{case:<16}{speed + 'x':>6}{len(times):>8}{seconds:>9.1f}{rate:>10.1f}{worst:>14}{target:>8}")
            page.close()
    print(*problems, sep="\n")
    return int(missed or bool(problems))


if __name__ == "__main__":
    sys.exit(main())
