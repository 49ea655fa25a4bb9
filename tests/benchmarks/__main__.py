"""All the figures of docs/performance.md, in under twenty minutes. Nothing else should be running."""

import argparse
import subprocess
import sys
import time

# Each is a module of this folder with its arguments, and whether it can measure another checkout too.
PARTS = {
    "fits": (["scaling", "sizes", "presets", "certificate", "limits"], False),
    "fmlogcondens": (["speed", "--only", "2d", "3d", "--limit", "20"], True),
    "skewed": (["speed", "--suite", "families", "--only", "500", "--limit", "5"], True),
    "features": (["features"], True),
    "first-start": (["first_start"], True),
    "frames": (["frames"], False),
    "class": (["classroom", "--classes", "1"], False),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(PARTS)}; by default all")
    parser.add_argument("--against", help="a checkout of another commit, to measure in turn with this one")
    arguments = parser.parse_args()
    for name in arguments.parts or PARTS:
        (module, *options), compares = PARTS[name]
        if compares and arguments.against:
            options += ["--against", arguments.against]
        print(f"\n## {name}\n", flush=True)
        start = time.perf_counter()
        subprocess.run([sys.executable, "-m", f"tests.benchmarks.{module}", *options], check=True)
        print(f"\nThis part took {time.perf_counter() - start:.0f} s.")


if __name__ == "__main__":
    main()
