"""Pickles from before estimators were pickled in the versioned format. They hold the private objects themselves.

Such a pickle imports its estimator's module before any other, so the modules that it names are registered in time.
"""

import sys
from importlib import import_module
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from lcviz.migrations.models import upgraded_params
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.smoothing import Smoothed
from lcviz_core.density.tent import tent_over
from lcviz_core.mixture.snapshot import FittedRows, MixtureSnapshot
from lcviz_core.solvers.snapshots import FinishedSnapshot, KnotSnapshot, PlaneSnapshot

_MOVED = {"lcviz_core.sample": "lcviz_core.density.sample", "lcviz_core.sparse.sites": "lcviz_core.compute.packing"}
# A class whose fields have changed is read as a plain namespace.
_CLASSES: dict[str, dict[str, type]] = {
    "lcviz_core.mixture.em": {"MixtureSnapshot": SimpleNamespace},
    "lcviz_core.snapshots": {
        "KnotSnapshot": KnotSnapshot,
        "PlaneSnapshot": PlaneSnapshot,
        "TentSnapshot": SimpleNamespace,
    },
}


def register_old_modules() -> None:
    for old, new in _MOVED.items():
        sys.modules.setdefault(old, import_module(new))
    for name, classes in _CLASSES.items():
        vars(sys.modules.setdefault(name, ModuleType(name))).update(classes)


def upgraded_estimator(state: dict[str, Any]) -> dict[str, Any]:
    """An estimator's attributes, with its fit in the present classes."""
    state = upgraded_params(state)
    if "_result" in state:
        state["_result"].snapshot = _finished(state["_result"].snapshot)
    if "_snapshot" in state:
        state["_snapshot"] = _mixture(state["_snapshot"])
    return state


def upgraded_derived_density(state: dict[str, Any]) -> tuple[Any, Any, Any]:
    """The density, names and points of a marginal or smoothed density."""
    density = state["_density"]
    if isinstance(density, Smoothed):
        density = Smoothed(density.tent, np.array(vars(density)["spread"]), density.axes)
    return density, state["_names"], state["_points"]


def _finished(old: Any) -> FinishedSnapshot:
    tent = (
        (old.known_tent or tent_over(old.sample, old.pole_heights)) if isinstance(old, SimpleNamespace) else old.tent()
    )
    return FinishedSnapshot(
        iteration=old.iteration,
        objective=old.objective if old.phase == "done" else tent.log_likelihood(old.sample),
        n_pieces=old.n_pieces,
        converged=old.converged,
        sample=old.sample,
        known_tent=tent,
        whitened_planes=getattr(old, "whitened_planes", None),
    )


def _mixture(old: SimpleNamespace) -> MixtureSnapshot:
    """Each component has all the rows, with its own weights. Their order is not known."""
    first = old.components[0].sample
    weights = old.weights @ [fit.sample.weights for fit in old.components]
    sample = WeightedSample(
        first.original, first.points, weights, first.total_weight, first.whitening, first.nominal_size
    )
    unknown = np.full(len(old.start_labels), -1)
    return MixtureSnapshot(
        iteration=old.iteration,
        phase=old.phase,
        log_likelihood=old.log_likelihood,
        weights=old.weights,
        converged=old.converged,
        components=tuple(map(_finished, old.components)),
        sample=sample,
        notes=old.notes,
        rows=FittedRows(sample, unknown, unknown, np.empty((0, sample.size)), seed=0),
    )
