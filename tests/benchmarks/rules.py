"""Switches off each rule of the sparse solver in turn, on the samples where it applies.

A rule stays if that costs a tenth more time, or widens the gap by a tenth. The gap is to the likeliest of all the runs
on a sample and one of the precise preset, unless that would take too long.
Each run is timed next to one with all the rules, on one thread.
"""

import argparse
import statistics
import time
from dataclasses import replace
from unittest import mock

import numpy as np

from lcviz_core.compute.lazy import last_of
from lcviz_core.compute.threads import limit_threads
from lcviz_core.density.sample import prepare_sample
from lcviz_core.solvers.sparse import constants
from lcviz_core.solvers.sparse.presets import PRESETS
from lcviz_core.solvers.sparse.solver import solve_sparse
from lcviz_core.warmup import warm_up
from tests.benchmarks import families
from tests.benchmarks.measuring import describe_machine, print_row, timed

GROUPS = {  # Dimension, size, families, seeds
    "2-D small": (2, 500, "normal lognormal gamma poisson student banana outlier cauchy", 3),
    "2-D large": (2, 100_000, "normal lognormal cauchy", 1),
    "3-D small": (3, 400, "normal lognormal gamma student uniform overdispersed", 2),
    "3-D medium": (3, 5000, "normal lognormal student", 1),
    "3-D large": (3, 40_000, "exponential cauchy", 1),
    "3-D large normal": (3, 40_000, "normal", 1),
    "3-D huge": (3, 400_000, "normal", 1),
    "4-D tiny": (4, 15, "normal exponential student uniform", 3),
    "5-D": (5, 500, "normal exponential student", 1),
    "6-D tiny": (6, 40, "normal exponential student", 2),
}
NEVER = 1e9


def effort(**changes):
    return {"EFFORT": {dimension: each._replace(**changes) for dimension, each in constants.EFFORT.items()}}


# Names in capitals are constants, and the others are fields of `SparseSettings`.
RULES = {
    "Thin the smooth start's points": ({"SMOOTH_POINTS": NEVER}, "2-D large"),
    "Leave out steep first planes": ({"STEEPEST": NEVER}, "2-D small", "2-D large", "3-D small"),
    "One first plane for each slope": (effort(slope_spacing=0.0), "2-D small", "3-D small"),
    "Thin a flat start further": (effort(most_ties=NEVER), "3-D large"),
    "No more poles for a large sample": (effort(largest_start=NEVER), "3-D large normal", "3-D huge"),
    "A larger first γ": (effort(first_gamma=0.0), "2-D small", "3-D small", "5-D"),
    "γ grows far out": ({"SHARP_RADIUS": NEVER}, "2-D small", "2-D large"),
    "Ties in the preconditioner": ({"TIE_CURVATURE": 0.0}, "2-D small"),
    "No split after a small gain": ({"small_gain": -NEVER}, "2-D small"),
    "Resume after a poor start": ({"POOR_START_GAIN": NEVER}, "3-D large"),
    "A window of steps": ({"WINDOW": 1}, "2-D small"),
    "Splits": ({"splits": 0}, "2-D small", "3-D small"),
    "Loose early rounds": ({"EARLY_TOLERANCE": 1.0}, "2-D small", "3-D small"),
    "Less patience from 3-D up": (effort(patience=1.0), "3-D small", "5-D"),
    "Less patience before a polish": ({"PATIENCE_BEFORE_POLISH": 1.0}, "3-D small", "5-D"),
    "One split before a polish": ({"SPLITS_BEFORE_POLISH": NEVER}, "3-D small", "3-D medium", "5-D"),
    "Binning": ({"coarseness": 0.0}, "2-D large"),
    "Coarser bins in early rounds": ({"EARLY_COARSENESS": 1.0}, "2-D large", "3-D large"),
    "No bins near the hull": ({"BIN_MARGIN": 0.0}, "2-D large"),
    "Warped bins": ({"BIN_WARP": 0.0}, "2-D large", "3-D large"),
    "The polish": ({"polish_steps": 0}, "3-D small", "5-D"),
    "No polish with few planes": (effort(polish_above=0.0), "3-D small", "3-D medium"),
    "Half the hulls for many points": ({"FULLY_POLISHED_POINTS": NEVER}, "3-D medium"),
    "A polish on sampled nodes": (effort(exact_points=NEVER), "5-D"),
    "Momentum in the polish": ({"MOST_MOMENTUM": 0.0}, "3-D small", "5-D"),
    "A look ahead in the polish": ({"LOOK_AHEAD": 0.0}, "3-D small", "5-D"),
    "A longest step in the polish": ({"SMALLEST_POLISH_SIZE": 0}, "4-D tiny", "6-D tiny"),
    "Running squares in the polish": ({"SQUARES_DECAY": 0.0}, "3-D small", "5-D"),
    "Shrinking steps in the polish": ({"LAST_POLISH_STEP": 1.0}, "3-D small", "5-D"),
}


def fit(points, seed, changes, preset="default"):
    """Processor seconds, and the log-likelihood."""
    capitals = {name: value for name, value in changes.items() if name.isupper()}
    with mock.patch.dict(vars(constants), capitals), limit_threads(1):
        fields = {name: value for name, value in changes.items() if name not in capitals}
        settings = replace(PRESETS[preset], effort=constants.EFFORT, **fields)
        steps = solve_sparse(prepare_sample(points), settings, np.random.default_rng(seed))
        last, seconds = timed(last_of, steps, clock=time.thread_time)
    return seconds, last.objective


def measure(group):
    """For each rule that applies: the time and the gap without it, as multiples of those with it."""
    dimension, size, names, seeds = GROUPS[group]
    rules = {rule: changes for rule, (changes, *groups) in RULES.items() if group in groups}
    times, gaps, usual_gap = {rule: [] for rule in rules}, dict.fromkeys(rules, 0.0), 0.0
    warm_up(dimension)
    for family in names.split():
        for seed in range(seeds):
            points, values = families.draw(family, size, dimension, seed), {}
            for rule, changes in rules.items():
                (usual_seconds, usual), (seconds, values[rule]) = fit(points, seed, {}), fit(points, seed, changes)
                times[rule].append(seconds / usual_seconds)
            precise = fit(points, seed, {}, "precise")[1] if size <= 100_000 else -np.inf
            best = max(precise, usual, *values.values())
            gaps, usual_gap = {rule: gaps[rule] + best - values[rule] for rule in rules}, usual_gap + best - usual
    return {
        rule: (statistics.geometric_mean(times[rule]), gaps[rule] / usual_gap if usual_gap else np.inf)
        for rule in rules
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"some of {', '.join(map(repr, GROUPS))}; by default all")
    chosen = parser.parse_args().groups or list(GROUPS)
    print(describe_machine(), end="\n\n")
    print_row("Samples", "Rule", "Time without it", "Gap without it", header=True)
    for group in chosen:
        for rule, ratios in measure(group).items():
            print_row(group, rule, *(f"{ratio:.2f}" for ratio in ratios))


if __name__ == "__main__":
    main()
