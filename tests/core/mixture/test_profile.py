"""The evidence between two clusters, and the doubt about their boundary."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial import ConvexHull
from scipy.special import expit

from lcviz_core.mixture.search.doubt import temperature
from lcviz_core.mixture.search.profile import profile


def two_normals(distance, size=20_000, share=0.5):
    random = np.random.default_rng(0)
    is_second = random.random(size) < share
    points = random.normal(size=(size, 2)) + np.outer(is_second, [distance, 0])
    return points, 1.0 - is_second, 1.0 * is_second


@pytest.mark.parametrize("distance", [1.5, 3, 4, 12])
def test_the_valley_between_two_normals_is_that_of_their_density(distance):
    x = np.linspace(0, distance, 1001)
    smoothed = stats.norm(scale=np.hypot(1, 10_000**-0.2))  # By the kernel
    density = smoothed.pdf(x) + smoothed.pdf(x - distance)
    assert profile(*two_normals(distance)).valley.depth == pytest.approx(1 - density[500] / density.max(), abs=0.04)


def test_a_shoulder_has_no_valley_and_a_dent_below_the_hull_of_the_log_density():
    found = profile(*two_normals(3, share=0.1))
    assert found.valley.depth < 0.03 and found.dent.depth > 0.25 and found.dent.errors.max() > 5
    curve = np.c_[found.places, np.log(found.heights)]
    planes = ConvexHull(curve).equations
    upper = planes[planes[:, 1] > 0]
    majorant = (-(np.outer(found.places, upper[:, 0]) + upper[:, 2]) / upper[:, 1]).min(axis=1)
    assert found.dent.depth == pytest.approx(1 - np.exp(curve[:, 1] - majorant).min())


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.sampled_from(["normal", "uniform", "exponential"]), st.floats(0.2, 0.8))
def test_no_cut_through_a_log_concave_cloud_has_a_deep_dent_and_units_do_not_matter(seed, shape, share):
    random = np.random.default_rng(seed)
    points = getattr(random, shape)(size=(2000, 3))
    places = points @ random.normal(size=3)
    first = 1.0 * (places < np.quantile(places, share))
    found, moved = profile(points, first, 1 - first), profile(points @ random.normal(size=(3, 3)) + 5, first, 1 - first)
    assert found.valley.depth <= found.dent.depth + 1e-9 < 0.3 and found.dent.errors.max() <= 4
    assert moved.dent.depth == pytest.approx(found.dent.depth, abs=1e-3)


def test_a_cut_could_pass_any_row_but_a_valley_or_other_evidence_holds_the_boundary():
    def mean_certainty(points, first, second, log_odds, gain=0.0):
        heat = temperature(profile(points, first, second), points, first + second, log_odds, gain, 2.5)
        return heat, expit(np.abs(log_odds) / heat).mean()

    cloud = two_normals(0, 2000)[0]
    halves = 1.0 * (cloud[:, 0] < 0), 1.0 * (cloud[:, 0] >= 0)
    assert mean_certainty(cloud, *halves, 50 * cloud[:, 0])[1] == pytest.approx(0.75, abs=0.03)  # Uniform ranks: 3/4
    points, *masses = two_normals(4, 2000)
    assert mean_certainty(points, *masses, 4 * (points[:, 0] - 2))[0] < 1.01
    points, *masses = two_normals(3, 100)
    assert (
        mean_certainty(points, *masses, 3 * (points[:, 0] - 1.5))[0]
        > 1.2
        > mean_certainty(points, *masses, 3 * (points[:, 0] - 1.5), 30)[0]
    )
