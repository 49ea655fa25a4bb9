"""Runs the tests of the browser's scripts that need no browser. `npm test` does the same."""

import os
import re
import subprocess
from pathlib import Path

from tests.browser.harness import needed
from tests.scripts import palette, wire_types
from tests.scripts.cases import all_cases


def test_under_node(tmp_path):
    (tmp_path / "cases.json").write_text(all_cases())
    command = [needed("Node.js", "node"), "--test", "--test-reporter=tap", *Path(__file__).parent.glob("*.test.js")]
    environment = os.environ | {"LCVIZ_CASES": str(tmp_path / "cases.json")}
    run = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")
    assert run.returncode == 0 and re.search(r"# pass [1-9]", run.stdout), run.stdout + run.stderr


def test_the_scripts_are_checked_against_the_servers_own_types():
    """If not, run `python -m tests.scripts.wire_types`."""
    assert wire_types.TARGET.read_text(encoding="utf-8") == wire_types.declarations()


def test_the_scripts_have_the_figures_palette():
    """If not, run `python -m tests.scripts.palette`."""
    assert palette.TARGET.read_text(encoding="utf-8") == palette.script()
