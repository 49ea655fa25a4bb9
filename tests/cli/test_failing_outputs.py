"""One output that fails costs only itself."""

import errno
import json
import tempfile
from pathlib import Path

import pandas as pd
import pytest

from lcviz.cli import outputs, report
from lcviz.data import export
from lcviz.data.errors import TableError

FAILURES = [OSError(errno.ENOSPC, "No space left"), MemoryError(), KeyError("odd"), TableError("Too long.")]


@pytest.mark.parametrize("failure", FAILURES, ids=lambda failure: type(failure).__name__)
@pytest.mark.parametrize(
    "command", ["fit people.csv --columns age --json", "score m.npz people.csv --json", "sample m.npz"]
)
def test_the_other_files_and_the_result_survive_a_failed_maker(command, failure, people, lcviz, monkeypatch):
    def fail(_):
        raise failure

    assert lcviz("fit people.csv --columns age -o m.npz").status == 0
    monkeypatch.setattr(export, "workbook_bytes", fail)
    status, out, err = lcviz(f"{command} -o first.csv -o bad.xlsx -o last.tsv -o worse.xlsx")
    assert status == 2
    assert pd.read_csv("first.csv").equals(pd.read_csv("last.tsv", sep="\t"))
    assert not list(Path().glob("*.xlsx"))
    assert "wrote last.tsv" in err
    assert [line.split("'")[1] for line in err.splitlines() if "error: Cannot make" in line] == [
        "bad.xlsx",
        "worse.xlsx",
    ]
    if "--json" in command:
        assert json.loads(out)["n"] == 80


def test_the_notes_and_the_result_survive_a_failed_figure_and_a_full_disk(people, lcviz, monkeypatch):
    def write(path, content):
        if path.name == "full.csv":
            raise TableError("Cannot write 'full.csv': No space left on device.")
        path.write_bytes(content)

    monkeypatch.setattr(report, "write_whole", write)
    monkeypatch.setattr(outputs.rendering, "figure_bytes", lambda *_: 1 / 0)
    status, out, err = lcviz("fit people.csv --columns age -o a.pdf -o full.csv -o a.json")
    assert (status, err.count("error: ")) == (2, 2)
    assert "Log-likelihood" in out and "fitted in" in err
    assert json.loads(Path("a.json").read_text())["n"] == 80


def test_a_workbook_needs_no_temporary_folder(people, lcviz, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
        assert lcviz("fit people.csv --columns age -o out.xlsx").status == 0
    assert pd.read_excel("out.xlsx", engine="openpyxl")["age"].tolist() == people["age"].tolist()


def test_classes_named_by_dollar_signs_get_their_pdf(people, lcviz):
    people.assign(group=["$", "$$", "$$$", "$$"] * 20).to_csv("prices.csv", index=False)
    assert lcviz("fit prices.csv --columns age --labels group -o a.pdf").status == 0
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")
