"""How soon the estimate follows a drawn point, timed in the browser: `python -m tests.benchmarks.drawing`.

The clock runs from the pointer's move to the painting of the estimate that it gave.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

from lcviz.app.tabs.draw.state import SPRINKLED
from tests.browser import handling, harness, looking

POINTS = 100
MOVES = 30
PROMISED_MS = 200

_TIME_THE_MOVES = """(figure) => {
    let [painted, moved] = [figure.picture, null];
    window.delays = [];
    addEventListener("pointermove", (event) => event.buttons && (moved ??= event.timeStamp), true);
    (function look() {
        if (painted !== (painted = figure.picture) && moved !== null) {
            delays.push(performance.now() - moved);
            moved = null;
        }
        requestAnimationFrame(look);
    })();
}"""


def delays(page):
    """Milliseconds, for each move of one point in a long drag."""
    for count in range(SPRINKLED, POINTS + 1, SPRINKLED):
        harness.press(page, f"Add {SPRINKLED} at random")
        expect(handling.reading(page, "points")).to_have_text(str(count))
    looking.picture(page).evaluate(_TIME_THE_MOVES)
    handling.handles(page).last.hover()
    page.mouse.down()
    for move, place in enumerate(np.random.default_rng(0).uniform(0.1, 0.9, (MOVES, 2))):
        page.mouse.move(*handling.pixel(page, *place))
        page.wait_for_function(f"delays.length > {move}", polling=100)
    page.mouse.up()
    return np.array(page.evaluate("delays"))


def main():
    problems, medians = [], []
    with (
        tempfile.TemporaryDirectory() as folder,
        harness.running_server(Path(folder) / "server.log") as server,
        harness.running_browser() as browser,
    ):
        context = browser.new_context(viewport={"width": 1366, "height": 768})
        for dimension in (1, 2):
            page = harness.open_app(context, f"{server.url}?tab=draw&draw.dimension={dimension}", problems)
            median, slow = np.percentile(delays(page), [50, 90])
            print(f"{dimension}-D, {POINTS} points: median {median:.0f} ms, 90% within {slow:.0f} ms")
            medians.append(median)
            page.close()
    if problems or max(medians) > PROMISED_MS:
        sys.exit("\n".join(problems) or f"Slower than the promised {PROMISED_MS} ms.")


if __name__ == "__main__":
    main()
