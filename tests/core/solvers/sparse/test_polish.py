from dataclasses import replace

import numpy as np
import pytest

from lcviz_core.compute.threads import limit_threads
from lcviz_core.density.sample import prepare_sample
from lcviz_core.density.tent import tent_over
from lcviz_core.solvers.sparse import constants
from lcviz_core.solvers.sparse.polish import polish
from lcviz_core.solvers.sparse.presets import PRESETS
from lcviz_core.solvers.sparse.solver import solve_sparse
from tests.benchmarks import families
from tests.marks import slow

ON_NODES = replace(PRESETS["default"], effort={4: constants.EFFORT[4]._replace(exact_points=0, polish_above=0)})


def last(sample, settings):
    *_, snapshot = solve_sparse(sample, settings, np.random.default_rng(0))
    return snapshot


@pytest.mark.parametrize("family", ["student", *slow("normal", "poisson")])
def test_sampled_nodes_win_most_of_what_hulls_win(family):
    gains = []
    for seed in range(4):  # One sample's share varies by about a tenth with the nodes that are drawn.
        sample = prepare_sample(families.draw(family, 300, 4, seed))
        sampled, exact = last(sample, ON_NODES), last(sample, PRESETS["default"])
        unpolished = replace(sampled, phase="polish", known_tent=None, polished=None).log_likelihood()
        gains.append((sampled.objective - unpolished, exact.objective - unpolished))
    on_nodes, on_hulls = np.mean(gains, axis=0)
    assert on_nodes > 0.8 * on_hulls > 0.3


def test_noise_does_not_spoil_heights_that_are_optimal():
    corners = np.vstack([np.zeros(4), np.eye(4)])
    inside = np.random.default_rng(0).dirichlet(np.full(5, 0.2), 100)[
        :, 1:
    ]  # Crowded at the edges: the best is a plane.
    sample = prepare_sample(np.vstack([corners, inside]))
    heights = tent_over(sample, np.zeros(sample.size), tilt=True).whitened_log_density(sample.points)
    *_, (noisy, _), (result, _) = polish(sample, heights, ON_NODES, np.random.default_rng(0))
    assert result is heights and not np.allclose(noisy, heights)


def test_the_result_does_not_depend_on_the_threads():
    sample = prepare_sample(families.draw("gamma", 200, 4))
    with limit_threads(1):
        alone = last(sample, ON_NODES)
    np.testing.assert_array_equal(last(sample, ON_NODES).polished, alone.polished)
