"""Values that the R packages give on two reference samples."""

import json

import numpy as np
from numpy.testing import assert_allclose

from lcviz import LogConcaveDensity
from tests import references

VALUES = json.loads((references.FOLDER / "peer-values.json").read_text())


def test_moments_marginal_and_smoothing_agree_with_logconcdead():
    theirs, fit = VALUES["2d-normal-100"], LogConcaveDensity("triangulated").fit(references.read("2d-normal-100")[0])
    at, smoothed = np.array(theirs["at"]), fit.smoothed()
    # Their solver stops about 1e-3 from the optimum.
    assert_allclose(fit.covariance_.ravel(), theirs["covariance"], atol=1e-3)
    assert_allclose((smoothed.covariance_ - fit.covariance_).ravel(), theirs["smoothing"], atol=1e-3)
    assert_allclose(np.exp(fit.marginal([0]).score_samples(at)), theirs["marginal"], rtol=3e-3)
    assert_allclose(np.exp(smoothed.score_samples(np.c_[at, at[::-1] / 2])), theirs["smoothed"], rtol=1e-2)


def test_distribution_and_smoothing_agree_with_logcondens():
    theirs, fit = VALUES["1d-gamma-100"], LogConcaveDensity().fit(references.read("1d-gamma-100")[0])
    assert_allclose(fit.cdf(theirs["at"]), theirs["cdf"], atol=1e-5)
    # Not against their quantile function, which misses their own distribution function by 3e-4.
    assert_allclose(fit.ppf(theirs["cdf"]), theirs["at"], atol=1e-4)
    assert_allclose(np.exp(fit.smoothed().score_samples(theirs["at"])), theirs["smoothed"], atol=1e-5)
