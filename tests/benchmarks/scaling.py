"""Compile time, start-up, growth, the second core, the presets, and where a fit spends its time."""

import argparse
import cProfile
import os
import pstats
import statistics
import subprocess
import sys
import tempfile

import numpy as np

from lcviz import LogConcaveDensity
from lcviz_core.compute.packing import pack
from lcviz_core.compute.threads import limit_threads
from lcviz_core.density.max_affine.objective import Objective
from tests import references
from tests.benchmarks.measuring import describe_machine, print_row, run_lcviz, timed

STAGES = {
    "start": "find_start",
    "nodes": "_visit_nodes",
    "data": "_visit_data",
    "model": "step",
    "splitting": "split",
    "exact tent": "tent_through_planes",
    "polish": "polish",
}


def normal(size, dimension):
    return np.random.default_rng(0).normal(size=(size, dimension)), np.ones(size)


def first_use():
    command = [sys.executable, "-m", "lcviz", "fit", references.FOLDER / "samples" / "2d-normal-500.csv"]
    with tempfile.TemporaryDirectory() as cache:
        options = {"env": os.environ | {"NUMBA_CACHE_DIR": cache}, "check": True, "capture_output": True}
        cold, *warm = (timed(subprocess.run, command, **options)[1] for _ in range(4))
    print(f"`lcviz fit`, 2-D: {cold:.1f} s with compiling, then {statistics.median(warm):.1f} s")


def growth():
    for dimension in (2, 3):
        small, large = (run_lcviz(*normal(size, dimension)) for size in (10_000, 100_000))
        print(
            f"{dimension}-D: n = 10,000 in {small.seconds:.2f} s; "
            f"100,000 in {large.seconds:.2f} s ({large.seconds / small.seconds:.1f} times), {large.megabytes:.0f} MB"
        )


def cores():
    one, two = (run_lcviz(*references.read("3d-normal-10000"), 5, threads=threads).seconds for threads in (1, 2))
    print(f"3-D, n = 10,000: {one:.2f} s on one core, {two:.2f} s on two ({one / two:.2f} times)")


def evaluation():
    fit, queries = LogConcaveDensity().fit(normal(10_000, 2)[0]), normal(1_000_000, 2)[0]
    print(f"score_samples at a million 2-D points: {timed(fit.score_samples, queries)[1]:.2f} s")


def presets():
    names = ("2d-normal-500", "2d-skewed-500", "2d-normal-2500", "3d-normal-500")
    print_row("Preset", *names, header=True)
    for preset in ("paper", "quick", "default", "precise"):
        cells = []
        for name in names:
            points = references.read(name)[0]
            runs = [timed(LogConcaveDensity(preset=preset, random_state=seed).fit, points) for seed in range(3)]
            gap = references.exact_value(name) - statistics.median(fit.log_likelihood_ for fit, _ in runs)
            cells.append(f"{gap:.2f} in {statistics.median(seconds for _, seconds in runs):.2g} s")
        print_row(preset, *cells)


def profile():
    print_row("Sample", *STAGES, "the rest", "Evaluations a second, one core", "As if unscreened", header=True)
    for name in ("2d-normal-500", "3d-normal-1000", "5d-normal-100"):
        points, fit = references.read(name)[0], LogConcaveDensity()
        *_, last = fit.iter_fit(points)
        with cProfile.Profile() as profiler:
            fit.fit(points)
        table = pstats.Stats(profiler).get_stats_profile()
        shares = [
            getattr(table.func_profiles.get(function), "cumtime", 0) / table.total_tt for function in STAGES.values()
        ]
        sites = (pack(part, np.full(len(part), 1 / len(part))) for part in (last.sample.points, last.whitened_nodes))
        objective = Objective(*sites, last.gamma)
        objective.refresh(last.whitened_planes, slack=0.02)
        with limit_threads(1):
            seconds = min(timed(objective.evaluate, last.whitened_planes)[1] for _ in range(50))
        rates = 16 * objective.candidates.starts[:, -1].sum(), last.n_pieces * (len(points) + len(last.whitened_nodes))
        print_row(
            name,
            *(f"{share:.0%}" for share in (*shares, 1 - sum(shares))),
            *(f"{rate / seconds:.1e}" for rate in rates),
        )


def largest():
    result = run_lcviz(*normal(10_000, 6))
    print(f"6-D, n = 10,000: {result.seconds:.0f} s, {result.megabytes:.0f} MB, {result.pieces} planes")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (first_use, growth, cores, evaluation, presets, profile, largest)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(parts)}; by default all but the last")
    chosen = parser.parse_args().parts or list(parts)[:-1]
    print(describe_machine())
    for name in chosen:
        parts[name]()
