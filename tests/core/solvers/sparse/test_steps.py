import numpy as np
import pytest
from scipy.optimize import minimize

from lcviz_core.compute.packing import pack
from lcviz_core.density.max_affine.objective import PlaneObjective, pack_planes
from lcviz_core.solvers.sparse import surrogate
from lcviz_core.solvers.sparse.paper import LbfgsMemory
from tests import twins


@pytest.mark.parametrize("curvature", [1, -1])
def test_direction_matches_dense_bfgs_with_li_and_fukushimas_change(curvature):
    random = np.random.default_rng(0)
    memory, hessian, pairs = LbfgsMemory(15), curvature * np.diag(random.uniform(1, 2, 15)), []
    for _ in range(3):
        step, before = random.normal(size=(2, 15))
        change = hessian @ step
        memory.remember(step, before, before + change)
        pairs.append((step, change + (np.linalg.norm(before) + max(-(change @ step) / (step @ step), 0)) * step))

    inverse = np.eye(15) * (pairs[-1][0] @ pairs[-1][1]) / (pairs[-1][1] @ pairs[-1][1])
    for step, change in pairs:
        projector = np.eye(15) - np.outer(change, step) / (change @ step)
        inverse = projector.T @ inverse @ projector + np.outer(step, step) / (change @ step)
    gradient = random.normal(size=15)
    np.testing.assert_allclose(memory.direction(gradient), -inverse @ gradient, atol=1e-10)


def frozen_problem(dimension):
    random = np.random.default_rng(dimension)
    data, weights = random.normal(size=(200, dimension)), np.full(200, 1 / 200)
    slopes = random.normal(size=(7, dimension))
    planes = np.c_[-np.square(slopes).sum(axis=1) / 2, slopes]
    cells = twins.cell_moments(planes, 0.3, 2 * random.normal(size=(500, dimension)), np.ones(500))
    cells /= cells[:, 0, 0].sum()
    packed_cells = np.zeros((16, dimension + 1, 8), np.float32)
    packed_cells[:7, :, : dimension + 1] = cells

    def twin(move):
        """The data term, the model's change, and the gradient of their sum."""
        move = move.reshape(planes.shape)
        value, gradient, _ = twins.smoothed_objective(planes + move, 0.3, data, weights, data[:1], np.zeros(1))
        pull = np.einsum("kij,kj->ki", cells, move)
        return value, ((pull / 2 - cells[:, 0]) * move).sum(), (gradient + pull - cells[:, 0]).ravel()

    return (
        planes,
        PlaneObjective(pack(data, weights), None, 0.3),
        surrogate.IntegralModel(packed_cells, np.ones(dimension), 1e-3),
        twin,
    )


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_the_kernel_finds_the_minimum_of_the_data_term_plus_the_model(dimension):
    planes, objective, model, twin = frozen_problem(dimension)
    packed = pack_planes(planes)
    data_term = objective.evaluate(packed, slack=1e6, data_curvature=1.0)[0]
    found = surrogate.improve(objective, packed, data_term, model, surrogate.empty_memory(16, dimension), 200)
    assert found == pytest.approx(twin(packed[:7, : dimension + 1] - planes)[:2], abs=3e-6)
    best = minimize(lambda move: sum(twin(move)[:2]), np.zeros(planes.size), jac=lambda move: twin(move)[2], tol=1e-8)
    assert sum(found) == pytest.approx(best.fun, abs=1e-5) and best.fun < data_term - 1e-3


def test_a_slope_that_is_not_a_number_is_reported_and_moves_nothing():
    planes, objective, model, _ = frozen_problem(2)
    packed, model.cells[3, 1, 0] = pack_planes(planes), np.nan
    data_term = objective.evaluate(packed, slack=1e6, data_curvature=1.0)[0]
    assert np.isnan(surrogate.improve(objective, packed, data_term, model, surrogate.empty_memory(16, 2), 8)).all()
    np.testing.assert_array_equal(packed, pack_planes(planes))
