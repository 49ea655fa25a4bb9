"""Makes the manual's pictures from the real app: `python -m assets.make_pictures`. Needs Chromium on PATH."""

import io
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import Page, expect

from tests.browser import harness, looking

ASSETS = Path(__file__).parent
MOST_GIF_BYTES = 2_500_000
_GIF_SIZE = (960, 540)
_GIF_FRAMES = 48
_SETTLING_MS = 900
# Playing at no speed: the cells are drawn between two steps, as in motion, but the clock stands still.
_FREEZE = """(player) => {{
    player.speed = 0;
    player.play();
    player.position = player.stepAfter({share} * player.secondsTo(player.lastStep));
    player.changed();
}}"""


def screenshot(page: Page) -> Image.Image:
    """The window, once the frame that was asked for has been painted."""
    page.mouse.move(0, 760)
    page.wait_for_timeout(_SETTLING_MS)
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def save_still(page: Page, name: str) -> None:
    """In full colour: a palette would lose the faint grid lines."""
    screenshot(page).save(ASSETS / name, optimize=True)


def fit_in_2d(page: Page) -> None:
    """The animation is scrubbed and not played, so that it does not depend on the speed of this machine."""
    looking.skip_to_the_end(page)
    save_still(page, "fit-2d.png")
    frames = []
    for share in np.linspace(0, 1, _GIF_FRAMES):
        looking.on_player(page, "fit", _FREEZE.format(share=share))
        frames.append(screenshot(page))
    harness.press(page, "Skip to the result")
    for view in ("Density", "Tent"):
        harness.press(page, view)
        page.wait_for_timeout(_SETTLING_MS)
        frames.append(screenshot(page))
    save_animation(frames, [1000, *[120] * (_GIF_FRAMES - 2), 1400, 1400, 1800])


def save_animation(frames: list[Image.Image], milliseconds: list[int]) -> None:
    """One palette for all frames, so that only the pixels that change are stored."""
    frames = [frame.resize(_GIF_SIZE, Image.Resampling.LANCZOS) for frame in frames]
    strip = Image.fromarray(np.vstack([frames[3], frames[10], *frames[-3:]]))
    palette = strip.quantize(160, method=Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    path = ASSETS / "fit.gif"
    first.save(path, save_all=True, append_images=rest, duration=milliseconds, loop=0, optimize=True)
    if path.stat().st_size > MOST_GIF_BYTES:
        raise SystemExit(f"{path.name} has {path.stat().st_size:,} bytes. Give it fewer frames or fewer pixels.")


def fit_in_3d(page: Page) -> None:
    """The cells, cut open."""
    looking.skip_to_the_end(page)
    page.wait_for_timeout(2 * _SETTLING_MS)
    save_still(page, "fit-3d.png")


def compare(page: Page) -> None:
    """A finished race, with its certificate."""
    harness.press(page, "Start the race")
    looking.wait_for_whole_run(page, "compare")
    harness.press(page, "Skip to the result")
    expect(looking.shown(page, "the best possible log-likelihood lies between")).to_be_visible()
    save_still(page, "compare.png")


def cluster(page: Page) -> None:
    page.get_by_role("button", name="4 clusters").wait_for()
    page.get_by_text("Checking the clusters").wait_for(state="detached")
    save_still(page, "cluster.png")


def learn(page: Page) -> None:
    """The lesson on mixtures."""
    looking.wait_for(lambda: looking.coloured_share(looking.frames(page).first) > 0.05)
    page.wait_for_timeout(5 * _SETTLING_MS)
    save_still(page, "learn.png")


def first_lesson(page: Page) -> None:
    expect(looking.shown(page, "never dips below")).to_be_visible()
    page.wait_for_timeout(2 * _SETTLING_MS)
    save_still(page, "first-lesson.png")


def main() -> None:
    """Each picture gets a fresh page."""
    links: dict[Callable[[Page], None], str] = {
        fit_in_2d: "",
        fit_in_3d: "?dimension=3&size=300",
        compare: "?tab=compare",
        cluster: "?tab=cluster",
        learn: "?tab=learn&lesson=mixtures",
        first_lesson: "?tab=learn&lesson=log-concave",
    }
    problems: list[str] = []
    with (
        tempfile.TemporaryDirectory() as folder,
        harness.running_server(Path(folder) / "log") as server,
        harness.running_browser() as browser,
    ):
        context = browser.new_context(viewport={"width": 1366, "height": 768})
        for make, link in links.items():
            page = harness.open_app(context, server.url + link, problems)
            make(page)
            page.close()
    if problems:
        raise SystemExit("\n".join(problems))


if __name__ == "__main__":
    main()
