"""A page that is made for sharing holds only what it shows."""

import base64
import re
from pathlib import Path

import numpy as np
import pytest

from lcviz.app.tabs.cluster.options import picture_options
from lcviz.app.tabs.cluster.report import report_page
from lcviz.app.wire.packing import pack, unpack
from lcviz.app.wire.sharing import shareable
from lcviz.cli import main
from tests.app.visitor import FRAME, GROUPS, Visitor

PATIENTS = FRAME[["a", "b"]].assign(
    patient=[f"Secret Name {row}" for row in range(120)],
    ward=np.array(["Secret ward", "secret ward", "Secret wing"])[GROUPS],
)
PATIENTS.loc[7, ["a", "b"]] = 500.25, -400.75
CONTENT = ("Secret study of Dr Who\n\n" + PATIENTS.to_csv(index=False)).encode()


def all_text(page):
    """With whatever the page carries in base64."""
    hidden = [base64.b64decode(text) for text in re.findall(rb'data-records="([^"]*)"', page)]
    return b" ".join([page, *hidden]).decode(errors="ignore")


def listing_of(text):
    """Of the rows that were set aside."""
    return text.split("<h2>Rows that were set aside</h2>")[1].split("<h2>")[0]


@pytest.mark.parametrize("use", ["chosen", "pasted"])
def test_a_report_has_no_name_no_other_cell_of_a_set_aside_row_and_no_copy_of_the_table(use):
    user = Visitor().upload(CONTENT, use=use)
    assert user.clustering().strays[7]
    text = all_text(report_page(user.editor.analysis, user.cluster.result))
    assert "Secret Name" not in text and "Dr Who" not in text and repr(PATIENTS["a"][0].item())[:8] not in text
    assert "500.25" in text and "2 remarks on other cells" in text
    assert "Secret w" not in listing_of(text) and "ward: Secret wing" in text


def test_a_report_names_no_category_that_only_a_few_rows_have():
    wards = PATIENTS["ward"].mask(PATIENTS.index.isin([0, 3, 6, 9]), "Secret rarity")
    user = Visitor().upload(PATIENTS.assign(ward=wards).to_csv(index=False).encode())
    user.clustering()
    text = all_text(report_page(user.editor.analysis, user.cluster.result))
    assert "Secret wing" in text and "Secret rarity" not in text


def test_a_report_names_the_rows_on_request_and_still_has_no_other_column(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_bytes(CONTENT)
    assert main(["cluster", "a.csv", "--row-names", "-o", "named.html"]) == 0
    text = all_text(Path("named.html").read_bytes())
    assert "Secret Name 7" in text and "Secret w" not in listing_of(text)


def test_slides_have_neither_names_nor_labels_nor_a_layer_that_is_off():
    user = Visitor().upload(CONTENT).choose(labels="ward")
    user.clustering()
    options, records = picture_options(user.cluster), user.cluster.playback.records
    assert b"Secret Name" in records[0] and b"Secret w" in records[0] and b'"wrong"' in records[-1]
    plain, named = (b"".join(shareable(options, records, names_rows)[1]) for names_rows in (False, True))
    assert b"Secret" not in plain and b'"wrong"' not in plain
    assert b"Secret Name" in named and b"Secret w" not in named
    assert b'"wrong"' in shareable(options | {"errors": True}, records)[1][-1]
    assert [pack(unpack(record)) for record in records] == records
