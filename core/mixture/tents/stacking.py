"""A cluster's density for new rows: the search's, stacked with its smoothed tent as far as held-out rows allow."""

import numpy as np

from lcviz_core.arrays import Bools, Floats
from lcviz_core.density.closed_form import FiniteMixture
from lcviz_core.geometry.moments import weighted_moments
from lcviz_core.mixture.snapshot import MixtureSnapshot, Smoothing
from lcviz_core.solvers.bandwidth import validate
from lcviz_core.solvers.snapshots import Snapshot


def can_be_smoothed(mixture: MixtureSnapshot) -> Bools:
    """For each cluster that a search found: whether it has enough rows for a smoothed tent to predict well."""
    return mixture.weights * mixture.sample.observations >= 16 * 2.6**mixture.sample.dimension


def choose_smoothing(density: FiniteMixture, fit: Snapshot, resolution: Floats, seed: int) -> Smoothing | None:
    """None on a coarse grid, where a smoothed tent predicts the grid."""
    sample = fit.sample
    deviations = np.sqrt(np.diag(weighted_moments(sample.original - sample.whitening.centre, sample.weights)[1]))
    if (3 * resolution > deviations).any():
        return None
    if (held_out := validate(sample, (0.15, 0.4), 3, 1, np.random.default_rng(seed))) is None:
        return None
    leads, shares = held_out.log_densities - density.log_density(sample.original[held_out.rows]), np.arange(1, 20) / 20
    gains = np.logaddexp(np.log1p(-shares)[:, None], np.log(shares)[:, None] + leads) @ held_out.weights
    if gains.max() * min(sample.observations / 3, len(leads)) < 1:  # A smoothed tent is slow, so it must gain a nat.
        return None
    return Smoothing(float(shares[gains.argmax()]), held_out.bandwidth)
