"""Growth, the second core, the presets, the certificate, and where a fit spends its time."""

import argparse
import cProfile
import math
import pstats
import statistics
import time
import warnings
from operator import itemgetter

import numba
import numpy as np

from lcviz import LogConcaveDensity
from lcviz.estimators.density import iter_certify
from lcviz_core.compute import simd
from lcviz_core.compute.packing import pack
from lcviz_core.compute.threads import limit_threads
from lcviz_core.density.max_affine.kernel import accumulate
from lcviz_core.density.max_affine.objective import PlaneObjective, pack_planes
from lcviz_core.density.sample import prepare_sample
from lcviz_core.solvers.flatness import share_of_forecast
from lcviz_core.solvers.forecast import forecast
from lcviz_core.warmup import CERTIFICATE, warm_up
from tests import references
from tests.benchmarks import families
from tests.benchmarks.measuring import CLOCK, describe_machine, print_row, run_lcviz, timed

STAGES = {
    "start": "find_start",
    "nodes": "step",
    "data": "_visit_data",
    "L-BFGS on the model": "_improve",
    "splitting": "split",
    "exact tent": "as_last",
    "polish": "polish",
}


def normal(size, dimension):
    return np.random.default_rng(0).normal(size=(size, dimension)), np.ones(size)


def sizes():
    """Seconds, the forecast of them, and megabytes."""
    print_row("Columns", "Rows", "Normal", "Forecast", "MB", "Exponential", "Forecast", header=True)
    for dimension, size in (
        (2, 500),
        (2, 10_000),
        (2, 1_000_000),
        (3, 500),
        (3, 10_000),
        (3, 100_000),
        (4, 10_000),
        (5, 2500),
        (6, 500),
        (6, 2500),
    ):
        cells = []
        for family in ("normal", "exponential"):
            points = families.draw(family, size, dimension, 41)
            result = run_lcviz(points, np.ones(size), 3 if size * dimension < 25_000 and dimension < 4 else 1)
            expected = forecast(size, dimension).seconds * share_of_forecast(prepare_sample(points))
            cells += [f"{result.seconds:.2g}", f"{expected:.2g}", f"{result.megabytes:.0f}"]
        print_row(dimension, f"{size:,}", *cells[:-1])


def limits():
    """What a time limit loses where the last tent is most of a fit."""
    points = families.draw("normal", 5000, 6, 41)
    warm_up(6)
    whole, seconds = timed(LogConcaveDensity().fit, points)
    print(f"6-D, n = 5,000: {seconds:.0f} s without a limit")
    for limit in (1, 5, 10):
        with warnings.catch_warnings(action="ignore"):
            fit, seconds = timed(LogConcaveDensity(max_seconds=limit).fit, points)
        print(f"max_seconds={limit}: {seconds:.1f} s, {whole.log_likelihood_ - fit.log_likelihood_:.0f} nats less")


def growth():
    for dimension in (2, 3):
        small, large = (run_lcviz(*normal(size, dimension)) for size in (100_000, 1_000_000))
        print(
            f"{dimension}-D: n = 100,000 in {small.seconds:.2f} s; "
            f"a million in {large.seconds:.2f} s ({large.seconds / small.seconds:.1f} times), {large.megabytes:.0f} MB"
        )


def skewed():
    usual = run_lcviz(*normal(50_000, 3)).seconds
    print(f"3-D, n = 50,000: normal in {usual:.1f} s")
    for family in ("exponential", "lognormal", "incomes", "pareto", "cauchy"):
        seconds = run_lcviz(families.draw(family, 50_000, 3), np.ones(50_000)).seconds
        print(f"3-D, n = 50,000: {family} in {seconds:.1f} s ({seconds / usual:.2f} times)")


def cores():
    one, two = (run_lcviz(*references.read("3d-normal-10000"), 5, threads=threads).seconds for threads in (1, 2))
    print(f"3-D, n = 10,000: {one:.2f} s on one core, {two:.2f} s on two ({one / two:.2f} times)")


def evaluation():
    fit, queries = LogConcaveDensity().fit(normal(10_000, 2)[0]), normal(1_000_000, 2)[0]
    print(f"score_samples at a million 2-D points: {timed(fit.score_samples, queries, clock=CLOCK)[1]:.2f} s")


def presets():
    names = ("2d-normal-500", "2d-skewed-500", "2d-normal-2500", "3d-normal-500")
    print_row("Preset", *names, header=True)
    for preset in ("paper", "quick", "default", "precise"):
        cells = []
        for name in names:
            points = references.read(name)[0]
            runs = [
                timed(LogConcaveDensity(preset=preset, random_state=seed).fit, points, clock=CLOCK) for seed in range(3)
            ]
            gap = references.exact_value(name) - statistics.median(fit.log_likelihood_ for fit, _ in runs)
            cells.append(f"{gap:.2f} in {statistics.median(seconds for _, seconds in runs):.2g} s")
        print_row(preset, *cells)


def profile():
    print_row("Sample", *STAGES, "the rest", header=True)
    for name in ("2d-normal-500", "3d-normal-1000", "5d-normal-100"):
        points = references.read(name)[0]
        fit = LogConcaveDensity().fit(points)
        with limit_threads(1), cProfile.Profile(time.thread_time) as profiler:
            fit.fit(points)
        table = pstats.Stats(profiler).stats
        total = sum(own for _, _, own, _, _ in table.values())
        shares = [
            sum(whole for (*_, found), (*_, whole, _) in table.items() if found == function) / total
            for function in STAGES.values()
        ]
        shares[1] -= shares[2] + shares[3]  # A step's other two parts run inside its visit to the nodes.
        print_row(name, *(f"{share:.0%}" for share in (*shares, 1 - sum(shares))))


@numba.njit(fastmath=True)
def multiply_and_add(vectors, rounds):
    """Six chains that wait for nothing but themselves: with AVX2 they fill twelve of the sixteen registers."""
    factor, a, b, c = simd.load(vectors, 0), simd.load(vectors, 16), simd.load(vectors, 32), simd.load(vectors, 48)
    d, e, f = a + b, a + c, b + c
    for _ in range(rounds):
        a, b, c = a * factor + factor, b * factor + factor, c * factor + factor
        d, e, f = d * factor + factor, e * factor + factor, f * factor + factor
    simd.store(vectors, 16, a + b + c + d + e + f)


def limit():
    """`accumulate` on the nodes of a finished fit, beside the rate of multiply-adds that the same core sustains."""
    vectors = np.linspace(0.1, 0.5, 64, dtype=np.float32)
    peak = 6 * 100_000 / min(timed(multiply_and_add, vectors, 100_000)[1] for _ in range(200))
    print(f"One core: {16 * peak:.2g} multiply-adds a second")
    print_row("Sample", "Evaluations a second", "Counting those screened out", "Share of the limit", header=True)
    for name in ("2d-normal-500", "3d-normal-1000", "5d-normal-100"):
        *_, last = LogConcaveDensity().iter_fit(references.read(name)[0])
        (count, dimension), planes = last.whitened_nodes.shape, pack_planes(last.whitened_planes)
        objective = PlaneObjective(None, pack(last.whitened_nodes, np.full(count, 1 / count)), last.gamma)
        objective.evaluate(planes)
        pairs, leaves, sums = objective.candidates.starts[:, -1].sum(), count / 16, objective.sums
        given = (objective.sites, 0, len(objective.phi), planes, objective.smoothing, objective.candidates, -1.0, sums)
        seconds = min(timed(accumulate, *given, objective.axes)[1] for _ in range(200))
        # The operations on vectors in the source, without loads, stores and shuffles
        operations = pairs * (2 * dimension + 31) + leaves * (2 * dimension + 42)
        rates = 16 * pairs / seconds, last.n_pieces * count / seconds
        print_row(name, *(f"{rate:.1e}" for rate in rates), f"{operations / seconds / peak:.0%}")


def certificate():
    for dimension, size in ((2, 500), (2, 10_000), (3, 1000)):
        points = families.draw("normal", size, dimension, 41)
        warm_up(dimension, CERTIFICATE)
        fit, seconds = min((timed(LogConcaveDensity().fit, points, clock=CLOCK) for _ in range(3)), key=itemgetter(1))
        deadline, width = CLOCK() + 150 * seconds, math.inf
        for lower, upper in iter_certify(fit, 0.01, math.inf):
            if CLOCK() > deadline:
                break
            width = upper - lower
        print(f"Certificate, {dimension}-D, n = {size:,}: {width:.2f} wide within 150 times the fit's {seconds:.2g} s")


if __name__ == "__main__":
    functions = (sizes, limits, growth, skewed, cores, evaluation, presets, profile, limit, certificate)
    parts = {part.__name__: part for part in functions}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(parts)}; by default all")
    chosen = parser.parse_args().parts or list(parts)
    print(describe_machine())
    for name in chosen:
        parts[name]()
