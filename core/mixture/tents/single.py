"""A mixture must be at least as likely as one log-concave density, which is a mixture too."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from lcviz_core.compute.lazy import last_of
from lcviz_core.density.checks import is_full_rank
from lcviz_core.mixture.search.data import MixtureData
from lcviz_core.mixture.snapshot import MixtureSnapshot
from lcviz_core.solvers.inner_fit import inner_fit
from lcviz_core.solvers.sparse.presets import PRESETS


def at_least_as_likely_as_one(
    run: Callable[[float], Iterator[MixtureSnapshot]], data: MixtureData
) -> Iterator[MixtureSnapshot]:
    """The steps of `run(width)`, where `width` scales the thickness of flat clusters.

    One density on tied rows is likelier than any that spreads them over the resolution. So if the mixture falls short,
    its flat clusters are narrowed. If it still does, every component becomes that one density.
    """
    for last in run(1.0):
        if last.phase != "done":
            yield last
    sample = data.sample
    if not is_full_rank(sample.original):  # A stray is so far away that one density cannot be fitted.
        yield last
        return
    is_single = len(last.weights) == 1 and not last.background_weight
    if not is_single and (last.background_weight or not data.is_far.any()):  # Far rows can mislead a rough fit.
        rough = inner_fit(sample, replace(PRESETS["quick"], max_steps=60, polish_steps=0), np.random.default_rng(0))
        # Skip the full single fit if the mixture leads a rough one by 10 + 0.05 n nats.
        if (last.log_likelihood - rough.objective) / sample.total_weight > 10 / sample.nominal_size + 0.05:
            yield last
            return
    # With this seed, it is the very fit that `LogConcaveDensity` gives.
    single, width = inner_fit(sample, PRESETS["default"], np.random.default_rng(0)), 1.0
    for _ in range(2 if data.resolution.any() and not is_single else 0):
        if (deficit := (single.objective - last.log_likelihood) / sample.total_weight) > 0:
            width = max(width * math.exp(-2 * deficit - 0.1), 1e-4)
            last = max(last, last_of(run(width)), key=lambda snapshot: snapshot.log_likelihood)
    if last.log_likelihood >= single.objective:
        yield last
        return
    note = "No mixture that was found is likelier than one density, so every component is that density. Ask for fewer."
    yield replace(
        last,
        components=(single,) * len(last.weights),
        log_likelihood=single.objective,
        background_weight=0.0,
        notes=last.notes + (note,) * (len(last.weights) > 1),
    )
