"""Reading large files: the time beside pandas's, the memory, and the longest that another thread is held up.

Run as `python -m tests.benchmarks.reading`.
"""

import multiprocessing
import resource
import tempfile
import threading
import time
import timeit
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from lcviz.data.reading import read_file

CASES = [
    ("points.csv", 100_000, 10, lambda frame, path: frame.to_csv(path, index=False)),
    ("points.csv", 1_000_000, 10, lambda frame, path: frame.to_csv(path, index=False)),
    ("commas.csv", 1_000_000, 10, lambda frame, path: frame.to_csv(path, sep=";", decimal=",")),
    ("wide.csv", 5_000, 2_000, lambda frame, path: frame.to_csv(path, index=False)),
    ("points.parquet", 1_000_000, 10, pd.DataFrame.to_parquet),
    ("points.npy", 1_000_000, 10, lambda frame, path: np.save(path, frame)),
    ("points.xlsx", 100_000, 3, lambda frame, path: frame.to_excel(path)),
]


def measure(path):
    reader = threading.Thread(target=read_file, args=(path,))
    started = last = time.perf_counter()
    reader.start()
    longest_pause = 0.0
    while reader.is_alive():
        time.sleep(0.01)
        now = time.perf_counter()
        longest_pause, last = max(longest_pause, now - last), now
    kilobytes = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return last - started, kilobytes / 1024, longest_pause


def fastest(read, path):
    return min(timeit.repeat(lambda: read(path), timer=time.process_time, number=1, repeat=5))


def compare_with_pandas():
    print("| Rows | Columns | pandas, CPU s | lcviz, CPU s | Ratio |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "points.csv"
        for shape in ((200_000, 12), (200, 3_000)):
            frame = pd.DataFrame(np.random.default_rng(0).normal(size=shape).round(6)).add_prefix("x")
            frame.to_csv(path, index=False)
            theirs = fastest(pd.read_csv, path)
            ours = fastest(read_file, path)
            print(f"| {shape[0]:,} | {shape[1]:,} | {theirs:.3f} | {ours:.3f} | {ours / theirs:.1f} |")


def main():
    compare_with_pandas()
    print()
    print("| File | Rows | Columns | MB | Seconds | Peak MB | Longest pause, s |\n|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, rows, columns, save in CASES:
            path = Path(folder) / name
            save(pd.DataFrame(np.random.default_rng(0).normal(size=(rows, columns)).round(7)).add_prefix("x"), path)
            with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as fresh:
                seconds, peak, pause = fresh.submit(measure, path).result()
            size = path.stat().st_size / 2**20
            print(f"| {name} | {rows:,} | {columns:,} | {size:.0f} | {seconds:.1f} | {peak:.0f} | {pause:.2f} |")


if __name__ == "__main__":
    main()
