"""The scale on which two groups are fitted. A ROC curve is the same on any, but log-concavity is not."""

import math
from typing import Literal

import numpy as np
from scipy import special

from lcviz_core.arrays import Floats
from lcviz_core.density import univariate
from lcviz_core.density.tent import Tent
from lcviz_core.errors import InputError
from lcviz_core.inference.ranks import Area, EmpiricalRoc, Group
from lcviz_core.inference.two_sample import FittedPair, fit_pair

Scale = Literal["original", "log", "normal scores", "ranks"]
Curve = FittedPair | EmpiricalRoc

_FITTED_SCALES: tuple[Scale, ...] = ("original", "log", "normal scores")
_MOST_TIED = 0.1  # Of the pairs of a case and a control. A density would order pairs that the data does not.
# The fits of log-concave samples stay within these of the data most of the time.
_AREA_GAP, _AREA_ERRORS = 0.02, (0.5, 1.5)  # The gap is kept between these numbers of standard errors.
_CDF_GAP = 1.3  # Times 1 / √n
_MOST_COMPARED = 1000  # Values at which that gap is measured


def suited_curve(cases: Group, controls: Group, is_coarse: bool = False) -> tuple[Scale, Curve]:
    """The fits on the first scale on which they agree with the ranks; or else the empirical curve."""
    empirical, area = EmpiricalRoc.of(cases, controls), Area.of(cases, controls)
    errors = np.abs(np.array(area.interval(0.68)) - area.value)  # Downwards and upwards
    below, above = np.clip(_AREA_GAP, *np.outer(_AREA_ERRORS, errors)) + 1e-9
    for scale in _FITTED_SCALES if empirical.tied_share() <= _MOST_TIED else ():
        groups = on_scale(scale, cases, controls)
        fits = curve_of(scale, *groups, is_coarse=is_coarse)
        follows = isinstance(fits, FittedPair) and all(map(_follows, fits, groups))
        if follows and -below <= fits.auc() - area.value <= above:
            return scale, fits
    return "ranks", empirical


def on_scale(scale: Scale, cases: Group, controls: Group) -> tuple[Group, Group]:
    if scale in ("ranks", "original"):
        return cases, controls
    pooled = cases.pooled_with(controls)
    scaled = _logarithms(pooled) if scale == "log" else _normal_scores(pooled)
    first, second = (
        group._replace(values=scaled[pooled.values.searchsorted(group.values)]) for group in (cases, controls)
    )
    return first, second


def curve_of(scale: Scale, cases: Group, controls: Group, smoothed: bool = False, is_coarse: bool = False) -> Curve:
    """For groups that are on this scale. If one has no density there, the empirical curve."""
    try:
        return EmpiricalRoc.of(cases, controls) if scale == "ranks" else fit_pair(cases, controls, smoothed, is_coarse)
    except InputError:
        return EmpiricalRoc.of(cases, controls)


def _follows(fit: Tent, group: Group) -> bool:
    values = group.values[:: len(group.values) // _MOST_COMPARED + 1]
    gap = np.abs(univariate.cdf(fit, values) - group.midranks(values)).max()
    return bool(gap <= _CDF_GAP / math.sqrt(group.effective_size))


def _logarithms(pooled: Group) -> Floats:
    """Without one, the values are all 0, and so have no density."""
    return np.log(pooled.values) if pooled.values.min() > 0 else np.zeros(len(pooled.values))


def _normal_scores(pooled: Group) -> Floats:
    return np.asarray(special.ndtri(pooled.midranks(pooled.values).clip(1e-15, 1 - 1e-15)))
