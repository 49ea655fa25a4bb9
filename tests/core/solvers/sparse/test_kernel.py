import platform
import re

import numba
import numpy as np
import pytest
from llvmlite import binding

from lcviz_core.compute import simd
from lcviz_core.compute.packing import pack
from lcviz_core.density.max_affine import kernel
from lcviz_core.density.max_affine.objective import Objective
from lcviz_core.solvers.sparse.planes import merge_planes
from lcviz_core.solvers.sparse.splitting import split_planes
from tests import twins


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
        Objective(pack(*sites[:2]), pack(*sites[2:]), gamma),
    )


@pytest.mark.parametrize("dimension", range(1, 7))
@pytest.mark.parametrize("gamma", [1.0, 1e-3])
def test_screened_kernel_matches_every_plane_at_every_site(dimension, gamma):
    planes, sites, objective = problem(dimension, gamma)
    value, gradient, support = twins.smoothed_objective(planes, gamma, *sites)
    found = objective.refresh(planes)
    assert found.value == pytest.approx(value, abs=3e-6)
    np.testing.assert_allclose(found.derivatives[:, :-1], gradient, atol=1e-5)
    # The last leaf is padded with up to 15 copies of its last node.
    assert (found.derivatives[:, -1] - support).min() > -0.05 and (found.derivatives[:, -1] - support).sum() < 16


def test_gradient_matches_finite_differences():
    planes, _, objective = problem(2, 0.3)
    gradient = objective.refresh(planes).derivatives[:, :-1]
    for direction in np.random.default_rng(0).normal(size=(5, *planes.shape)):
        change = objective.refresh(planes + 2e-3 * direction).value - objective.refresh(planes - 2e-3 * direction).value
        assert change / 4e-3 == pytest.approx((gradient * direction).sum(), abs=2e-4)


def test_stale_lists_give_an_upper_bound():
    planes, sites, objective = problem(2, 1e-3)
    objective.refresh(planes, slack=0.02)
    assert objective.candidates.starts[:, -1].sum() < 0.15 * len(planes) * objective.sites.leaf_counts.sum()
    noise = np.random.default_rng(0).normal(size=planes.shape)
    small, large = (
        objective.evaluate(moved).value - twins.smoothed_objective(moved, 1e-3, *sites)[0]
        for moved in (planes + 1e-3 * noise, planes + 0.3 * noise)
    )
    assert abs(small) < 3e-6 and large > 1e-3


def test_merging_copies_keeps_the_soft_maximum():
    planes, _, objective = problem(2, 1e-3)
    doubled = np.vstack([planes[:20], planes[:7] + np.array([1e-3, 1e-6, 0])])
    before = objective.refresh(doubled, data_curvature=0.0).value
    merged, kept = merge_planes(doubled, objective.moments(), np.ones(27, bool), 1e-3)
    assert kept.sum() == 20
    assert objective.refresh(merged[kept]).value == pytest.approx(before, abs=1e-6)


def test_a_flat_plane_under_peaked_data_is_split_to_advantage():
    random = np.random.default_rng(0)
    data, nodes = random.normal(size=(200, 2)) * 0.3, random.uniform(-1, 1, (4000, 2))
    objective, flat = (
        Objective(pack(data, np.full(200, 1 / 200)), pack(nodes, np.full(4000, 1e-3)), 1e-3),
        np.array([[np.log(4), 0, 0]]),
    )
    before = objective.refresh(flat).value
    born = split_planes(objective, flat, 200, random)
    assert objective.refresh(np.vstack([flat, born])).value < before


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
    objective.refresh(planes)
    # Cached code has no assembly to show, so compile a copy.
    copy = numba.jit(kernel.accumulate.py_func, **kernel.accumulate.targetoptions)
    copy.compile(kernel.accumulate.signatures[0])
    assembly = copy.inspect_asm(copy.signatures[0])
    assert len(re.findall(r"vfmadd\d+ps.*%[yz]mm", assembly)) > 20
    assert not re.search(r"\b(expf?|logf?|exp2f)\b", assembly.replace("log(2)", ""))
