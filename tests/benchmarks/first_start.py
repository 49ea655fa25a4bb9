"""The first `lcviz fit`, the first `lcviz cluster` and the app's first picture, each with an empty cache of kernels."""

import argparse
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from unittest import mock

from tests import references
from tests.benchmarks.measuring import describe_machine, print_row, timed
from tests.browser import harness


def with_empty_cache(checkout, measure):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "lcviz_core").symlink_to(checkout / "core")
        variables = {"NUMBA_CACHE_DIR": str(folder / "cache"), "PYTHONPATH": os.pathsep.join([str(checkout), name])}
        with mock.patch.dict(os.environ, variables), mock.patch.object(harness, "ROOT", checkout):
            return measure(folder)


def command_line(folder, verb="fit", sample="2d-normal-500"):
    """The first run and the second."""
    command = [sys.executable, "-m", "lcviz", verb, references.FOLDER / "samples" / f"{sample}.csv"]
    return [timed(subprocess.run, command, cwd=folder, check=True, capture_output=True)[1] for _ in range(2)]


def first_picture(folder):
    """From the server's command to the first step on the page, which is asked for as soon as the server listens."""
    with harness.running_browser() as browser:
        page, started = browser.new_page(), time.perf_counter()
        with harness.running_server(folder / "log") as server:
            page.goto(server.url, timeout=200_000)
            page.get_by_text(re.compile(r"^\s*step \d")).first.wait_for(timeout=200_000)
            return [time.perf_counter() - started]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, help="a checkout of another commit, to measure in turn with this one")
    parser.add_argument("--repeats", type=int, default=1)
    arguments = parser.parse_args()
    checkouts = [harness.ROOT, *([arguments.against.resolve()] if arguments.against else [])]
    print(describe_machine(), end="\n\n")
    print_row("Seconds", *(checkout.name for checkout in checkouts), header=True)
    parts = {
        command_line: ("The first `lcviz fit`", "The second"),
        partial(command_line, verb="cluster", sample="2d-wisconsin-569"): ("The first `lcviz cluster`", "The second"),
        first_picture: ("The first picture",),
    }
    for measure, labels in parts.items():
        runs = [[with_empty_cache(checkout, measure) for checkout in checkouts] for _ in range(arguments.repeats)]
        for index, label in enumerate(labels):
            medians = (statistics.median(run[index] for run in side) for side in zip(*runs, strict=True))
            print_row(label, *(f"{seconds:.1f}" for seconds in medians))


if __name__ == "__main__":
    main()
