"""`lcviz.explore`, from a script and in a real JupyterLab."""

import contextlib
import io
import ipaddress
import os
import queue
import sys
import types
import webbrowser
from urllib.parse import urlsplit

import nbformat
import pandas as pd
import polars as pl
import psutil
import pytest
from playwright.sync_api import expect

import lcviz
from lcviz.app.host.server import free_port
from tests.browser import harness, looking
from tests.browser.files import groups_csv


def test_a_script_gets_the_clusters_on_show_and_only_the_secret_address_answers(browser):
    frame, context, problems = pl.read_csv(groups_csv()), browser.new_context(), []
    app = lcviz.explore(frame, block=False, show=False)
    try:
        address = urlsplit(app.url)
        (listener, *_) = [link for link in psutil.Process().net_connections() if link.laddr.port == address.port]
        assert ipaddress.ip_address(listener.laddr.ip).is_loopback
        for path in ("/", "/ws", "/guess/"):
            answer = context.request.get(f"http://{address.netloc}{path}")
            assert answer.status == 404 and address.path[1:-1] not in answer.text()
        page = harness.open_app(context, app.url, problems)
        expect(page.get_by_role("button", name="Open 3")).to_be_visible()
        assert app.model.n_components_ == 3
        harness.choose(page, "Clusters", "2")
        looking.wait_for(lambda: app.model.n_components_ == 2)
    finally:
        context.close()
        app.close()
    rows = pd.read_csv(io.BytesIO(groups_csv()))[["a", "b"]].dropna()
    assert app.labels[rows.index].tolist() == app.model.predict(rows).tolist()
    (row_with_gap,) = app.labels.drop(rows.index)
    assert row_with_gap in (0, 1) and not problems


@pytest.mark.slow
def test_a_cell_that_is_run_again_gets_its_port_and_the_first_app_keeps_its_result(browser):
    frame = pd.read_csv(io.BytesIO(groups_csv()))
    port = free_port()
    apps = []
    with browser.new_context() as context:
        try:
            for rows in (frame, frame[:-5]):
                apps.append(lcviz.explore(rows, port=port, block=False, show=False))
                page = harness.open_app(context, apps[-1].url, [])
                expect(page.get_by_role("button", name="Open 3")).to_be_visible()
        finally:
            apps[-1].close()
    assert [len(app.labels) for app in apps] == [len(frame), len(frame) - 5]


def test_in_spyder_a_browser_opens_through_a_private_file_that_a_snap_can_see(browser, tmp_path, monkeypatch, capsys):
    opened = queue.Queue()
    monkeypatch.setattr(webbrowser, "open", opened.put)
    monkeypatch.setenv("HOME", str(tmp_path))
    for module in ("ipykernel", "spyder_kernels"):
        monkeypatch.setitem(sys.modules, module, sys.modules.get(module, types.ModuleType(module)))
    with contextlib.closing(lcviz.explore(pd.DataFrame({"a": [1, 2, 4, 8]}))) as app, browser.new_context() as context:
        assert app.url in capsys.readouterr().out and app.url in repr(app) and "hosted notebook" in app._repr_html_()
        (file,) = tmp_path.glob("[!.]*.html")
        assert opened.get(timeout=60) == file.as_uri() and not file.stat().st_mode & 0o077
        assert harness.open_app(context, file.as_uri(), []).url.startswith(app.url) and not file.exists()


@pytest.mark.slow
def test_the_app_and_the_player_show_in_jupyterlab_and_report_to_the_next_cell(browser, tmp_path, monkeypatch):
    (tmp_path / "groups.csv").write_bytes(groups_csv())
    cells = [
        "import lcviz, pandas as pd\napp = lcviz.explore(pd.read_csv('groups.csv'), height=560)\napp",
        "print('found', app.labels.max() + 1, 'of', len(app.labels))",
        "import panel as pn\npn.extension(inline=True)\n"
        "rows = pd.read_csv('groups.csv')[['a', 'b']][:120:3]\n"
        "player = lcviz.watch(lcviz.LogConcaveDensity(), rows)\nplayer",
        "print('on step', player.step)",
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)), metadata=kernel)
    nbformat.write(notebook, tmp_path / "explore.ipynb")
    for folder in ("CONFIG", "DATA", "RUNTIME"):
        monkeypatch.setenv(f"JUPYTER_{folder}_DIR", str(tmp_path / folder))
    options = ["--no-browser", f"--notebook-dir={tmp_path}", "--IdentityProvider.token=test", "--LabApp.news_url=None"]
    options += [
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    options += ["--allow-root"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    with harness.running_server(tmp_path / "log", *options, command=("jupyterlab",)) as server:
        context = browser.new_context(viewport={"width": 1600, "height": 1000})
        page = harness.new_page(context, [])
        page.goto(server.url + "lab/tree/explore.ipynb?token=test")
        expect(page.get_by_text("| Idle")).to_be_visible()
        page.locator(".jp-Cell .cm-content").first.click()
        page.keyboard.press("Shift+Enter")
        expect(page.frame_locator("iframe[title=lcviz]").get_by_role("button", name="Open 3")).to_be_visible()
        page.locator(".jp-Cell .cm-content").nth(1).click()
        page.keyboard.press("Shift+Enter")
        expect(page.locator(".jp-OutputArea").nth(1)).to_contain_text("found 3 of 122")
        page.keyboard.press("Shift+Enter")
        page.locator(".embedded").get_by_role("button", name="Step", exact=True).click()
        expect(page.locator(".embedded .counter")).to_contain_text("step 1 of")
        page.locator(".jp-Cell .cm-content").nth(3).click()
        page.keyboard.press("Shift+Enter")
        expect(page.locator(".jp-OutputArea").nth(3)).to_contain_text("on step 1")
        context.close()
