"""Each cluster's density for new rows, which also gives the probabilities.

A tent fits its own rows too closely to judge them: it makes every row look sure. So the parametric component of the
search has the first word, and the smoothed tent gets the share that it earns on rows that it has not seen.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from lcviz_core.arrays import dot
from lcviz_core.density.smoothing import smooth
from lcviz_core.mixture.densities import FiniteMixture, PowerProduct, StudentT
from lcviz_core.solvers.bandwidth import validate
from lcviz_core.solvers.snapshots import Snapshot

_TAIL_ROWS = 2.0  # The heavy tail's least weight, in rows: about as many new rows fall outside a sample's range.
_BANDWIDTHS = (0.15, 0.4)  # Any smoother, and the parametric component does as well.
_MIN_ROWS = (0, 50, 100, 200, 600, 2000, 6000)  # By dimension. On fewer, a tent never earns a share.
_MIN_GAIN = 1.0  # In nats. A smoothed tent is slow to evaluate, so it must be worth having.
NODES_PER_KERNEL = 60


def predictive_density(parametric: PowerProduct, size: float, fit: Snapshot | None, seed: int) -> FiniteMixture:
    """For a cluster of `size` rows. Without a `fit`, it is the parametric component and its heavy tail."""
    # A fitted edge rests on as many rows as its axis has parameters, and about as many new rows fall beyond it.
    beyond = _TAIL_ROWS + (parametric.dimension + 1) * float(parametric.sharpness.sum())
    tail = beyond / (size + beyond + _TAIL_ROWS)
    plain = FiniteMixture(np.array([1 - tail, tail]), (parametric, StudentT(parametric.whitening)))
    if fit is None or min(size, fit.sample.effective_size) < _MIN_ROWS[parametric.dimension]:
        return plain
    validation = validate(fit.sample, _BANDWIDTHS, 3, 1, np.random.default_rng(seed))
    if validation is None:
        return plain
    differences = validation.log_densities - plain.log_density(fit.sample.original[validation.rows])

    def loss(share: float) -> float:
        return -dot(validation.weights, np.logaddexp(np.log1p(-share), np.log(share) + differences))

    best = minimize_scalar(loss, bounds=(0.01, 0.99), options={"xatol": 0.01})
    if -best.fun * min(size / 3, len(validation.rows)) < _MIN_GAIN:
        return plain
    tent = replace(smooth(fit.tent(), fit.sample, validation.bandwidth), nodes_per_kernel=NODES_PER_KERNEL)
    weights = np.array([(1 - best.x) * (1 - tail), tail, best.x * (1 - tail)])
    return FiniteMixture(weights, (*plain.parts, tent))
