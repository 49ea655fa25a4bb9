"""A short pass through the app in Firefox and in WebKit, which is Safari's engine. Selenium drives both."""

import base64
import contextlib
import io
import os
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from selenium import webdriver
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import WebDriverWait

from tests.browser import harness
from tests.browser.files import groups_csv

# WebDriver's own search does not enter shadow roots.
FIND = """const [selector, text, isHidden] = arguments;
const within = (root) => [...root.querySelectorAll("*")].flatMap((each) =>
    [...(each.matches(selector) ? [each] : []), ...(each.shadowRoot ? within(each.shadowRoot) : [])]);
const words = (each) => `${each.textContent} ${each.ariaLabel}`;
return within(document).find((each) => (isHidden || each.getClientRects().length) && words(each).includes(text));"""
WATCH = """window.problems = [];
addEventListener("error", (event) => problems.push(event.message));
addEventListener("unhandledrejection", (event) => problems.push(String(event.reason)));
Object.defineProperty(navigator, "clipboard", { value: undefined });  // As over plain HTTP
const address = URL.createObjectURL;
URL.createObjectURL = (blob) => address((window.saved = blob));"""
SAVED = """const reader = new FileReader();
reader.onload = () => arguments[0](reader.result.split(",").at(-1));
reader.readAsDataURL(saved);"""
CAN_RECORD = "return ['video/webm', 'video/mp4'].some((type) => MediaRecorder.isTypeSupported(type))"
VIDEO_WIDTH = """const video = document.createElement("video");
video.onloadedmetadata = video.onerror = () => arguments[0](video.videoWidth);
video.src = URL.createObjectURL(saved);"""


def coloured_share(image):
    return (np.ptp(np.asarray(image.convert("RGB")), axis=2) > 15).mean()


@contextlib.contextmanager
def firefox(folder):
    options = webdriver.FirefoxOptions()
    options.binary_location = harness.needed("Firefox", "firefox-esr", "firefox")
    options.add_argument("--headless")
    options.set_preference("browser.download.folderList", 2)
    options.set_preference("browser.download.dir", str(folder))
    # Selenium would download a driver if it were given none.
    service = webdriver.FirefoxService(harness.needed("Firefox's driver, geckodriver,", "geckodriver"))
    with webdriver.Firefox(options, service) as driver:
        yield driver


@contextlib.contextmanager
def webkit(folder):
    driver_path, screen = harness.needed("WebKit's driver", "WebKitWebDriver"), harness.needed("Xvfb", "Xvfb")
    options = webdriver.WebKitGTKOptions()
    options.binary_location = str(next(Path("/usr/lib").glob("*/webkit2gtk-*/MiniBrowser")))
    options.add_argument("--automation")
    command = [screen, "-displayfd", "1", "-screen", "0", "1366x900x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as display:
        try:
            environment = os.environ | {"DISPLAY": f":{display.stdout.readline().strip()}", "HOME": str(folder)}
            with webdriver.WebKitGTK(options, webdriver.WebKitGTKService(driver_path, env=environment)) as driver:
                yield driver
        finally:
            display.terminate()


@pytest.mark.slow
@pytest.mark.parametrize("start", [firefox, webkit])
def test_it_loads_plays_takes_a_file_saves_each_picture_and_copies_a_link(start, server, tmp_path, monkeypatch):
    monkeypatch.setenv("SE_AVOID_STATS", "true")
    with start(tmp_path) as driver:
        waiting = WebDriverWait(driver, harness.PATIENCE_MS / 1000, poll_frequency=0.1)

        def find(selector, text="", is_hidden=False):
            return waiting.until(lambda _: driver.execute_script(FIND, selector, text, is_hidden), f"No {text!r}")

        def press(text):
            find("button, [role=tab]", text).click()

        def save(label):
            driver.execute_script("window.saved = null")
            find(".controls > button", label).click()
            waiting.until(lambda _: driver.execute_script("return Boolean(saved)"), f"No {label}")
            return io.BytesIO(base64.b64decode(driver.execute_async_script(SAVED)))

        driver.set_window_size(1366, 860)
        driver.get(server.url + "?size=30")
        driver.execute_script(WATCH)
        find("div, p", "A first guess")
        driver.execute_script(
            "arguments[0].value = 4; arguments[0].dispatchEvent(new Event('change'))", find("select", "Speed")
        )
        press("Play")
        find("dt", "exact log-likelihood")

        press("Copy link")
        find("button", "Copied")
        driver.execute_script("document.body.append(Object.assign(document.createElement('textarea'), {id: 'pad'}))")
        (pad := find("#pad")).send_keys(Keys.CONTROL, "v")
        waiting.until(lambda _: pad.get_property("value"))
        assert pad.get_property("value") == f"{server.url}?tab=fit&generator=normal&dimension=2&size=30&seed=0"

        find("[role=tab]", "Save").click()
        assert coloured_share(Image.open(save("Screenshot"))) > 0.1
        assert coloured_share(Image.open(save("PNG"))) > 0.1
        assert len(ElementTree.parse(save("SVG")).findall(".//{*}path")) > 10
        assert save("PDF").read().startswith(b"%PDF")
        # Firefox has opened the PDF in a new tab, so it makes the GIF in a hidden one.
        gif = Image.open(save("GIF"))
        first = np.asarray(gif.convert("RGB"))
        gif.seek(gif.n_frames - 1)
        assert coloured_share(gif) > 0.1 and (np.asarray(gif.convert("RGB")) != first).mean() > 0.01
        driver.switch_to.window(driver.current_window_handle)
        if driver.execute_script(CAN_RECORD):
            save("Video")
            assert driver.execute_async_script(VIDEO_WIDTH) == 800
        else:
            find(".controls > button", "Video").click()
            find(".saving", "This browser cannot record video. Save a GIF instead.")
        (slides := tmp_path / "slides.html").write_bytes(save("Page for slides").read())

        (tmp_path / "groups.csv").write_bytes(groups_csv())
        find("input[type=file]", is_hidden=True).send_keys(str(tmp_path / "groups.csv"))
        find(".card.status", "groups.csv")
        press("Cluster")
        find("select", "Auto: 3")
        press("Learn")
        find(".formula .katex-html")
        find(".key", "estimate from 500 points")
        assert driver.execute_script("return problems") == []

        driver.get(slides.as_uri())
        find("#caption", "A first guess")
        waiting.until(lambda _: coloured_share(Image.open(io.BytesIO(driver.get_screenshot_as_png()))) > 0.05)
