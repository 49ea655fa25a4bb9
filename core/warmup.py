"""Compile ahead of need, by doing a small job of the same kind."""

import itertools

import numpy as np

from lcviz_core.compute.lazy import last_of
from lcviz_core.density.sample import prepare_sample
from lcviz_core.mixture.hierarchical import agglomerate
from lcviz_core.solvers.certificate.bracket import bracket_optimum
from lcviz_core.solvers.table import choose_solver

CERTIFICATE, MIXTURE = "certificate", "mixture"


def warm_up(dimension: int, job: str = "auto") -> None:
    """`job` is a method, CERTIFICATE or MIXTURE. After the first time on a machine, this only loads the kernels."""
    random = np.random.default_rng(0)
    sample = prepare_sample(random.standard_normal((8 * dimension, dimension)))
    solver = choose_solver("auto" if job in (CERTIFICATE, MIXTURE) else job, dimension)
    steps = solver.solve(sample, random, **solver.warm_up_settings)
    tent = last_of(itertools.islice(steps, solver.warm_up_steps)).tent()
    tent.log_density(tent.sample(2, random))
    if job == MIXTURE:
        agglomerate(sample.points, np.ones(sample.size), 2)
    if job == CERTIFICATE:
        list(itertools.islice(bracket_optimum(sample, tent), 100))
