"""The sparse method beside fmlogcondens, if that is installed: time, gap to the optimum, pieces and memory."""

import argparse
import itertools
import statistics
import sys
from pathlib import Path

import numpy as np

from lcviz.data.generators import generate
from lcviz_core.solvers.triangulated import expected_seconds
from tests import references
from tests.benchmarks import families
from tests.benchmarks.measuring import describe_machine, print_row, run_lcviz, run_peer, timed

LEAST_GAP = 0.005  # The optimum itself is known no better, and a geometric mean must not hang on a zero.
SHAPES = ("normal", "anisotropic-1", "anisotropic-2")
PAPER_GRID = {
    f"{dimension}d-{SHAPES[anisotropy]}-{size}": (dimension, size, anisotropy)
    for dimension in range(1, 7)
    for size in (100, 250, 500, 1000, 2500, 5000, 10_000)
    for anisotropy in range(3 if dimension > 1 else 1)
}


def samples(suite, tables):
    if suite == "tables":
        for path in sorted(tables.glob("*.csv")):
            points = np.loadtxt(path, delimiter=",", skiprows=1)[:, 1:]
            yield path.stem, points, np.ones(len(points))
        return
    if suite == "families":
        for (dimension, size), family in itertools.product(((2, 500), (2, 3000), (3, 300)), families.FAMILIES):
            yield f"{dimension}d-{family}-{size}", families.draw(family, size, dimension), np.ones(size)
        return
    if suite == "paper":
        for name, (dimension, size, anisotropy) in PAPER_GRID.items():
            yield name, generate(SHAPES[anisotropy], size, dimension, 0)[0], np.ones(size)
        return
    for name in sorted(references.NAMES, key=lambda name: references.shape_of(name)[::-1]):
        size, dimension = references.shape_of(name)
        if dimension > 1 and (dimension > 3 and size > 250) == (suite == "large"):
            yield name, *references.read(name)


def is_harder(name, other):
    """Of two samples of the paper's grid. As a rule, fmlogcondens slows with dimension, size and anisotropy."""
    return all(mine >= theirs for mine, theirs in zip(PAPER_GRID[name], PAPER_GRID[other], strict=True))


def optimum(name, points, weights, suite):
    """The better of LogConcDEAD's recorded value and, where that takes seconds, our own exact solver's."""
    known = [references.exact_value(name)] if suite in ("quick", "large") else []
    if expected_seconds(*points.shape) < 2.5:
        known.append(run_lcviz(points, weights, method="triangulated").log_likelihood)
    return max(filter(None, known), default=None)


def summarise(rows):
    raced = [row for row in rows if row["peer"]]
    groups = {
        "2-D, n ≥ 300": lambda n, d: d == 2 and n >= 300,
        "3-D and 4-D, n ≥ 300": lambda n, d: d in (3, 4) and n >= 300,
        "3-D to 6-D": lambda n, d: d > 2,
    }
    for label, belongs in groups.items():
        if ratios := [row["peer"].seconds / row["ours"].seconds for row in raced if belongs(*row["shape"])]:
            print(f"Speed-up in {label}: {statistics.geometric_mean(ratios):.1f} (least {min(ratios):.1f})")
        if others := [row for row in raced if "other" in row and belongs(*row["shape"])]:
            ratio = statistics.geometric_mean(row["peer"].seconds / row["other"].seconds for row in others)
            lead = statistics.mean(row["ours"].log_likelihood - row["other"].log_likelihood for row in others)
            print(f"  That of the other checkout: {ratio:.1f}. Our mean lead over it: {lead:+.3f} nats")
    if ratios := [gap(row, "ours") / gap(row, "peer") for row in raced if row["optimum"]]:
        print(f"Our gap over theirs: {statistics.geometric_mean(ratios):.2f}")
    if leads := [row["ours"].log_likelihood - row["peer"].log_likelihood for row in raced]:
        print(f"Least lead in log-likelihood: {min(leads):.3f}")


def gap(row, side):
    return max(row["optimum"] - row[side].log_likelihood, LEAST_GAP)


def plot(rows, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots(
        subplot_kw={"xscale": "log", "yscale": "log", "xlabel": "Seconds", "ylabel": "Gap to the optimum (nats)"}
    )
    rows = [row for row in rows if row["optimum"] and row["peer"]]
    for row in rows:
        axes.plot(
            [row["ours"].seconds, row["peer"].seconds],
            [gap(row, "ours"), gap(row, "peer")],
            color="0.85",
            zorder=0,
            lw=1,
        )
    for side, label, colour, marker in (("ours", "lcviz", "#0072B2", "o"), ("peer", "fmlogcondens", "#D55E00", "s")):
        axes.scatter(
            [row[side].seconds for row in rows], [gap(row, side) for row in rows], c=colour, marker=marker, label=label
        )
    axes.legend(frameon=False, title="A line joins the fits\nof one sample", loc="upper left")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=130)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--suite",
        choices=["quick", "families", "large", "tables", "paper"],
        default="quick",
        help="the paper's grid takes hours, so choose a part of it with --only",
    )
    parser.add_argument("--tables", type=Path, help="for that suite: a folder of CSV files, with row names first")
    parser.add_argument("--limit", type=float, default=300, help="seconds that the peer may take on one sample")
    parser.add_argument("--only", nargs="+", default=[""], help="keep the samples whose names end or start like this")
    parser.add_argument("--against", type=Path, help="a checkout of another commit, to measure in turn with this one")
    parser.add_argument("--plot", help="write the picture of gap against time to this file")
    arguments = parser.parse_args()
    if arguments.suite == "tables" and not arguments.tables:
        parser.error("Give the folder with --tables.")
    print(describe_machine(), end="\n\n")
    print_row(
        "Sample",
        "Log-likelihood",
        "Lead",
        "Gap",
        "Their gap",
        "Seconds",
        "Theirs",
        "Speed-up",
        "Planes",
        "Theirs",
        "MB",
        "Theirs",
        header=True,
    )
    rows, out_of_time = [], []
    for name, points, weights in samples(arguments.suite, arguments.tables):
        if not any(name.startswith(part) or name.endswith(part) for part in arguments.only):
            continue
        repeats = 1 if points.shape[1] > 2 else 5
        ours, peer = run_lcviz(points, weights, repeats, method="sparse"), None
        if not any(is_harder(name, other) for other in out_of_time):
            peer, waited = timed(run_peer, "fmlogcondens", points, weights, repeats, arguments.limit)
            if not peer and waited >= arguments.limit > 0:
                print(f"fmlogcondens ran out of time on {name}.", file=sys.stderr)
                out_of_time += [name] if arguments.suite == "paper" else []
        best = optimum(name, points, weights, arguments.suite)
        rows.append({"shape": points.shape, "ours": ours, "peer": peer, "optimum": best})
        if arguments.against:
            rows[-1]["other"] = run_lcviz(
                points, weights, repeats, checkout=arguments.against.resolve(), method="sparse"
            )
        gaps = [f"{max(best - side.log_likelihood, 0):.2f}" if best and side else "" for side in (ours, peer)]
        lead, ratio = (
            (f"{ours.log_likelihood - peer.log_likelihood:+.2f}", f"{peer.seconds / ours.seconds:.1f}")
            if peer
            else ("", "")
        )
        seconds, pieces, memory = (
            [format(getattr(side, field), style) if side else "" for side in (ours, peer)]
            for field, style in (("seconds", ".3g"), ("pieces", "d"), ("megabytes", ".0f"))
        )
        print_row(name, f"{ours.log_likelihood:.2f}", lead, *gaps, *seconds, ratio, *pieces, *memory)
    print()
    summarise(rows)
    if arguments.plot:
        plot(rows, arguments.plot)


if __name__ == "__main__":
    main()
