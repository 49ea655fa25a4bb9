import platform
import re

import numba
import numpy as np
import pytest
from llvmlite import binding
from scipy.special import logsumexp

from lcviz_core.compute import simd
from lcviz_core.compute.packing import pack
from lcviz_core.density.max_affine import kernel
from lcviz_core.density.max_affine.objective import HARD_GAMMA, PlaneObjective, pack_planes
from lcviz_core.solvers.sparse.merging import merge_planes
from lcviz_core.solvers.sparse.splitting import split_planes
from tests import twins
from tests.references import slow_if_large


def problem(dimension, gamma, node_count=9000):
    """Planes tangent to a paraboloid, over more than two blocks of nodes."""
    random = np.random.default_rng(dimension)
    data, nodes = (
        random.normal(size=(count, dimension)).astype(np.float32).astype(float) for count in (301, node_count)
    )
    slopes = random.normal(size=(90, dimension))
    sites = (data, random.dirichlet(np.ones(301)), nodes, random.random(node_count) / node_count)
    return (
        np.c_[-np.square(slopes).sum(axis=1) / 2, slopes],
        sites,
        PlaneObjective(pack(*sites[:2]), pack(*sites[2:]), gamma),
    )


def evaluate(objective, planes, **options):
    """The value, and for each plane the gradient and then its share of the nodes."""
    value = sum(objective.evaluate(pack_planes(planes), **options))
    return value, objective.sums.gradient[: len(planes), : planes.shape[1] + 1].astype(float)


@pytest.mark.parametrize("dimension", slow_if_large(range(1, 7)))
@pytest.mark.parametrize("gamma", [1.0, 1e-3])
def test_screened_kernel_matches_every_plane_at_every_site(dimension, gamma):
    planes, sites, objective = problem(dimension, gamma)
    value, gradient, support = twins.smoothed_objective(planes, gamma, *sites)
    found, derivatives = evaluate(objective, planes, data_curvature=0.0)
    assert found == pytest.approx(value, abs=3e-6)
    np.testing.assert_allclose(derivatives[:, :-1], gradient, atol=1e-5)
    # The last leaf is padded with up to 15 copies of its last node.
    assert (derivatives[:, -1] - support).min() > -0.05 and (derivatives[:, -1] - support).sum() < 16
    np.testing.assert_allclose(objective.moments()[:90], twins.cell_moments(planes, gamma, *sites[2:]), atol=1e-5)


def test_gradient_matches_finite_differences():
    planes, _, objective = problem(2, 0.3)
    gradient = evaluate(objective, planes)[1][:, :-1]
    for direction in np.random.default_rng(0).normal(size=(5, *planes.shape)):
        change = evaluate(objective, planes + 2e-3 * direction)[0] - evaluate(objective, planes - 2e-3 * direction)[0]
        assert change / 4e-3 == pytest.approx((gradient * direction).sum(), abs=2e-4)


def test_far_out_the_smoothing_grows_with_the_distance():
    planes, (data, weights, *_), _ = problem(2, 0.1)
    growth = np.array([2.0, 0.5])
    objective = PlaneObjective(pack(data, weights), None, 0.1, growth)
    widths = 0.1 * np.maximum(np.abs(data) @ growth, 1)

    def twin(planes):
        return weights @ (widths * logsumexp(np.c_[np.ones(301), data] @ planes.T / widths[:, None], axis=1))

    value, derivatives = evaluate(objective, planes)
    assert value == pytest.approx(twin(planes), abs=3e-6)
    for direction in np.random.default_rng(0).normal(size=(5, *planes.shape)):
        slope = (twin(planes + 1e-6 * direction) - twin(planes - 1e-6 * direction)) / 2e-6
        assert (derivatives[:, :-1] * direction).sum() == pytest.approx(slope, abs=1e-5)


def test_screening_keeps_every_plane_within_the_slack_and_few_others():
    planes, sites, _ = problem(2, 1e-3)
    nodes = pack(*sites[2:])
    objective = PlaneObjective(None, nodes, HARD_GAMMA)
    objective.evaluate(pack_planes(planes), slack=0.02)
    values = np.c_[np.ones(9000), sites[2]][nodes.order] @ planes.T
    depths = values.max(axis=1, keepdims=True) - values
    found = {
        (block * 256 + group * 16 + pair % 16, pair // 16 // 8)
        for block, (pairs, starts) in enumerate(zip(*objective.candidates, strict=True))
        for group in range(16)
        for pair in pairs[starts[group] : starts[group + 1]]
    }
    needed, allowed = ({(site // 16, k) for site, k in np.argwhere(depths < limit)} for limit in (0.0199, 0.0201))
    assert needed <= found and len(found) < 1.05 * len(allowed)


def test_merging_copies_keeps_the_soft_maximum():
    planes, _, objective = problem(2, 1e-3)
    doubled = np.vstack([planes[:20], planes[:7] + np.array([1e-3, 1e-6, 0])])
    before = evaluate(objective, doubled, data_curvature=0.0)[0]
    merged, kept = merge_planes(doubled, objective.moments()[:27], np.ones(27, bool), 1e-3)
    assert kept.sum() == 20
    assert evaluate(objective, merged[kept])[0] == pytest.approx(before, abs=1e-6)


def test_a_flat_plane_under_peaked_data_is_split_to_advantage():
    random = np.random.default_rng(0)
    data = pack(random.normal(size=(200, 2)) * 0.3, np.full(200, 1 / 200))
    nodes = pack(random.uniform(-1, 1, (4000, 2)), np.full(4000, 1e-3))
    parts, flat = (
        (PlaneObjective(data, None, 1e-3), PlaneObjective(None, nodes, HARD_GAMMA)),
        np.array([[np.log(4), 0, 0]]),
    )
    before = sum(evaluate(part, flat, data_curvature=0.0)[0] for part in parts)
    born = split_planes(*parts, pack_planes(flat), 200, random)
    assert sum(evaluate(part, np.vstack([flat, born]))[0] for part in parts) < before


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_each_new_plane_has_a_hinge_that_gains_in_its_cell_and_lifts_no_point_far(dimension):
    data, weights, nodes, volumes = problem(dimension, 1e-3)[1]
    planes, data = np.c_[np.zeros(2 * dimension), np.vstack([np.eye(dimension), -np.eye(dimension)]) / 2], 0.6 * data
    parts = PlaneObjective(pack(data, weights), None, 1e-3), PlaneObjective(None, pack(nodes, volumes), HARD_GAMMA)
    for part in parts:
        evaluate(part, planes, data_curvature=0.0)
    born = split_planes(*parts, pack_planes(planes), 301, np.random.default_rng(0))
    rows = np.c_[np.ones(9301), np.vstack([data, nodes])]
    values = rows @ planes.T
    phi, signed_masses = values.max(axis=1), np.r_[-weights, volumes * np.exp(-values[301:].max(axis=1))]
    for parent, plane in zip(range(len(planes)), born, strict=True):
        hinge = np.maximum(rows @ plane - values[:, parent], 0)
        assert (signed_masses * hinge)[values.argmax(axis=1) == parent].sum() > 0
        assert (rows @ plane - phi)[:301].max() < 0.008 + 1e-3 * np.log(6)


def test_vector_exp_and_log_are_accurate():
    @numba.njit
    def apply(values, powers, logarithms):
        for offset in range(0, len(values), simd.WIDTH):
            simd.store(powers, offset, simd.exp2(simd.load(values, offset)))
            simd.store(logarithms, offset, simd.log2(simd.load(powers, offset)))

    values = np.linspace(-59, 59, 16_000, dtype=np.float32)
    powers, logarithms = np.empty_like(values), np.empty_like(values)
    apply(values, powers, logarithms)
    np.testing.assert_allclose(powers, np.exp2(values.astype(float)), rtol=3e-7)
    np.testing.assert_allclose(logarithms, values, rtol=2e-7, atol=4e-7)


@pytest.mark.skipif(
    platform.machine() != "x86_64" or not binding.get_host_cpu_features().get("fma"), reason="reads x86 FMA code"
)
def test_the_kernel_compiles_to_wide_vector_instructions():
    planes, _, objective = problem(2, 1e-3)
    evaluate(objective, planes)
    # Cached code has no assembly to show, so compile a copy.
    copy = numba.jit(kernel.accumulate.py_func, **kernel.accumulate.targetoptions)
    copy.compile(kernel.accumulate.signatures[0])
    assembly = copy.inspect_asm(copy.signatures[0])
    assert len(re.findall(r"vfmadd\d+ps.*%[yz]mm", assembly)) > 20
    assert not re.search(r"\b(expf?|logf?|exp2f)\b", assembly.replace("log(2)", ""))
