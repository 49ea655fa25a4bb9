import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from lcviz.data.limits import MOST_FILE_BYTES
from tests.browser.files import HOSTILE, expect_nothing_ran, hostile_csv, status, upload
from tests.browser.harness import choose, press
from tests.data.files import CSV, FRAME, POINTS, spelled, written

PREVIEW = "Preview, or correct the reading"


def test_generators_follow_what_is_typed(page):
    field = page.get_by_role("textbox", name="Points")
    for typed, outcome in (("1,200", "1,200 points"), ("lots", "from 2 to 100,000"), ("80", "Normal: 80 points")):
        field.fill(typed)
        field.press("Enter")
        expect(status(page)).to_contain_text(outcome)
    press(page, "Redraw")
    expect(page.get_by_role("textbox", name="Seed")).to_have_value("1")
    choose(page, "Shape", "Regular polygon")
    expect(status(page)).to_have_text("Regular polygon: 25 points in 2-D")


def test_every_encoding_and_format_arrives_intact(page):
    files = {
        "plain.csv": CSV.encode(),
        "marked.csv": CSV.encode("utf-8-sig"),
        "unicode.txt": spelled("\t", ",").replace("\n", "\r\n").encode("utf-16"),
        "windows.csv": spelled(";", ",", ".").encode("windows-1252"),
        "book.xlsx": written(FRAME.to_excel),
        "frame.parquet": written(FRAME.to_parquet),
    }
    press(page, "File")
    for name, content in files.items():
        upload(page, name, content)
        expect(status(page)).to_contain_text(f"{name}: 24 points in 2-D")
        if name == "plain.csv":
            press(page, PREVIEW)
        expect(page.locator(".preview")).to_contain_text(name)
        expect(page.locator(".preview th").nth(-2)).to_contain_text("größe")
        assert [float(cell) for cell in page.locator(".preview td:last-child").all_inner_texts()] == list(POINTS[:, 1])


def test_a_file_of_many_chunks_then_one_over_the_limit(page, tmp_path):
    points = np.random.default_rng(0).normal(size=(1000, 400))
    press(page, "File")
    upload(page, "wide.npy", written(lambda file: np.save(file, points)))
    expect(status(page)).to_contain_text("wide.npy: 1,000 points in 3-D")
    expect(page.get_by_role("group", name="Columns")).to_contain_text("400 of 400")

    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(MOST_FILE_BYTES + 1)
    page.locator("input[type=file]").set_input_files(tmp_path / "huge.csv")
    expect(status(page)).to_contain_text("larger than the limit of 200 MB")
    expect(status(page)).to_contain_text("Still in use: wide.npy")


def test_pasted_cells_are_ambiguous_until_the_reading_is_corrected(page):
    press(page, "File")
    press(page, "paste cells")
    page.get_by_label("Pasted cells").fill("a\tb\n1,234\t4\n2,345\t6\noops\t1\n7,111\t9\n3,222\t1\n")
    press(page, "Use these cells")
    expect(status(page)).to_contain_text("is it 1.234 or 1234?")
    expect(status(page)).to_contain_text("Still in use: Normal")
    press(page, PREVIEW)
    choose(page, "Decimal mark", "point")
    expect(status(page)).to_contain_text("Pasted cells: 4 of 5 rows")
    expect(page.locator(".preview")).to_contain_text("1 row left out: not a number in column 'a': 'oops' (row 4).")
    expect(page.locator(".preview td").nth(1)).to_have_text("1234")
    choose(page, "Rows to skip at the end", "1")
    expect(status(page)).to_contain_text("Pasted cells: 3 of 4 rows")


def test_a_code_is_missing_until_the_box_is_ticked(page):
    press(page, "File")
    upload(page, "coded.csv", (CSV + "-999,4000\n").encode())
    expect(status(page)).to_contain_text("1 row with gaps")
    press(page, PREVIEW)
    expect(page.locator(".preview")).to_contain_text("Took -999 as a code for a missing value in column 'größe'")
    page.get_by_role("checkbox", name="Keep codes").click()
    expect(status(page)).not_to_contain_text("1 row with gaps")
    expect(status(page)).to_contain_text("25 points in 2-D")


def test_columns_weights_and_projection(page):
    press(page, "Example")
    press(page, "PCA")
    picker = page.get_by_role("group", name="Columns")
    expect(picker).to_contain_text("PC144%PC219%")
    weights = page.get_by_role("combobox", name="Weights").bounding_box()
    assert weights["y"] + weights["height"] <= page.viewport_size["height"]
    page.get_by_text("Standardise before PCA").click()
    expect(picker).to_contain_text("PC198%")

    press(page, "File")
    frame = pd.DataFrame(np.random.default_rng(0).uniform(size=(30, 3)), columns=["a", "b", "w"])
    upload(page, "weighted.csv", frame.assign(w=frame["w"].mask(frame.index < 2, 0)).to_csv().encode())
    expect(status(page)).to_contain_text("30 points in 3-D")
    choose(page, "Weights", "w")
    expect(status(page)).to_contain_text("28 of 30 rows in 2-D")
    picker.get_by_role("checkbox", name="a", exact=True).uncheck()
    expect(status(page)).to_contain_text("28 of 30 rows in 1-D")


def test_names_and_cells_stay_text(page):
    press(page, "File")
    upload(page, HOSTILE[0], hostile_csv())
    expect(status(page)).to_contain_text('onerror="window.ran=1">: 59 of 60 rows')
    expect_nothing_ran(page)
    upload(page, HOSTILE[0], hostile_csv(is_flat=True))
    expect(status(page)).to_contain_text("is constant or follows from the others")
    expect_nothing_ran(page)
    press(page, "Raw")
    expect(status(page)).to_contain_text("Still in use")
    expect(page.get_by_role("group", name="Columns")).to_contain_text(HOSTILE[0])
    press(page, PREVIEW)
    expect(page.locator(".preview")).to_contain_text("[link](lcviz-trap)")
    expect_nothing_ran(page)


def test_a_long_table_is_reshaped_with_one_tick(page):
    press(page, "File")
    rows = "".join(f"s{row},ph,{7 + row % 9 / 10}\ns{row},zinc,{50 + row * row % 23}.5\n" for row in range(30))
    upload(page, "long.csv", f"site,analyte,amount\n{rows}".encode())
    expect(page.get_by_text("seems to be in long form").first).to_be_visible()
    press(page, PREVIEW)
    page.get_by_role("checkbox", name="Reshape").click()
    expect(status(page)).to_contain_text("30 points in 2-D")
    page.get_by_role("checkbox", name="Reshape").click()
    expect(status(page)).to_contain_text("60 points in 1-D")


def test_the_preview_has_every_remark_and_the_last_can_be_read(page):
    frame = pd.DataFrame(np.random.default_rng(0).uniform(1, 2, size=(60, 24))).add_prefix("m").astype(object)
    for column in range(24):
        frame.iloc[column, column] = f"oops {column}"
    upload(page, "untidy.csv", frame.to_csv(index=False).encode())
    expect(status(page)).to_contain_text("are in the preview")
    promised = int(re.search(r"(\d+) more", status(page).inner_text())[1]) + 1
    press(page, PREVIEW)
    remarks = page.locator(".preview .remark")
    expect(remarks).to_have_count(promised)
    remarks.last.scroll_into_view_if_needed()
    expect(remarks.last).to_be_in_viewport(ratio=0.99)
