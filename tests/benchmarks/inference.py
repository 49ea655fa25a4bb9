"""By simulation: the level and power of the tests, and the coverage of the intervals.

Name the parts to run: tests, ties, areas, groups, permutations, bands. The default is all.
"""

import sys
from typing import get_args

import numpy as np
from scipy import special, stats

from lcviz import compare_groups
from lcviz.estimators.inference import iter_log_concavity_test
from lcviz.estimators.two_groups import iter_compare_groups
from lcviz_core.density.sample import prepare_sample
from lcviz_core.inference.bands import intervals, prepare_bootstrap, resampled_errors
from lcviz_core.inference.roc_scale import Scale
from tests.benchmarks.measuring import print_row

RESAMPLES = 19  # With 19 resamples, p ≤ 0.05 means that the data's statistic is the largest.


def two_modes(distance):
    def draw(random, shape):
        direction = random.normal(size=shape[1])
        offsets = (random.random((shape[0], 1)) < 0.5) * direction / np.linalg.norm(direction)
        return random.normal(size=shape) + distance * offsets

    return draw


LAWS = {
    "normal": lambda random, shape: random.normal(size=shape),
    "uniform": lambda random, shape: random.random(shape) * 12**0.5,
    "exponential": lambda random, shape: random.exponential(size=shape),
    "two modes, 4 apart": two_modes(4),
    "two modes, 6 apart": two_modes(6),
    "Student t, 2 degrees": lambda random, shape: (
        random.normal(size=shape) / np.sqrt(random.chisquare(2, (shape[0], 1)))
    ),
}
TREATMENTS = {
    "Rounded to 0.1": lambda random, x: (x.round(1), None),
    "Rounded to 1": lambda random, x: (x.round(), None),
    "Each row ten times": lambda random, x: (np.repeat(x, 10, axis=0), None),
    "Weights from 0.2 to 2": lambda random, x: (x, random.uniform(0.2, 2, len(x))),
    "Rounded to 0.1, whole weights from 1 to 4": lambda random, x: (x.round(1), random.integers(1, 5, len(x))),
}


def rejected(p_values):
    return f"{np.mean(np.array(p_values) <= 0.05):.0%}"


def universal(sample, random):
    """Its p-value only falls from split to split, so the first one below 5% settles the verdict."""
    steps = iter_log_concavity_test(sample, random_state=random)
    return next((step.p_value for step in steps if step.p_value <= 0.05), 1.0)


def universal_rejections(samples, random):
    return rejected([universal(each, random) for each in samples])


def tests(random):
    print_row("Rejected at 5%", *LAWS, header=True)
    for dimension, size in ((1, 100), (1, 400), (2, 400), (3, 400)):
        draws = ([prepare_sample(law(random, (size, dimension))) for _ in range(100)] for law in LAWS.values())
        print_row(f"{dimension}-D, n = {size}", *(universal_rejections(samples, random) for samples in draws))


def ties(random):
    names = ["normal", "uniform", "exponential", "two modes, 6 apart"]
    print_row("Rejected at 5%, n = 400: in 1-D; in 2-D", *names, header=True)
    for title, treat in TREATMENTS.items():
        cells = []
        for name in names:
            lines, planes = (
                [prepare_sample(*treat(random, LAWS[name](random, (400, dimension)))) for _ in range(runs)]
                for dimension, runs in ((1, 100), (2, 20))
            )
            cells.append(f"{universal_rejections(lines, random)}; {universal_rejections(planes, random)}")
        print_row(title, *cells)


# Monotone maps of normal values, which keep the area unless they make ties
MARKERS = {
    "normal": lambda z: z,
    "exponential": lambda z: -special.log_ndtr(-z),
    "log-normal": lambda z: np.exp(1.5 * z),
    "bounded": lambda z: special.expit(3 * z - 2),
    "ordinal": lambda z: np.digitize(z, [-0.3, 0.4, 1, 1.6]).astype(float),
    "zero-inflated": lambda z: np.exp(z) * (z > 0),
}


def areas(random, runs=400):
    """Controls are N(0, 1) and cases N(shift, 1), before the marker's map."""
    designs = [(size, shift) for size in ((15, 15), (30, 120), (200, 200)) for shift in (0, 1, 2.5)]
    titles = ("Covered", "At least", "Mean distance from the ranks' area", *get_args(Scale))
    print_row(f"{len(designs)} designs of {runs} samples", *titles, header=True)
    z = stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000)
    for name, marker in MARKERS.items():
        covered, results = [], []
        for (n, m), shift in designs:
            area = stats.mannwhitneyu(marker(z + shift), marker(z)).statistic / len(z) ** 2
            samples = ((marker(random.normal(shift, size=n)), marker(random.normal(size=m))) for _ in range(runs))
            results += (own := [next(iter_compare_groups(a, b, n_resamples=1)) for a, b in samples])
            covered.append(np.mean([low <= area <= high for low, high in (each.auc_interval() for each in own)]))
        gap = np.mean([abs(each.auc - each.empirical_auc) for each in results])
        shares = (f"{np.mean([each.scale == scale for each in results]):.0%}" for scale in get_args(Scale))
        print_row(name, f"{np.mean(covered):.1%}", f"{min(covered):.1%}", f"{gap:.4f}", *shares)


def groups(random, runs=200):
    for shift in (0, 0.5):
        samples = [(random.normal(shift, size=50), random.normal(size=50)) for _ in range(runs)]
        ours = [compare_groups(a, b, n_resamples=99, random_state=random).p_value for a, b in samples]
        print(
            f"50 normal values a group, {shift} apart, {runs} samples: {rejected(ours)} rejected "
            f"(Kolmogorov-Smirnov: {rejected([stats.ks_2samp(a, b).pvalue for a, b in samples])})"
        )


def permutations(random, runs=2000):
    """The level alone, from enough samples to tell 5% from 7%."""
    samples = random.normal(size=(runs, 2, 50))
    p_values = np.array([compare_groups(a, b, n_resamples=RESAMPLES, random_state=random).p_value for a, b in samples])
    print(f"50 normal values a group, no difference, {runs} samples: {np.mean(p_values <= 0.05):.1%} rejected")


# Each law with its mode, or the middle of its plateau. The exponential's mode is its edge, so its 5% point stands in.
BAND_LAWS = {
    "normal": (stats.norm(), 0),
    "gamma, shape 2": (stats.gamma(2), 1),
    "gamma, shape 5": (stats.gamma(5), 4),
    "exponential": (stats.expon(), stats.expon.ppf(0.05)),
    "uniform": (stats.uniform(), 0.5),
    "Laplace": (stats.laplace(), 0),
}


def bands(random, runs=1000, resamples=99, levels=(0.95, 0.8)):
    """Each cell has the coverage at each level, and then the mean width at the first, over the true density."""
    shares = stats.norm.cdf([-2, -1, 1, 2])
    print_row(f"Covered at {levels}; width", "Mode", *(f"{share:.1%} point" for share in shares), header=True)
    for size in (100, 30, 1000):
        for name, (law, mode) in BAND_LAWS.items():
            x = np.r_[mode, law.ppf(shares)]
            ends = []
            for _ in range(runs):
                bootstrap = prepare_bootstrap(prepare_sample(law.rvs((size, 1), random_state=random)), size, x)
                errors = np.array(
                    [resampled_errors(bootstrap, seed) for seed in random.integers(2**62, size=resamples)]
                )
                ends.append([intervals(bootstrap, errors, level) for level in levels])
            lower, upper = np.moveaxis(ends, 2, 0)
            covered = ((lower <= law.pdf(x)) & (law.pdf(x) <= upper)).mean(axis=0)
            widths = (upper - lower)[:, 0].mean(axis=0) / law.pdf(x)
            cells = (f"{high:.1%}, {low:.1%}; {width:.2f}" for high, low, width in zip(*covered, widths, strict=True))
            print_row(f"{name}, n = {size}", *cells)


if __name__ == "__main__":
    for part in (tests, ties, areas, groups, permutations, bands):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part(np.random.default_rng(0))
            print()
