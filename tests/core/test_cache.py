"""The cache of compiled kernels is used, and never stops a fit or changes its result."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from lcviz_core import sources
from lcviz_core.compute import cache

# Prints the determinant of a doubled unit simplex, and how many kernels were loaded from the cache.
SCRIPT = """
import sys
import numpy as np
from lcviz_core.geometry import simplex
{set_up}
d = int(sys.argv[1])
value = simplex.signed_determinants(2 * np.vstack([np.zeros(d), np.eye(d)]), np.arange(d + 1)[None])[0]
print(int(value), sum(simplex._determinants.stats.cache_hits.values()))
"""


def start(folder, dimension=2, set_up="", **variables):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)} | variables
    command = [sys.executable, "-c", SCRIPT.format(set_up=set_up), str(dimension)]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)


def result(process):
    printed = process.communicate()[0]
    assert process.returncode == 0
    return tuple(map(int, printed.split()))


def test_compiled_code_is_cached_outside_the_install_even_without_a_home(tmp_path):
    (tmp_path / "blocked").touch()
    variables = {"XDG_CACHE_HOME": str(tmp_path / "blocked"), "TMPDIR": str(tmp_path)}
    assert [result(start("", **variables)) for _ in range(2)] == [(4, 0), (4, 1)]
    assert list(tmp_path.rglob("*.nbc"))


@pytest.mark.slow
def test_two_processes_keep_their_own_code_and_damaged_files_are_replaced(tmp_path):
    assert [result(process) for process in [start(tmp_path, 2), start(tmp_path, 3)]] == [(4, 0), (8, 0)]
    assert result(start(tmp_path, 3)) == (8, 1)
    files = list(tmp_path.rglob("*.nbc"))
    first, second = (file.read_bytes() for file in files)
    flipped = second[:5000] + bytes([second[5000] ^ 1]) + second[5001:]
    for contents in ((second, first), (b"", flipped)):
        for file, content in zip(files, contents, strict=True):
            file.write_bytes(content)
        assert [result(process) for process in [start(tmp_path, 2), start(tmp_path, 3)]] == [(4, 0), (8, 0)]
    assert result(start(tmp_path, 2)) == (4, 1)


@pytest.mark.skipif(sys.platform == "win32", reason="Limits the size of files, as POSIX can.")
def test_a_full_disk_stops_nothing_and_leaves_nothing(tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    assert result(start(tmp_path, set_up=full)) == (4, 0)
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_the_marker_holds_for_one_processor_only(tmp_path):
    def is_marked(code="", **variables):
        script = f"from lcviz_core.compute import cache\n{code}\nprint(cache.is_marked_complete())"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)} | variables
        return subprocess.check_output([sys.executable, "-c", script], env=environment, text=True).strip() == "True"

    assert is_marked("cache.mark_complete()")
    assert not is_marked(NUMBA_CPU_NAME="generic")
    assert not is_marked("cache.core_fingerprint = str")  # An install with other source


def test_the_fingerprint_follows_every_form_of_import():
    source = "from lcviz_core.a import (\n    b,\n    c,\n)\nimport lcviz_core.d\nfrom lcviz_core import e, f\n"
    assert {f"lcviz_core.{name}" for name in ("a", "a.b", "a.c", "d", "e", "f")} <= sources.imported_modules(source)
    found = sources.dependencies("lcviz_core.density.max_affine.kernel")
    assert "lcviz_core.compute.simd" in found and "lcviz_core.solvers.active_set" not in found


EDITED = """
import sys
sys.path.insert(0, sys.argv[1])
from pathlib import Path
import lcviz_core
def edit(old, new):
    path = Path(sys.argv[1], "lcviz_core", "factor.py")
    path.write_text(path.read_text().replace(old, new))
{before}
from lcviz_core.scaling import scaled
{after}
print(scaled(1), sum(scaled.stats.cache_hits.values()))
"""


def test_a_change_to_the_source_while_a_process_runs_never_stores_code_under_the_wrong_name(tmp_path):
    core = shutil.copytree(Path(sources.__file__).parent, tmp_path / "lcviz_core", ignore=lambda *_: ["__pycache__"])
    (core / "factor.py").write_text("FACTOR = 2")
    imports = "from lcviz_core.compute.jit import kernel\nfrom lcviz_core.factor import FACTOR\n"
    (core / "scaling.py").write_text(imports + "@kernel\ndef scaled(x):\n    return FACTOR * x")

    def run(before="", after=""):
        command = [sys.executable, "-B", "-c", EDITED.format(before=before, after=after), tmp_path]
        return subprocess.check_output(command, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, text=True).split()

    assert run(after="edit('2', '3')") == ["2", "0"]  # Between the import and the compilation
    assert run(before="edit('3', '2')") == ["2", "0"]  # Between the import of the core and that of this module
    assert run() == ["2", "1"]
    (core / "factor.py").write_text("FACTOR = 3")
    assert run() == ["3", "0"]


def test_idle_files_and_those_beyond_the_limit_are_evicted_but_not_those_in_use(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_machine_folder", lambda: tmp_path / "here")
    monkeypatch.setattr(cache, "_MAX_BYTES", 350)
    days = {"here/used.nbc": 90, "here/a.nbc": 1, "here/b.nbc": 2, "here/c.nbc": 3, "here/notes.txt": 90}
    for name, age in (days | {"there/idle.nbc": 90}).items():
        (path := tmp_path / name).parent.mkdir(exist_ok=True)
        path.write_bytes(bytes(100) if age < 90 or "used" in name else b"")
        os.utime(path, (time.time() - age * 86400,) * 2)
    cache.read("used.nbc")
    cache.write("new.nbc", b"code")
    assert {path.stem for path in tmp_path.rglob("*")} == {"here", "used", "a", "b", "new", "notes"}
    assert cache.read("new.nbc") == b"code"
