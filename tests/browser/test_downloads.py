from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageSequence
from playwright.sync_api import expect

import lcviz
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
    drawing = ElementTree.parse(download(page, "SVG", tmp_path))
    assert_plays_offline(page, download(page, "Page for slides", tmp_path))

    open_tab(page, "Run")
    on_screen = pytest.approx(looking.figure(page, "exact log-likelihood"), abs=1e-4)
    assert model.log_likelihood_ == on_screen and table["log_density"].sum() == on_screen
    assert np.isfinite(model.score_samples(draws)).all()
    assert len(drawing.findall(".//{*}path")) > 80 + model.n_pieces_ / 2 and not drawing.findall(".//{*}image")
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
    for label in ("Video", "GIF", "PNG", "Draws (CSV)", "Model (NPZ)"):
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


def test_a_3d_run_is_saved_as_a_picture_and_as_a_page(open_page, tmp_path):
    page = open_page("?dimension=3&size=30&fit.panel=save")
    looking.wait_for_whole_run(page)
    unturned = grey(Image.open(download(page, "PNG", tmp_path)))
    looking.drag(looking.frames(page), (0.4, 0.5), (0.6, 0.5))
    assert unturned.std() > 10 and np.abs(grey(Image.open(download(page, "PNG", tmp_path))) - unturned).mean() > 1
    assert_plays_offline(page, download(page, "Page for slides", tmp_path))


def test_every_tab_saves_its_picture_with_its_key_at_the_chosen_size(open_page, tmp_path):
    page = open_page("?example=iris&pca=3&cluster.k=3")
    signs = {"Fit": "A first guess", "Compare": "How close does", "Cluster": "cluster 3", "Draw": "Draw your own"}
    for title, words in (signs | {"Learn": "never dips below"}).items():
        open_tab(page, title)
        expect(looking.shown(page, words)).to_be_visible()
        expect(looking.frames(page).first).to_be_visible()
        page.get_by_label("Save the picture").locator("visible=true").click()
        page.get_by_label("Width, mm").locator("visible=true").fill("85")
        drawing = ElementTree.parse(download(page, "Save SVG", tmp_path))
        on_screen = looking.picture(page).locator(".key > *").all_inner_texts()
        text = " ".join(each.text or "" for each in drawing.iterfind(".//{*}text"))
        assert drawing.getroot().get("width") == "85mm" and all(entry in text for entry in on_screen)
        assert title != "Fit" or not drawing.findall(".//{*}image")
    page.get_by_label("Save the picture").locator("visible=true").click()
    page.get_by_label("Dots per inch").locator("visible=true").fill("600")
    image = Image.open(download(page, "Save PNG", tmp_path))
    assert (image.width, round(image.info["dpi"][0])) == (round(85 / 25.4 * 600), 600)
