"""Compile ahead of need, by doing a small job of the same kind."""

import itertools
from dataclasses import replace

import numpy as np

from lcviz_core.compute.lazy import last_of
from lcviz_core.density.sample import prepare_sample
from lcviz_core.density.sampled_objective import SampledObjective
from lcviz_core.density.smoothing import smooth
from lcviz_core.first_start import mark_compiled
from lcviz_core.mixture.search.candidates import Search
from lcviz_core.mixture.search.data import MixtureData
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
    if solver.name == "sparse":
        if dimension > 3:  # Larger samples are polished on nodes.
            objective = SampledObjective(sample, np.zeros(sample.size), np.arange(sample.size))
            objective.gradient(np.zeros(sample.size), objective.draw(1, random))
        mark_compiled(dimension)
    if job == MIXTURE:
        search = Search(MixtureData(sample), "hierarchical", 1, 0)
        search.candidates(2)
        replace(smooth(tent, sample), nodes_per_kernel=1).log_density(sample.original)
    if job == CERTIFICATE:
        list(itertools.islice(bracket_optimum(sample, tent), 100))
