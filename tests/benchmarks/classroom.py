"""A class on one server: `python -m tests.benchmarks.classroom [--students 20]`.

One visitor starts a triangulated run of many minutes. Every student then opens the app, picks a seed of their own and
plays the default fit. Each must end with the log-likelihood of their own sample. The browsers run on this machine too,
so on a small one they take most of its time.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import expect

from lcviz import LogConcaveDensity
from lcviz.data.generators import generate
from tests.browser import harness, looking

MOST_SECONDS = 300
# The server forgets a closed tab after 15 seconds, looks for such tabs every 2, and collects garbage a little later.
_OPTIONS = ("--check-unused-sessions", "2000")
_SECONDS_TO_FORGET = 35
# The kernels' pool grows on demand to this size and stays, however many visitors there have been.
_POOL_THREADS = min(32, psutil.cpu_count() + 4)


def report_server(process, moment):
    print(f"{moment:<34}{process.memory_info().rss / 2**20:>6.0f} MB{process.num_threads():>5} threads", flush=True)
    return process.num_threads()


def start_long_run(page):
    looking.use_sample(page, size=5000)
    harness.open_tab(page, "Compare")
    harness.press(page, "Start the race")
    expect(looking.shown(page, "So far, the sparse fit")).to_be_visible()


def seat_student(page, seed):
    field = page.get_by_label("Seed", exact=True)
    field.fill(str(seed))
    field.press("Enter")
    page.wait_for_timeout(400)
    looking.wait_for_first_frame(page)


def play_together(pages):
    """Seconds from each student's Play to their result, by their browser's own clock; None if it never came."""
    for page in pages:
        page.locator(".player .primary").evaluate(
            """(button) => {
                const began = performance.now();
                const note = () => button.textContent === "Replay" && (window.playedFor ??= performance.now() - began);
                new MutationObserver(note).observe(button, { childList: true });
                button.click();
            }"""
        )
    deadline = time.monotonic() + MOST_SECONDS
    while True:
        times = [page.evaluate("window.playedFor / 1000 || null") for page in pages]
        if None not in times or time.monotonic() > deadline:
            return times
        pages[0].wait_for_timeout(1000)


def hold_a_class(browser, server, n_students, problems):
    process = psutil.Process(server.pid)
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    lecturer = harness.open_app(context, server.url, problems)
    pages, opening = [], []
    for seed in range(1, n_students + 1):
        began = time.monotonic()
        pages.append(harness.open_app(context, server.url, problems))
        opening.append(time.monotonic() - began)
        seat_student(pages[-1], seed)
    print(f"  opening the page: median {np.median(opening):.1f} s, slowest {max(opening):.1f} s")
    start_long_run(lecturer)
    work_before = sum(process.cpu_times()[:2])
    times = play_together(pages)
    work = sum(process.cpu_times()[:2]) - work_before
    for seed, (page, seconds) in enumerate(zip(pages, times, strict=True), start=1):
        expected = LogConcaveDensity(method="sparse").fit(generate("normal", 500, 2, seed).points).log_likelihood_
        if seconds is None or abs(looking.figure(page, "exact log-likelihood") - expected) > 1e-3:
            problems.append(f"Student {seed} did not get the result of their own sample.")
    if finished := [seconds for seconds in times if seconds is not None]:
        print(
            "  Play to result: fastest {:.1f} s, median {:.1f} s, slowest {:.1f} s".format(
                *np.quantile(finished, [0, 0.5, 1])
            )
        )
    print(f"  the server's processor time meanwhile, the long run included: {work:.1f} s")
    report_server(process, f"with {n_students} students")
    context.close()
    time.sleep(_SECONDS_TO_FORGET)
    return report_server(process, "after they have left")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=20)
    parser.add_argument("--classes", type=int, default=2, help="memory that has come back is reused by the next class")
    arguments, problems = parser.parse_args(), []
    with (
        tempfile.TemporaryDirectory() as folder,
        harness.running_server(Path(folder) / "log", *_OPTIONS) as server,
        harness.running_browser() as browser,
    ):
        print("A lone visitor first, which also compiles what the class needs.")
        idle_threads = hold_a_class(browser, server, 1, problems)
        for number in range(arguments.classes):
            print(f"Class {number + 1}")
            if hold_a_class(browser, server, arguments.students, problems) > idle_threads + _POOL_THREADS:
                problems.append("Threads were left behind.")
        if "Traceback" in (log := server.log.read_text()):
            problems.append(log)
    print(*problems or ["Nobody failed, and everyone saw their own data."], sep="\n")
    return int(bool(problems))


if __name__ == "__main__":
    sys.exit(main())
