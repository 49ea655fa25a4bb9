"""The exact solvers beside LogConcDEAD and logcondens, if those are installed."""

import numpy as np

from tests import references
from tests.benchmarks.measuring import describe_machine, print_row, run_lcviz, run_peer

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


if __name__ == "__main__":
    main()
