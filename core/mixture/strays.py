"""Which new rows belong to none of a fitted mixture's clusters."""

import numpy as np

from lcviz_core.arrays import Bools, Floats
from lcviz_core.geometry.whitening import fit_whitening
from lcviz_core.mixture.search.rules import Rules
from lcviz_core.mixture.snapshot import MixtureSnapshot


def new_strays(fit: MixtureSnapshot, points: Floats) -> Bools:
    """As in the fit: those at which the clusters' density is below that of half a row, spread over the data's box.

    A mixture without densities for new rows, such as the paper's, sets nothing aside.
    """
    if fit.predictive is None:
        return np.zeros(len(points), np.bool_)
    sample = fit.sample
    kept = sample.original if fit.outliers is None else sample.original[~fit.outliers]
    whitening = fit_whitening(kept, np.full(len(kept), 1 / len(kept)))
    log_volume = np.log(np.ptp(whitening.apply(kept), axis=0)).sum() - whitening.log_jacobian
    log_background = np.log(0.5 / max(sample.observations, sample.size)) - log_volume - Rules().stray_cost
    return np.asarray(fit.predictive.log_density(points) < log_background)
