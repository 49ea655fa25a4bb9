import os
import subprocess
import sys

SCRIPT = """
from lcviz_core.geometry import whitening
from lcviz_core.sample import prepare_sample
prepare_sample([0, 1, 3])
print(sum(whitening._multiply.stats.cache_hits.values()), whitening._multiply.stats.cache_path)
"""


def test_compiled_code_is_cached_outside_the_install_even_without_a_home(tmp_path):
    (tmp_path / "blocked").touch()
    environment = os.environ | {
        "NUMBA_CACHE_DIR": "",
        "XDG_CACHE_HOME": str(tmp_path / "blocked"),
        "TMPDIR": str(tmp_path),
    }
    first, second = (
        subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment, text=True).split() for _ in range(2)
    )
    assert (first[0], second[0]) == ("0", "1")
    assert second[1].startswith(str(tmp_path))
