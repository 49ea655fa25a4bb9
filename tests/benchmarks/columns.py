"""Fits of 4 to 6 columns: seconds, memory and the forecast of both; and, if one is given, beside another checkout."""

import argparse
from pathlib import Path

import numpy as np

from lcviz_core.density.sample import prepare_sample
from lcviz_core.solvers.flatness import share_of_forecast
from lcviz_core.solvers.forecast import forecast
from tests.benchmarks import families
from tests.benchmarks.measuring import describe_machine, print_row, run_lcviz

SAMPLES = (
    ("normal", 10_000, 4),
    ("exponential", 10_000, 4),
    ("normal", 500, 5),
    ("student", 1000, 5),
    ("exponential", 2500, 5),
    ("normal", 2500, 5),
    ("normal", 500, 6),
    ("lognormal", 1000, 6),
    ("normal", 2500, 6),
)
LARGE = (("normal", 10_000, 5), ("normal", 10_000, 6))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, help="a checkout of another commit, to measure in turn with this one")
    parser.add_argument("--large", action="store_true", help="other samples, which take up to minutes each")
    parser.add_argument("--seed", type=int, default=0, help="of the samples")
    arguments = parser.parse_args()
    print(describe_machine(), end="\n\n")
    others = ("Speed-up", "Its MB", "Lead in nats for 2,000 points") if arguments.against else ()
    print_row("Sample", "Seconds", "Forecast", "MB", "Forecast", *others, header=True)
    for family, size, dimension in LARGE if arguments.large else SAMPLES:
        sample = families.draw(family, size, dimension, arguments.seed), np.ones(size)
        ours, expected = run_lcviz(*sample), forecast(size, dimension)
        cells = [
            f"{ours.seconds:.3g}",
            f"{expected.seconds * share_of_forecast(prepare_sample(*sample)):.3g}",
            f"{ours.megabytes:.0f}",
            f"{expected.megabytes:.0f}",
        ]
        if arguments.against:
            other = run_lcviz(*sample, checkout=arguments.against.resolve())
            lead = (ours.log_likelihood - other.log_likelihood) * 2000 / size
            cells += [f"{other.seconds / ours.seconds:.1f}", f"{other.megabytes:.0f}", f"{lead:+.2f}"]
        print_row(f"{dimension}d-{family}-{size}", *cells)


if __name__ == "__main__":
    main()
