"""How much less sure a row should be, because the boundary between two clusters could lie elsewhere.

A cut through a log-concave cloud costs nothing, so it could pass any of its rows. A dent of z standard errors makes a
place exp(z² / 2) times as likely. The log odds of two clusters are divided by a temperature, which is chosen so that
the rows are on average no surer than they are of their side of the boundary. No row changes its cluster.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from lcviz_core.arrays import Floats, dot
from lcviz_core.mixture.search.profile import Profile


def temperature(
    profile: Profile, points: Floats, masses: Floats, log_odds: Floats, gain: float, significance: float
) -> float:
    """For two clusters with `masses` (n,) of observations between them at these points.

    If all coordinates together give the clusters a `gain` of more nats than the dent has, the dent is worth as much.
    """
    evidence = np.square(profile.dent.errors) / 2
    # Subtract the part of the dent that chance can make.
    evidence *= max(gain, evidence.max() - significance**2 / 2, 0) / max(evidence.max(), 1e-9)
    places, ends = points @ profile.line, profile.places[[0, -1]]
    before, after = masses[places < ends[0]].sum(), masses[places > ends[1]].sum()  # Beyond the profile is no dent.
    within = profile.heights / profile.heights.sum() * max(masses.sum() - before - after, 1e-9)
    odds = np.concatenate([[before], within, [after]]) * np.exp(np.pad(evidence, 1) - evidence.max())
    passed = np.interp(places, profile.places, np.cumsum(odds)[1:-1] / odds.sum())
    margins = np.minimum(np.abs(log_odds), 1e4)
    wanted = dot(masses, np.minimum(expit(margins), np.maximum(passed, 1 - passed)))

    def excess(log_temperature: float) -> float:
        return dot(masses, expit(margins / np.exp(log_temperature))) - wanted

    return float(np.exp(brentq(excess, 0, 15, xtol=1e-3))) if excess(0) > 1e-6 * wanted > 0 > excess(15) else 1.0
