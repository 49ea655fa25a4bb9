"""One measurement a process, so that each has its own peak memory. Also the child's entry point."""

import functools
import json
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

ROOT = Path(__file__).parents[2]
# A process inherits its parent's peak memory, so a small one stands in between.
_LAUNCHER = """import resource, subprocess, sys
subprocess.run(sys.argv[2:], check=True, timeout=float(sys.argv[1]) or None)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""

# On one thread, processor time is fair even on a busy computer.
CLOCK = time.process_time if os.environ.get("NUMBA_NUM_THREADS") == "1" else time.perf_counter


class Result(NamedTuple):
    log_likelihood: float
    pieces: int
    seconds: float
    megabytes: float


def run_lcviz(points, weights, repeats=1, threads=None, checkout=ROOT, **settings):
    """Medians over seeds, with `fit` timed whole and the kernels already loaded."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "lcviz_core").symlink_to(checkout / "core")
        environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(checkout), folder])}
        environment |= {"NUMBA_NUM_THREADS": str(threads)} if threads else {}
        return _run(
            points,
            weights,
            lambda path: [sys.executable, __file__, path, str(repeats), json.dumps(settings)],
            environment,
        )


def run_peer(package, points, weights, repeats=1, limit=0):
    """None if the package is not installed, fails on this sample, or takes more than `limit` seconds in all."""
    if not has_peer(package):
        return None
    script = Path(__file__).with_name("run_peer.R")
    try:
        return _run(points, weights, lambda path: ["Rscript", script, package, path, str(repeats)], os.environ, limit)
    except subprocess.CalledProcessError:
        return None


@functools.cache
def has_peer(package):
    command = ["Rscript", "-e", f"library({package})"]
    return bool(shutil.which("Rscript")) and subprocess.run(command, capture_output=True).returncode == 0


def describe_machine():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    name = next((line.split(": ")[1] for line in lines if line.startswith("model name")), platform.processor())
    text = f"{name}, {os.cpu_count()} cores, Python {platform.python_version()}"
    if has_peer("fmlogcondens"):
        report = subprocess.run(
            ["Rscript", "-e", "fmlogcondens::compilationInfo()"], capture_output=True, text=True
        ).stdout
        text += f". fmlogcondens reports: {' '.join(report.split())}"
    return text


def timed(function, *arguments, clock=time.perf_counter, **options):
    start = clock()
    result = function(*arguments, **options)
    return result, clock() - start


def print_row(*cells, header=False):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    if header:
        print("|" + "---|" * len(cells))


def _run(points, weights, make_command, environment, limit=0):
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "sample.csv")
        header = ",".join([*(f"x{axis}" for axis in range(points.shape[1])), "weight"])
        np.savetxt(path, np.c_[points, weights], delimiter=",", header=header, comments="", fmt="%.17g")
        command = [sys.executable, "-c", _LAUNCHER, str(limit), *make_command(path)]
        output = subprocess.run(command, capture_output=True, text=True, env=environment, check=True).stdout
    *_, figures, memory = output.splitlines()
    value, pieces, seconds = map(float, figures.split(",")[-3:])
    return Result(value, round(pieces), seconds, int(memory) / (2**20 if sys.platform == "darwin" else 2**10))


def _child(path, repeats, settings):
    from lcviz import LogConcaveDensity
    from lcviz_core.warmup import warm_up

    table = np.loadtxt(path, delimiter=",", skiprows=1)
    warm_up(table.shape[1] - 1, settings.get("method", "auto"))
    runs = [
        timed(LogConcaveDensity(**settings, random_state=seed).fit, table[:, :-1], None, table[:, -1], clock=CLOCK)
        for seed in range(repeats)
    ]
    columns = zip(*((fit.log_likelihood_, fit.n_pieces_, seconds) for fit, seconds in runs), strict=True)
    print(*map(statistics.median, columns), sep=",")


if __name__ == "__main__":
    _child(sys.argv[1], int(sys.argv[2]), json.loads(sys.argv[3]))
