"""The notebooks run in a real kernel, without a warning, and show what their text says."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).parent.parent / "docs" / "notebooks"
SHOWN = {
    "lecture": r"(?s)sample (\S+), estimate \1\n.*p = 1\.00 for the gamma sample, 0\.0[01] for two groups",
    "analysis": r"(?s)Cluster 3 .*\n9 leaves.*4 clusters in 200 rows",
}


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "Commit notebooks without their outputs."
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    results = [output.data for output in outputs if output.output_type == "execute_result"]
    assert any("application/vnd.holoviews_exec.v0+json" in result for result in results)
    text = "\n".join(output.get("text") or output.data.get("text/plain", "") for output in outputs)
    assert re.search(SHOWN[path.stem], text), text
