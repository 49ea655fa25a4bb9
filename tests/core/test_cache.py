"""The cache of compiled kernels is used, and never stops a fit or changes its result."""

import os
import subprocess
import sys

import pytest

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
    assert not is_marked(f"cache._CORE = cache.Path({str(tmp_path)!r})")  # An install with other source


def test_the_fingerprint_follows_every_form_of_import(monkeypatch):
    source = "from lcviz_core.a import (\n    b,\n    c,\n)\nimport lcviz_core.d\nfrom lcviz_core import e, f\n"
    assert {f"lcviz_core.{name}" for name in ("a", "a.b", "a.c", "d", "e", "f")} <= cache.imported_modules(source)
    module, read = "lcviz_core.density.max_affine.kernel", cache._source
    before = cache._fingerprint.__wrapped__(module)
    for changed, matters in (("lcviz_core.compute.simd", True), ("lcviz_core.solvers.active_set", False)):
        monkeypatch.setattr(cache, "_source", lambda name, changed=changed: read(name) + "#" * (name == changed))
        assert (cache._fingerprint.__wrapped__(module) != before) == matters
