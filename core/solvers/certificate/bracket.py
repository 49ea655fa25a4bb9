"""Bounds on the best possible log-likelihood, which close in on it from both sides.

The README.md in this folder has the proofs.
"""

import itertools
import math

from lcviz_core.density.sample import MIN_SHARE, WeightedSample, prepare_sample
from lcviz_core.density.tent import Tent
from lcviz_core.errors import InputError
from lcviz_core.solvers.certificate.line_bound import bracket_on_line
from lcviz_core.solvers.certificate.searches import Brackets, frank_wolfe, small_steps

_USUAL_WIDTH = 3.0  # After k hulls, Frank-Wolfe's bounds are about 3 n / k nats apart.
# The small-step search runs alone for this many turns, since its first bounds say little about how well it will do.
_HEAD_START = 150


def bracket_optimum(sample: WeightedSample, fit: Tent, max_gap: float = 0.0) -> Brackets:
    """Yields (lower, upper) after every small piece of work, with upper infinite until the first proof.

    It ends when the bounds are `max_gap` apart, or when it can narrow them no further.
    """
    lower, upper = fit.log_likelihood(sample), math.inf
    has_raised_weights = (sample.weights <= MIN_SHARE).any()
    for below, above in _with_raised_weights(sample, fit, max_gap) if has_raised_weights else _brackets(sample, fit):
        lower, upper = max(lower, below), min(upper, above)
        yield lower, upper
        if upper - lower <= max_gap:
            return


def _brackets(sample: WeightedSample, fit: Tent) -> Brackets:
    lower, upper = -math.inf, math.inf
    for below, above in bracket_on_line(sample) if sample.dimension == 1 else _by_both_searches(sample, fit):
        lower, upper = max(lower, sample.log_likelihood(below)), min(upper, sample.log_likelihood(above))
        yield lower, upper


def _with_raised_weights(sample: WeightedSample, fit: Tent, max_gap: float) -> Brackets:
    """Raising the smallest weights to MIN_SHARE lowers the optimum, so the upper bound comes from the other points."""
    kept = sample.weights > MIN_SHARE
    share = float(sample.weights[kept].sum())
    try:
        rest = prepare_sample(sample.original[kept], sample.weights[kept] * (sample.total_weight / share))
    except InputError:  # The other points lie in a subspace, so they give no upper bound.
        yield -math.inf, math.inf
        return
    margin = sample.total_weight * sample.dimension * float(sample.weights[~kept].sum()) / share
    with_them = without_them = (-math.inf, math.inf)
    for first, second in itertools.zip_longest(_brackets(sample, fit), _brackets(rest, fit)):
        with_them = first or with_them
        without_them = second or without_them
        yield with_them[0], without_them[1] + margin
        if all(upper - lower <= max_gap / 2 for lower, upper in (with_them, without_them)):
            return


def _by_both_searches(sample: WeightedSample, fit: Tent) -> Brackets:
    """Run the small-step search. While its bounds are wider than Frank-Wolfe's usually are, alternate the two."""
    fallback = frank_wolfe(sample)
    lower = -math.inf
    upper = math.inf
    for turn, (below, above) in enumerate(small_steps(sample, fit.log_density(sample.original))):
        lower, upper = max(lower, below), min(upper, above)
        yield below, above
        if turn > _HEAD_START and upper - lower > _USUAL_WIDTH / turn:
            yield next(fallback)
