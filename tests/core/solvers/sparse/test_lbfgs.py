import numpy as np
import pytest

from lcviz_core.solvers.sparse import lbfgs


@pytest.mark.parametrize("curvature", [1, -1])
def test_direction_matches_dense_bfgs_with_li_and_fukushimas_change(curvature):
    random = np.random.default_rng(0)
    memory, hessian, pairs = lbfgs.empty_memory(4, 5, 2), curvature * np.diag(random.uniform(1, 2, 15)), []

    def padded(gradient):
        return np.c_[gradient.reshape(5, 3), np.ones(5)]

    for slot in range(3):
        step, before = random.normal(size=(2, 15))
        change = hessian @ step
        lbfgs.remember(memory, slot, step.reshape(5, 3), 1.0, padded(before), padded(before + change), 1.0)
        pairs.append((step, change + (np.linalg.norm(before) + max(-(change @ step) / (step @ step), 0)) * step))

    inverse = np.eye(15) * (pairs[-1][0] @ pairs[-1][1]) / (pairs[-1][1] @ pairs[-1][1])
    for step, change in pairs:
        projector = np.eye(15) - np.outer(change, step) / (change @ step)
        inverse = projector.T @ inverse @ projector + np.outer(step, step) / (change @ step)
    gradient, direction = random.normal(size=15), np.empty((5, 3))
    slope = lbfgs.find_direction(memory, 2, np.zeros((5, 3)), padded(gradient), np.ones(5, bool), np.inf, direction)
    np.testing.assert_allclose(direction.ravel(), -inverse @ gradient, atol=1e-5)
    assert slope < 0
