"""The site's build finds new pages by itself, and fails on every kind of broken link."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGE = """# New

[Fine](../README.md#größe-and-n_jobs), [a folder](../assets), [a file](../assets/data.csv) and `[code](no-link.md)`.

[A page](gone.md), [an anchor](../README.md#nowhere), ![a picture](../assets/lost.png), <img src="absent.png">.
"""


@pytest.mark.slow
def test_each_broken_link_and_no_other_fails_the_build(tmp_path):
    for folder in ("docs", "assets"):
        (tmp_path / folder).mkdir()
    for name in ("docs/conf.py", "docs/api.rst"):
        shutil.copy(ROOT / name, tmp_path / name)
    pages = {
        "README.md": "# Größe and `n_jobs`",
        "CHANGELOG.md": "# Changelog",
        "CONTRIBUTING.md": "# Contributing",
        "assets/data.csv": "x",
        "docs/new.md": PAGE,
    }
    for name, text in pages.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    command = [sys.executable, "-m", "sphinx", "-W", "-E", "-q", "-c", "docs", ".", "build/site"]
    build = subprocess.run(command, cwd=tmp_path, capture_output=True)
    warnings = [
        line for line in build.stderr.decode(errors="replace").splitlines() if "WARNING" in line or "ERROR" in line
    ]
    broken = ("gone", "nowhere", "lost.png", "absent.png")
    assert build.returncode == 1
    assert {next((name for name in broken if name in line), line) for line in warnings} == set(broken)
    assert list((tmp_path / "build/site").rglob("data.csv"))
    reference = (tmp_path / "build/site/docs/api.html").read_text(encoding="utf-8")
    assert all(
        name in reference
        for name in ("LogConcaveDensity.certify", "LogConcaveMixture.predict", "grid_density", "converged_<")
    )
    assert "%(settings)s" not in reference
