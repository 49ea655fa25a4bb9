import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

import lcviz
from tests.browser import looking
from tests.browser.harness import open_tab, press


def download(page, label, folder):
    with page.expect_download() as started:
        press(page, label)
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def assert_plays_offline(page, path):
    slides, problems = page.context.new_page(), []
    slides.on("pageerror", problems.append)
    slides.on("request", lambda request: request.url.startswith("http") and problems.append(request.url))
    slides.goto(path.as_uri())
    expect(slides.locator("#caption")).to_contain_text("A first guess")
    first = slides.locator("#picture").screenshot()
    slides.get_by_label("Position in the run").press("End")
    expect(slides.locator("#caption")).to_contain_text("Converged")
    slides.wait_for_timeout(300)
    assert slides.locator("#picture").screenshot() != first
    assert not problems


def assert_is_a_picture(path):
    assert np.asarray(Image.open(path).convert("L")).std() > 10


def test_every_download_holds_what_is_on_screen(page, tmp_path):
    looking.use_sample(page, 2, 80)
    open_tab(page, "Save")
    # Nothing has been played: asking for the model runs the fit.
    model = lcviz.load(download(page, "Model (NPZ)", tmp_path))
    table = pd.read_csv(download(page, "Densities (CSV)", tmp_path))
    draws = pd.read_csv(download(page, "Draws (CSV)", tmp_path))
    script = download(page, "Python script", tmp_path)
    assert_is_a_picture(download(page, "PNG", tmp_path))
    drawing = ElementTree.parse(download(page, "SVG", tmp_path))
    assert_plays_offline(page, download(page, "Page for slides", tmp_path))

    open_tab(page, "Run")
    on_screen = pytest.approx(looking.figure(page, "exact log-likelihood"), abs=1e-4)
    assert model.log_likelihood_ == on_screen and table["log_density"].sum() == on_screen
    assert np.isfinite(model.score_samples(draws)).all()
    assert len(drawing.findall(".//{*}path")) > 80 + model.n_pieces_ / 2 and not drawing.findall(".//{*}image")
    printed = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert float(printed.split()[1]) == on_screen and (tmp_path / "lcviz-fit.html").exists()


def test_a_3d_run_is_saved_as_a_picture_and_as_a_page(page, tmp_path):
    looking.use_sample(page, 3, 30)
    looking.wait_for_traces(looking.scenes(page), "mesh3d")
    open_tab(page, "Save")
    assert_is_a_picture(picture := download(page, "PNG", tmp_path))
    unturned = picture.read_bytes()
    looking.drag(looking.scenes(page))
    assert download(page, "PNG", tmp_path).read_bytes() != unturned
    assert_plays_offline(page, download(page, "Page for slides", tmp_path))
