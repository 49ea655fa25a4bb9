from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageColor, ImageSequence
from playwright.sync_api import expect

import lcviz
from lcviz import palette
from tests.browser import looking
from tests.browser.files import expect_offline
from tests.browser.harness import download, open_tab, press

NOTE_LINES = """(list) => {
    window.lines = [];
    new MutationObserver(() => lines.push(list.innerText)).observe(list, { childList: true });
}"""


def assert_plays_offline(page, path):
    with expect_offline(page, path) as slides:
        expect(slides.locator("#caption")).to_contain_text("A first guess")
        looking.wait_for(lambda: looking.coloured_share(slides.locator(".frame")) > 0.02)
        first = slides.locator(".frame").screenshot()
        slides.keyboard.press("End")
        expect(slides.locator("#caption")).to_contain_text("Converged")
        looking.wait_for(lambda: slides.locator(".frame").screenshot() != first)


def grey(image):
    return np.asarray(image.convert("L"), dtype=float)


def test_every_download_holds_what_is_on_screen(open_page, tmp_path, monkeypatch, capsys):
    page = open_page("?size=80&fit.panel=save")
    # Nothing has been played: asking for the model shows the result.
    model = lcviz.load(download(page, "Model (NPZ)", tmp_path))
    table = pd.read_csv(download(page, "Densities (CSV)", tmp_path))
    draws = pd.read_csv(download(page, "Draws (CSV)", tmp_path))
    assert pd.read_csv(download(page, "Cells (CSV)", tmp_path))["cell"].max() == len(model.cells())
    script = download(page, "Python script", tmp_path)
    assert grey(Image.open(download(page, "PNG", tmp_path))).std() > 10
    assert grey(Image.open(download(page, "Screenshot", tmp_path))).std() > 10
    assert download(page, "PDF", tmp_path).read_bytes().startswith(b"%PDF")
    drawing = ElementTree.parse(download(page, "SVG", tmp_path))
    assert_plays_offline(page, download(page, "Page for slides", tmp_path))

    open_tab(page, "Run")
    on_screen = pytest.approx(looking.figure(page, "exact log-likelihood"), abs=1e-4)
    assert model.log_likelihood_ == on_screen and table["log_density"].sum() == on_screen
    assert np.isfinite(model.score_samples(draws)).all()
    assert len(drawing.findall(".//{*}path")) > len(model.cells()) and len(drawing.findall(".//{*}use")) > 80
    monkeypatch.chdir(tmp_path)
    exec(script.read_text(encoding="utf-8"), {"__name__": "__main__"})
    assert float(capsys.readouterr().out.split()[1]) == on_screen


def test_a_run_is_saved_as_a_gif_and_as_a_video_while_all_else_goes_on(open_page, tmp_path):
    page = open_page("?size=20&fit.panel=save")
    page.get_by_label("Speed").select_option("4")
    # A file may be made before the next look at the page, so the lines are noted as they come.
    page.locator(".exports").evaluate(NOTE_LINES)
    files = {}
    page.on("download", lambda file: files.update({file.suggested_filename.split(".")[-1]: file}))
    for label in ("Video", "GIF", "Screenshot", "Draws (CSV)", "Model (NPZ)"):
        press(page, label)
    page.wait_for_function("lines.some((line) => line.includes('Making the GIF'))")
    press(page, "3-D")  # Each is of the run as it was when it was asked for.
    while len(files) < 5:
        page.wait_for_event("download")
    frames = [grey(frame) for frame in ImageSequence.Iterator(Image.open(files["gif"].path()))]
    assert len(frames) > 10 and frames[-1].std() > 10 and np.abs(frames[0] - frames[-1]).mean() > 0.5
    (kind,) = files.keys() - {"gif", "png", "csv", "npz"}
    files[kind].save_as(video := tmp_path / f"run.{kind}")
    with expect_offline(page, video) as viewer:
        viewer.wait_for_function("document.querySelector('video')?.videoWidth > 500")


def test_a_gif_keeps_the_red_of_the_few_crosses_that_mark_pruning(open_page, tmp_path):
    page = open_page("?size=20&fit.panel=save")
    page.get_by_label("Speed").select_option("4")
    gif = Image.open(download(page, "GIF", tmp_path))
    red_pixels = []
    for frame in ImageSequence.Iterator(gif):
        above_the_key = np.asarray(frame.convert("RGB"), dtype=int)[:500]
        red_pixels.append((np.abs(above_the_key - ImageColor.getrgb(palette.RED)).max(axis=2) < 20).sum())
    assert max(red_pixels) > 20 and red_pixels[-1] == 0


def test_a_3d_run_is_saved_as_a_picture_and_as_a_page(open_page, tmp_path):
    page = open_page("?dimension=3&size=30&fit.panel=save")
    looking.wait_for_whole_run(page)
    unturned = grey(Image.open(download(page, "Screenshot", tmp_path)))
    looking.drag(looking.frames(page), (0.4, 0.5), (0.6, 0.5))
    turned = grey(Image.open(download(page, "Screenshot", tmp_path)))
    assert unturned.std() > 10 and np.abs(turned - unturned).mean() > 1
    assert_plays_offline(page, download(page, "Page for slides", tmp_path))


def save_from_the_corner(page, button, folder):
    page.get_by_label("Save the picture").locator("visible=true").click()
    return download(page, button, folder)


def test_each_tab_saves_a_figure_at_the_chosen_size_and_a_lesson_a_screenshot(open_page, tmp_path):
    page = open_page("?example=iris&pca=1&cluster.k=3&draw.dimension=2")
    corner = page.get_by_label("Save the picture").locator("visible=true")
    corner.click()
    page.get_by_label("Width, mm").locator("visible=true").fill("120")
    page.get_by_label("Dots per inch").locator("visible=true").fill("200")
    corner.click()

    def words_of_the_figure():
        drawing = ElementTree.parse(save_from_the_corner(page, "Save SVG", tmp_path))
        assert float(drawing.getroot().get("width").removesuffix("pt")) == pytest.approx(120 / 25.4 * 72)
        return {each.text.strip() for each in drawing.iterfind(".//{*}text")}

    assert {"PC1", "estimate", "50%"} <= words_of_the_figure()
    image = Image.open(save_from_the_corner(page, "Save PNG", tmp_path))
    assert (image.width, image.info["dpi"][0]) == pytest.approx((120 / 25.4 * 200, 200), abs=1)

    open_tab(page, "Compare")
    expect(looking.shown(page, "How close does")).to_be_visible()
    corner.click()
    press(page, "Save SVG")
    expect(looking.shown(page, "Start the race first")).to_be_visible()
    press(page, "Start the race")
    assert {"Iris", "sparse", "triangulated", "active-set"} <= words_of_the_figure()

    open_tab(page, "Cluster")
    expect(looking.shown(page, "cluster 3")).to_be_visible()
    assert {"cluster 1", "cluster 3", "boundary"} <= words_of_the_figure()

    open_tab(page, "Draw")
    press(page, "Add 20 at random")
    expect(looking.shown(page, "hyperplanes")).to_be_visible()
    assert {"x1", "x2", "density"} <= words_of_the_figure()

    open_tab(page, "Learn")
    expect(looking.shown(page, "never dips below")).to_be_visible()
    expect(looking.frames(page).first).to_be_visible()
    image = Image.open(save_from_the_corner(page, "Save a screenshot", tmp_path))
    assert image.width == round(120 / 25.4 * 200) and grey(image).std() > 10


def test_a_side_panels_chart_takes_the_colours_of_the_theme(open_page):
    page = open_page("?tab=cluster&example=iris&pca=2&cluster.k=3&cluster.panel=components")
    label = page.locator("svg.still").get_by_text("principal component")
    expect(label).to_have_css("fill", "rgb(28, 39, 51)")
    press(page, "Dark")
    expect(label).to_have_css("fill", "rgb(238, 241, 245)")
    page.evaluate("localStorage.clear()")


@pytest.mark.slow
def test_slides_keep_the_camera_and_a_double_click_makes_one_video(open_page, tmp_path):
    page = open_page("?dimension=3&size=30&fit.panel=save")
    looking.wait_for_whole_run(page)
    views = "({ cameraViews }) => cameraViews()"
    before = looking.in_module(page, "draw/optics.js", views)
    looking.drag(looking.frames(page), (0.5, 0.5), (0.7, 0.6))
    turned = looking.in_module(page, "draw/optics.js", views)
    assert turned != before
    with expect_offline(page, download(page, "Page for slides", tmp_path)) as slides:
        expect(slides.locator("#caption")).to_contain_text("A first guess")
        assert looking.in_module(slides, "draw/optics.js", views) == turned
    page.get_by_role("button", name="Video", exact=True).dblclick()
    expect(page.locator(".saving").first).to_be_visible()
    page.wait_for_timeout(500)
    assert page.locator(".saving").count() == 1
