"""The M-step: one component's weighted log-concave fit, started from its last."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.compute.lazy import last_of
from lcviz_core.density.sample import WeightedSample
from lcviz_core.geometry.whitening import fit_whitening
from lcviz_core.solvers import active_set
from lcviz_core.solvers.snapshots import KnotSnapshot, PlaneSnapshot, Snapshot
from lcviz_core.solvers.sparse.presets import PRESETS
from lcviz_core.solvers.sparse.solver import solve_sparse
from lcviz_core.solvers.sparse.start import Start

# EM comes back to each component dozens of times, so no single visit needs to be thorough.
_SETTINGS = replace(PRESETS["default"], splits=1, patience=0.5, polish_steps=0)


class Component(NamedTuple):
    fit: Snapshot
    log_densities: Floats  # At all the mixture's points


def fit_component(
    sample: WeightedSample, responsibilities: Floats, floor: float, last: Snapshot | None, random: np.random.Generator
) -> Component:
    """Every point keeps a little weight, so the hull never shrinks and the log density stays finite at all of them.

    That weight is `floor` near the component and fades with distance, so that far points cannot drag it.
    """
    weights = sample.weights * responsibilities
    if last is None:
        whitening = fit_whitening(sample.original, weights / weights.sum())
        points = whitening.apply(sample.original)
    else:
        whitening, points = last.sample.whitening, last.sample.points
    share = float(weights.sum())
    weights = np.maximum(weights, sample.weights * floor / (1 + np.einsum("ij,ij->i", points, points)))
    shares = np.maximum(weights / weights.sum(), 1e-15)
    own = WeightedSample(
        sample.original, points, shares, sample.total_weight * share, whitening, sample.nominal_size * share
    )

    fit: Snapshot
    if sample.dimension == 1:
        fit = last_of(
            active_set.solve(own, random, (last.knots, last.values) if isinstance(last, KnotSnapshot) else None)
        )
    else:
        start = Start(last.whitened_planes, last.tent()) if isinstance(last, PlaneSnapshot) else None
        fit = last_of(solve_sparse(own, _SETTINGS, random, start))
    tent = fit.tent()
    return Component(replace(fit, known_tent=tent), tent.whitened_log_density(points) + whitening.log_jacobian)
