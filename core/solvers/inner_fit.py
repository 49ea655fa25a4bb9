"""One of the many fits inside a larger method, with finer control over its effort than the presets give."""

import numpy as np

from lcviz_core.compute.lazy import last_of
from lcviz_core.density.sample import WeightedSample
from lcviz_core.solvers.snapshots import PlaneSnapshot, Snapshot
from lcviz_core.solvers.sparse.presets import SparseSettings
from lcviz_core.solvers.sparse.solver import solve_sparse
from lcviz_core.solvers.sparse.start import Start
from lcviz_core.solvers.table import automatic_solver


def inner_fit(
    sample: WeightedSample, settings: SparseSettings, random: np.random.Generator, last: Snapshot | None = None
) -> Snapshot:
    """By the automatic solver. If that is the sparse one, it takes `settings`, and resumes from the `last` fit.

    That fit must have the same hull and whitening.
    """
    solver = automatic_solver(sample.dimension)
    if solver.name != "sparse":
        return last_of(solver.solve(sample, random))
    start = Start(last.whitened_planes, last.tent()) if isinstance(last, PlaneSnapshot) else None
    return last_of(solve_sparse(sample, settings, random, start))
