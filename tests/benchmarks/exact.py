"""The exact solvers beside LogConcDEAD and logcondens, if those are installed, and the certificate."""

import numpy as np

from lcviz import LogConcaveDensity
from lcviz_core.warmup import warm_up
from tests import references
from tests.benchmarks.measuring import describe_machine, print_row, run_lcviz, run_peer, timed

TRIANGULATED = (
    "2d-uniform-300",
    "2d-weighted-300",
    "2d-normal-500",
    "2d-skewed-500",
    "2d-rounded-600",
    "3d-normal-100",
    "3d-skewed-300",
)


def race(name, method, package, repeats):
    ours, peer = (
        run_lcviz(*references.read(name), repeats, method=method),
        run_peer(package, *references.read(name), repeats),
    )
    theirs = (
        (
            f"{peer.seconds:.3g}",
            f"{peer.seconds / ours.seconds:.0f}",
            f"{ours.log_likelihood - peer.log_likelihood:+.4f}",
        )
        if peer
        else ("",) * 3
    )
    print_row(name, method, f"{ours.seconds:.2g}", *theirs)


def main():
    print(describe_machine(), end="\n\n")
    print_row("Sample", "Method", "Seconds", "Peer's", "Speed-up", "Lead", header=True)
    for name in references.NAMES:
        if name.startswith("1d"):
            race(name, "active-set", "logcondens", 9)
    for name in TRIANGULATED:
        race(name, "triangulated", "LogConcDEAD", 1)
    million = run_lcviz(np.random.default_rng(0).normal(size=(1_000_000, 1)), np.ones(1_000_000))
    print(f"\nA million points in 1-D: {million.seconds:.1f} s")
    for points, width in (
        (references.read("2d-normal-100")[0], 0.1),
        (references.read("2d-normal-500")[0], 1.0),
        (references.read("3d-normal-500")[0][:200], 2.0),
    ):
        warm_up(points.shape[1], "certificate")
        (lower, upper), seconds = timed(LogConcaveDensity().fit(points).certify, width, 30)
        print(f"Certificate, {points.shape[1]}-D, n = {len(points)}: width {upper - lower:.2f} in {seconds:.2f} s")


if __name__ == "__main__":
    main()
