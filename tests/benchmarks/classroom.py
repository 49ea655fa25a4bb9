"""Classes on one server: `python -m tests.benchmarks.classroom [--students 100] [--classes 5]`.

The students open one link within a minute. Most are protocol clients on the loopback address; a few are real browsers,
which play the run. Each must end with the log-likelihood of their sample. In a last class, each has their own seed.
"""

import argparse
import asyncio
import os
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient

from lcviz import LogConcaveDensity
from lcviz.data.generators import generate
from tests.benchmarks.frames import processor_seconds
from tests.benchmarks.student import visit
from tests.browser import harness, looking

BROWSERS = 3
PROMISED_SECONDS = 3  # For 95% of a class with one link
# The server forgets a closed tab after 15 seconds, looks for such tabs every 2, and collects garbage a little later.
_OPTIONS = ("--check-unused-sessions", "2000")
_SECONDS_TO_FORGET = 22


@cache
def expected(seed):
    return LogConcaveDensity(method="sparse").fit(generate("normal", 500, 2, seed).points).log_likelihood_


async def crowd(server, seeds, seconds):
    """Each one's Visit or exception. They come at random times, and all stay until the last has come."""
    AsyncHTTPClient.configure(None, max_clients=8 * len(seeds))
    stay = asyncio.ensure_future(asyncio.sleep(seconds + 3))

    async def arrive(seed, delay):
        await asyncio.sleep(delay)
        return await visit(f"{server.url}?seed={seed}", stay)

    delays = np.random.default_rng(seeds[0]).uniform(0, seconds, len(seeds))
    return await asyncio.gather(*map(arrive, seeds, delays), return_exceptions=True)


def yield_to_the_server(server):
    """Students' browsers run on their own devices. Here they would take both of the server's cores to draw."""
    for process in psutil.Process().children(recursive=True):
        if process.pid != server.pid and "chrom" in process.name():
            for thread in process.threads():
                os.setpriority(os.PRIO_PROCESS, thread.id, 19)


def play_in_browsers(browser, server, seeds, seconds, problems):
    """One after another, since they share the server's cores."""
    for seed in seeds:
        began, context = time.monotonic(), browser.new_context(viewport={"width": 1366, "height": 768})
        page = harness.open_app(context, f"{server.url}?seed={seed}", problems)
        looking.play_to_the_end(page)
        if abs(looking.figure(page, "exact log-likelihood") - expected(seed)) > 1e-3:
            problems.append(f"A browser did not get the result of seed {seed}.")
        context.close()
        time.sleep(max(began + seconds / len(seeds) - time.monotonic(), 0))


def hold_a_class(name, browser, server, seeds, seconds, problems):
    """Prints its row, and returns the seconds within which the run reached 95% of the protocol clients."""
    for seed in seeds:
        expected(seed)
    before, process = processor_seconds(server), psutil.Process(server.pid)
    with ThreadPoolExecutor() as pool:
        coming = pool.submit(asyncio.run, crowd(server, seeds[BROWSERS:], seconds))
        play_in_browsers(browser, server, seeds[:BROWSERS], seconds, problems)
        full = process.memory_info().rss
    waits = []
    for seed, outcome in zip(seeds[BROWSERS:], coming.result(), strict=True):
        if isinstance(outcome, Exception) or abs(outcome.log_likelihood - expected(seed)) > 1e-3:
            problems.append(f"Seed {seed}: {outcome!r}")
        else:
            waits.append(outcome.seconds_to_run)
    cost, (median, most) = (processor_seconds(server) - before) / len(seeds), np.percentile(waits, [50, 95])
    time.sleep(_SECONDS_TO_FORGET)
    memory = f"{full / 2**20:>8.0f}{process.memory_info().rss / 2**20:>10.0f}"
    print(f"{name:<12}{median:>8.2f}{most:>8.2f}{cost:>14.3f}{memory}{process.num_threads():>9}", flush=True)
    return most


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=100)
    parser.add_argument("--classes", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=60, help="within which a class arrives")
    arguments, problems = parser.parse_args(), []
    with (
        tempfile.TemporaryDirectory() as folder,
        harness.running_server(Path(folder) / "log", *_OPTIONS) as server,
        harness.running_browser() as browser,
    ):
        yield_to_the_server(server)
        play_in_browsers(browser, server, [0], 0, problems)  # Loads the kernels.
        while psutil.Process(server.pid).cpu_percent(2) > 5:
            pass
        print("Seconds until the run starts, the server's processor seconds, and its memory in MB")
        print(f"{'class':<12}{'median':>8}{'95%':>8}{'a student':>14}{'during':>8}{'after':>10}{'threads':>9}")
        for number in range(1, arguments.classes + 1):
            seeds = [number] * arguments.students
            waited = hold_a_class(f"one link, {number}", browser, server, seeds, arguments.seconds, problems)
            if waited > PROMISED_SECONDS:
                problems.append(f"Class {number} waited longer than {PROMISED_SECONDS} s.")
        seeds = list(range(1000, 1000 + arguments.students))
        hold_a_class("own seeds", browser, server, seeds, arguments.seconds, problems)
        if "Traceback" in (log := server.log.read_text()):
            problems.append(log)
    print(*problems or ["Nobody failed, and everyone saw their own data."], sep="\n")
    return int(bool(problems))


if __name__ == "__main__":
    sys.exit(main())
