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
MOST_GIF_BYTES = 2_000_000
_GIF_SIZE = (1024, 576)
_GIF_FRAMES = 30
_SETTLING_MS = 900


def screenshot(page: Page) -> Image.Image:
    """The window, once the frame that was asked for has been painted."""
    page.mouse.move(0, 760)
    page.wait_for_timeout(_SETTLING_MS)
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def save_still(page: Page, name: str) -> None:
    """In full colour: a palette would lose the faint grid lines."""
    screenshot(page).save(ASSETS / name, optimize=True)


def skip_to_the_result(page: Page) -> None:
    """Run the solver to its end."""
    looking.wait_for_first_frame(page)
    harness.press(page, "Skip to the result")
    looking.wait_for_result(page)


def fit_in_2d(page: Page) -> None:
    """The animation is scrubbed and not played, so that it does not depend on the speed of this machine."""
    skip_to_the_result(page)
    save_still(page, "fit-2d.png")
    frames = []
    for fraction in np.linspace(0, 1, _GIF_FRAMES):
        seek = "(slider, value) => { slider.value = value; slider.oninput(); }"
        page.get_by_label("Position in the run").evaluate(seek, fraction)
        frames.append(screenshot(page))
    harness.press(page, "Density")
    looking.wait_for_rows(page, "shades", "end")
    frames.append(screenshot(page))
    harness.press(page, "Tent")
    looking.wait_for_traces(looking.scenes(page), "mesh3d")
    frames.append(screenshot(page))
    save_animation(frames, [1200, *[200] * (_GIF_FRAMES - 2), 1500, 1500, 1800])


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
    looking.use_sample(page, 3, 300)
    skip_to_the_result(page)
    page.wait_for_timeout(2 * _SETTLING_MS)
    save_still(page, "fit-3d.png")


def compare(page: Page) -> None:
    """A finished race, with its certificate."""
    harness.open_tab(page, "Compare")
    harness.press(page, "Start the race")
    expect(looking.shown(page, "the optimum lies between")).to_be_visible()
    expect(page.get_by_role("button", name="Start the race")).to_be_visible()
    page.wait_for_timeout(_SETTLING_MS)
    save_still(page, "compare.png")


def main() -> None:
    """Each picture gets a fresh page."""
    makers: list[Callable[[Page], None]] = [fit_in_2d, fit_in_3d, compare]
    problems: list[str] = []
    with (
        tempfile.TemporaryDirectory() as folder,
        harness.running_server(Path(folder) / "log") as server,
        harness.running_browser() as browser,
    ):
        context = browser.new_context(viewport={"width": 1366, "height": 768})
        for make in makers:
            page = harness.open_app(context, server.url, problems)
            make(page)
            page.close()
    if problems:
        raise SystemExit("\n".join(problems))


if __name__ == "__main__":
    main()
