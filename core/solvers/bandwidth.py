"""How much to smooth a fit, chosen by cross-validation."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.density.sample import WeightedSample, prepare_sample
from lcviz_core.density.smoothing import smooth
from lcviz_core.errors import InputError
from lcviz_core.geometry.moments import systematic_counts
from lcviz_core.solvers.inner_fit import inner_fit
from lcviz_core.solvers.sparse.presets import PRESETS

BANDWIDTHS = (0.0, 0.15, 0.3, 0.5, 0.75, 1.0)
_FOLDS = 5
_MAX_ROWS = 3000  # More would favour a smaller bandwidth, and gain little.
ROUGH = replace(PRESETS["quick"], max_steps=40, polish_steps=0)  # The smoothing hides what more steps would gain.
_NODES_PER_KERNEL = 20  # Coarser than a reported density, which the comparison can afford


class Validation(NamedTuple):
    bandwidth: float  # The best
    rows: Ints  # Those of the sample that were held out
    weights: Floats
    log_densities: Floats  # At each, with that bandwidth, from the fit that did not see it


def choose_bandwidth(sample: WeightedSample, random: np.random.Generator | None = None) -> float:
    """By five-fold cross-validation. A sample too small for that gets the Gaussian."""
    validation = validate(sample, BANDWIDTHS, _FOLDS, _FOLDS, random or np.random.default_rng(0))
    return 1.0 if validation is None else validation.bandwidth


def validate(
    sample: WeightedSample, bandwidths: tuple[float, ...], folds: int, tested: int, random: np.random.Generator
) -> Validation | None:
    """Hold out `tested` of the folds in turn. None if the others are too few for a fit. Ties are held out together."""
    rows, weights = np.arange(sample.size), sample.weights
    if sample.size > _MAX_ROWS:
        counts = systematic_counts(weights, _MAX_ROWS)
        rows, weights = rows[counts > 0], counts[counts > 0] / _MAX_ROWS
    fold_of, scores = random.permutation(len(rows)) % folds, np.empty((len(bandwidths), len(rows)))
    for fold in range(min(tested, len(rows))):
        is_held_out = fold_of == fold
        try:
            training = prepare_sample(sample.original[rows[~is_held_out]], weights[~is_held_out])
        except InputError:
            return None
        size = min(sample.nominal_size, _MAX_ROWS) * training.total_weight
        training = replace(training, nominal_size=max(size, 1.0))
        tent = inner_fit(training, ROUGH, random).tent()
        for place, bandwidth in enumerate(bandwidths):
            density = replace(smooth(tent, training, bandwidth), nodes_per_kernel=_NODES_PER_KERNEL)
            scores[place, is_held_out] = density.log_density(sample.original[rows[is_held_out]])
    used = fold_of < tested
    best = int(np.argmax(np.einsum("hn,n->h", scores[:, used], weights[used])))
    return Validation(bandwidths[best], rows[used], weights[used] / weights[used].sum(), scores[best, used])
