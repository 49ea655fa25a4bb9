"""Work that outlasts a refused file, a reload and the page itself."""

import pytest
from playwright.sync_api import expect

from tests.browser.files import groups_csv, hostile_csv, status, upload
from tests.browser.harness import download, press
from tests.browser.looking import expect_key, shown


@pytest.mark.slow
def test_names_outlast_other_files_and_a_reload_and_go_on_in_a_colleagues_page(open_page, tmp_path):
    page = open_page("?tab=cluster")
    upload(page, "mine.csv", groups_csv())
    expect(status(page)).to_contain_text("mine.csv")
    page.get_by_role("textbox", name="Name of 3").fill("eastern")
    page.keyboard.press("Enter")
    expect_key(page, "eastern")
    upload(page, "second.csv", hostile_csv())
    expect(shown(page, "Your pins, names and parts belong to 'mine.csv'")).to_be_visible()
    upload(page, "photo.png", bytes(range(256)))
    expect(status(page)).to_contain_text("Still in use: second.csv")

    page.reload()
    expect(status(page)).to_contain_text("second.csv: 59")
    press(page, "Undo")
    expect_key(page, "eastern")
    path = download(page, "Save analysis", tmp_path)
    assert path.name == "mine.lcviz"

    colleague = open_page()
    upload(colleague, path.name, path.read_bytes())
    expect_key(colleague, "eastern")
    expect(colleague.get_by_role("textbox", name="Name of 3")).to_have_value("eastern")
