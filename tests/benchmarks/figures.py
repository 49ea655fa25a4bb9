"""A figure of 1,000 points in 2-D, made and rendered, in fits: `python -m tests.benchmarks.figures`."""

import timeit
from functools import partial

import holoviews as hv
import numpy as np

from lcviz import LogConcaveDensity


def seconds(work):
    return np.median(timeit.repeat(work, number=1, repeat=9))


def rendered(fit, kind, backend):
    return hv.render(fit.plot(kind), backend=backend)


if __name__ == "__main__":
    fit = LogConcaveDensity().fit(points := np.random.default_rng(0).normal(size=(1000, 2)))
    one_fit = seconds(partial(LogConcaveDensity().fit, points))
    for kind in ("density", "cells", "log density", "tent"):
        works = {"made": partial(fit.plot, kind)} | {
            name: partial(rendered, fit, kind, name) for name in ("bokeh", "matplotlib")
        }
        print(kind, {name: round(float(seconds(work) / one_fit), 1) for name, work in works.items()})
