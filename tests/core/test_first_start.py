import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from lcviz_core.compute.processes import share_calls

SCRIPT = """
import sys
import numba
import numpy as np
from lcviz import LogConcaveDensity
from lcviz_core.first_start import PARTS

def signatures():
    modules = [module for name, module in sys.modules.items() if name.startswith("lcviz_core")]
    kernels = [item for module in modules for item in vars(module).values() if numba.extending.is_jitted(item)]
    return {(item.__name__, each) for item in kernels for each in item.signatures}

for part in PARTS:
    part(2)
ready = signatures()
LogConcaveDensity().fit(np.random.default_rng(0).normal(size=(300, 2)))
assert ready and signatures() == ready, signatures() - ready
"""


def test_the_parts_compile_every_kernel_of_a_fit():
    subprocess.run([sys.executable, "-c", SCRIPT], check=True)


def note(argument):
    (Path(os.environ["NOTES"]) / f"{os.getpid()} {argument} {os.urandom(4).hex()}").touch()


def end_any_worker(parent):
    if os.getpid() != parent:
        os._exit(1)
    note(parent)


def wait_for_a_note(_):
    while not os.listdir(os.environ["NOTES"]):
        time.sleep(0.02)


def callers(functions, folder, monkeypatch, workers=1, works_too=False):
    """For each note, whether this process wrote it."""
    monkeypatch.setenv("NOTES", str(folder))
    reports = []
    share_calls(functions, os.getpid(), workers, works_too, lambda: reports.append(1))
    notes = [path.name.split() for path in folder.iterdir()]
    assert len(reports) == len(functions) and {argument for _, argument, _ in notes} == {str(os.getpid())}
    return sorted(int(process) == os.getpid() for process, _, _ in notes)


def test_workers_make_each_call_once(tmp_path, monkeypatch):
    assert callers([note] * 5, tmp_path, monkeypatch, workers=2) == [False] * 5


def test_a_worker_goes_on_while_this_process_is_busy(tmp_path, monkeypatch):
    assert callers([wait_for_a_note, note], tmp_path, monkeypatch, works_too=True) == [False]


@pytest.mark.parametrize("fault", ["ends", "cannot start"])
def test_what_a_worker_fails_to_do_is_done_here(fault, tmp_path, monkeypatch):
    if fault == "cannot start":
        monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    assert callers([end_any_worker, note], tmp_path, monkeypatch) == [True, True]
