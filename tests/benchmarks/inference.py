"""By simulation: the level and power of the trace test, and the coverage of the bands."""

import numpy as np
from scipy import stats

from lcviz import LogConcaveDensity
from tests.benchmarks.measuring import print_row

SIZE, RESAMPLES = 100, 19  # With 19 resamples, p ≤ 0.05 means that the data's statistic is the largest.
LAWS = {
    "normal": lambda random, shape: random.normal(size=shape),
    "uniform": lambda random, shape: random.random(shape),
    "exponential": lambda random, shape: random.exponential(size=shape),
    "two modes, 4 apart": lambda random, shape: (
        random.normal(size=shape) + 4 * (random.random((SIZE, 1)) < 0.5) * np.eye(shape[1])[0]
    ),
    "Student t, 2 degrees": lambda random, shape: random.normal(size=shape) / np.sqrt(random.chisquare(2, (SIZE, 1))),
}


def main():
    random = np.random.default_rng(0)
    print_row("Rejected at 5%", *LAWS, header=True)
    for dimension, runs in ((1, 400), (2, 60)):
        rates = [
            np.mean(
                [
                    LogConcaveDensity()
                    .fit(law(random, (SIZE, dimension)))
                    .trace_test(RESAMPLES, random_state=random)
                    .p_value
                    <= 0.05
                    for _ in range(runs)
                ]
            )
            for law in LAWS.values()
        ]
        print_row(f"{dimension}-D, {runs} samples", *(f"{rate:.0%}" for rate in rates))
    x = np.array([0.0, 1.0, 2.0])
    bands = np.array(
        [
            LogConcaveDensity().fit(random.normal(size=SIZE)).bands(x, n_resamples=100, random_state=random)
            for _ in range(200)
        ]
    )
    covered = (bands[:, 0] <= stats.norm.pdf(x)) & (stats.norm.pdf(x) <= bands[:, 1])
    print(f"\n95% bands for the normal density at {x} covered it in {covered.mean(axis=0)} of 200 samples")


if __name__ == "__main__":
    main()
