"""Draws the pictures of the pages that explain the methods. Each shows what the code itself computes."""

from collections.abc import Callable
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.linalg import hadamard
from sklearn.datasets import load_wine
from sklearn.decomposition import PCA
from sklearn.preprocessing import scale

import lcviz
from lcviz.palette import CLUSTERS, INK, MUTED
from lcviz_core.automatic.stacking import stack_steps
from lcviz_core.density.sample import prepare_sample
from lcviz_core.mixture.intervals import intervals_of
from lcviz_core.mixture.search import windows
from lcviz_core.mixture.search.candidates import Search
from lcviz_core.mixture.search.data import MixtureData
from lcviz_core.mixture.search.levels import count_evidence, level_of
from lcviz_core.mixture.search.separation import PairTest

FOLDER = Path(__file__).parent / "explanations"
COLOURS = np.array(CLUSTERS)


def panels(*titles: str) -> tuple[Figure, list[Axes]]:
    figure, axes = plt.subplots(1, len(titles), figsize=(3.3 * len(titles), 2.9), layout="constrained", squeeze=False)
    for each, title in zip(axes[0], titles, strict=True):
        each.set_title(title, fontsize=10)
        each.spines[["top", "right"]].set_visible(False)
        each.set(xticks=[], yticks=[])
    return figure, list(axes[0])


def log_concave() -> Figure:
    values = np.random.default_rng(1).gamma(3, size=60)
    fit = lcviz.LogConcaveDensity().fit(values)
    x = np.linspace(values.min(), values.max(), 400)
    figure, (density, logarithm) = panels("The estimate from 60 values", "Its logarithm never bends upwards")
    density.fill_between(x, np.exp(fit.score_samples(x)), color=COLOURS[0], alpha=0.3)
    density.plot(values, 0 * values, "|", color=INK)
    logarithm.plot(x, fit.score_samples(x), color=COLOURS[0])
    logarithm.vlines(values, -6.5, fit.score_samples(values), color=MUTED, linewidth=0.5)
    return figure


def pruning() -> Figure:
    points = np.random.default_rng(0).normal(size=(300, 2))
    fit = lcviz.LogConcaveDensity()
    stages = [fit.cells() for _ in fit.iter_fit(points)]
    chosen = [stages[0], stages[len(stages) // 4], stages[-1]]
    figure, axes = panels(
        *(f"{name}: {len(cells)} planes" for name, cells in zip(("Start", "Pruned", "End"), chosen, strict=True))
    )
    for each, cells in zip(axes, chosen, strict=True):
        for number, cell in enumerate(cells):
            each.fill(*cell.vertices.T, color=COLOURS[number % 7], alpha=0.35, edgecolor="white")
        each.plot(*points.T, ".", color=INK, markersize=1.5)
    return figure


def intervals() -> Figure:
    random = np.random.default_rng(0)
    ratings = np.digitize(random.normal(size=(600, 1)) * 0.6 + random.normal(size=(600, 2)) * 0.8, [-1.6, -0.8, 0, 0.9])
    offsets = intervals_of(1.0 * ratings, np.ones(600)).offsets(np.arange(600))
    figure, axes = panels("Two ratings look like many tight groups", "With noise added, they are one group")
    for each, points in zip(axes, (ratings, ratings + offsets), strict=True):
        each.plot(*points.T, ".", color=COLOURS[0], markersize=4)
    return figure


def view() -> Figure:
    random = np.random.default_rng(0)
    groups = np.arange(300) % 3
    # Two directions have much variance and no groups. The groups differ along two others, which have little variance.
    directions = hadamard(8)
    factors = random.normal(size=(300, 2)) * [0.4, 0.25] @ directions[:2]
    angles = 2 * np.pi * groups / 3
    centres = 0.1 * np.c_[np.cos(angles), np.sin(angles)] @ directions[2:4]
    table = pd.DataFrame(factors + centres + 0.04 * random.normal(size=(300, 8))).add_prefix("m")
    analysis = lcviz.analyse(table)
    found = analysis.model.projection_.apply(table)
    apart = np.argsort([np.mean([column[groups == k].var() for k in range(3)]) / column.var() for column in found.T])
    figure, axes = panels("Two principal components", "Two coordinates of the view")
    for each, points in zip(axes, (PCA(2).fit_transform(scale(table)), found[:, apart[:2]]), strict=True):
        each.scatter(*points.T, s=6, c=COLOURS[groups])
    return figure


def components() -> Figure:
    random = np.random.default_rng(0)
    x = random.normal(size=900)
    points = np.vstack([np.c_[x, x**2 / 2], np.tile([0, -3], (120, 1))]) + 0.35 * random.normal(size=(1020, 2))
    search = Search(MixtureData(prepare_sample(points)), "auto", 1, 0)
    drawn = search.data.sample.original[search.rows.rows]
    evidence = count_evidence(search)
    best = max(evidence, key=evidence.__getitem__)
    figure, (curve, many, two) = panels("The score of each mixture", f"{best} components", "Merged into 2 clusters")
    curve.plot(list(evidence), list(evidence.values()), "o-", color=COLOURS[0])
    curve.set(xticks=list(evidence), xlabel="components")
    for axes, count in ((many, best), (two, 2)):
        level = level_of(search, count)
        assert level is not None
        axes.scatter(*drawn.T, s=4, c=COLOURS[level.cut.masses.argmax(axis=0)])
    return figure


def windows_of_the_test() -> Figure:
    points = np.random.default_rng(0).normal(size=(500, 2)) + np.outer(np.arange(500) % 2, [3.8, 1.2])
    data = MixtureData(prepare_sample(points))
    rows = data.subset(500)
    drawn = data.sample.original[rows.rows]
    is_second = drawn @ [3.8, 1.2] > 7.94
    test = PairTest(rows, 1.0 * ~is_second, 1.0 * is_second)
    halves = test._halves(np.ones(500, np.bool_))
    figure, (scatter, choosing, judging) = panels(
        "Two neighbours", "One half chooses three intervals", "The other half is counted in them"
    )
    scatter.scatter(*drawn.T, s=5, c=COLOURS[is_second.astype(int)])
    bins = np.arange(windows.BINS) + 0.5
    choosing.plot(bins, halves.choosing[0], color=INK)
    judging.bar(bins, halves.judging.counts[0], width=1, color=MUTED)
    for window, colour in zip(halves._judged(windows._valley_score), COLOURS[[0, 2, 1]], strict=True):
        middle, width = window.midpoint[0, 0], window.width[0, 0]
        for axes in (choosing, judging):
            axes.axvspan(middle - width / 2, middle + width / 2, color=colour, alpha=0.25, linewidth=0)
        judging.hlines(window.rows[0, 0] / width, middle - width / 2, middle + width / 2, color=colour, linewidth=3)
    return figure


def tents() -> Figure:
    points = np.random.default_rng(0).gamma(2, size=(400, 2)) * np.repeat([[1, 1], [-0.7, 0.8]], 200, axis=0)
    mixture = lcviz.LogConcaveMixture(2).fit(points + np.repeat([[0.6, 0], [-0.6, 0]], 200, axis=0))
    figure, (assigned, described) = panels("The components assign the rows", "Each cluster then gets its own estimate")
    for axes in (assigned, described):
        axes.scatter(*mixture._fitted.points.T, s=4, c=COLOURS[mixture._fitted.labels])
    for line in mixture.boundaries()[0, 1]:
        assigned.plot(*line.T, color=INK)
    for colour, outlines in zip(COLOURS, mixture.contours(), strict=False):
        for outline in outlines:
            described.plot(*outline.T, color=colour)
    return figure


def stacking() -> Figure:
    values = load_wine().data[:, 6]
    *_, stack = stack_steps(prepare_sample(values), np.random.default_rng(0))
    assert stack is not None
    x = np.linspace(0, 5.5, 400)[:, None]
    figure, (members, total) = panels("Densities (darker means more weight)", "Their weighted average")
    for weight, part in zip(stack.density.weights, stack.density.parts, strict=True):
        members.plot(
            x, np.exp(part.log_density(x)), color=COLOURS[0], alpha=float(weight / stack.density.weights.max())
        )
    total.hist(values, 22, density=True, color=MUTED, alpha=0.4)
    total.plot(x, np.exp(stack.density.log_density(x)), color=COLOURS[0], linewidth=2)
    return figure


PICTURES: list[Callable[[], Figure]] = [
    log_concave,
    pruning,
    intervals,
    view,
    components,
    windows_of_the_test,
    tents,
    stacking,
]

if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for draw in PICTURES:
        draw().savefig(FOLDER / f"{draw.__name__.replace('_', '-')}.png", dpi=100, metadata={"Software": None})
