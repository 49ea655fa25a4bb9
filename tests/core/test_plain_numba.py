"""When numba's private parts change, the kernels are compiled by plain `njit`, and the fits stay the same."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from lcviz import LogConcaveDensity
from lcviz_core.compute import pipeline

# Each leaves numba itself working, as a new release of it would.
CHANGES = {
    "a method is renamed": """
from numba.core import codegen
codegen.CPUCodegen._renamed = codegen.CPUCodegen._module_pass_manager
del codegen.CPUCodegen._module_pass_manager
for name in ("_optimize_functions", "_optimize_final_module"):
    source = textwrap.dedent(inspect.getsource(getattr(codegen.CPUCodeLibrary, name)))
    exec(source.replace("_module_pass_manager", "_renamed"), vars(codegen))
    setattr(codegen.CPUCodeLibrary, name, getattr(codegen, name))
""",
    "classes are gone": """
import numba.core.ccallback
del numba.core.codegen.JITCodeLibrary, numba.core.caching.NullCache
""",
    "the cache's methods are gone": """
del numba.core.compiler.CompileResult._reduce, numba.core.codegen.CPUCodegen.magic_tuple
""",
}
SCRIPT = """
import inspect, json, sys, textwrap
import numba, numpy as np
{change}
from lcviz_core.compute import jit
from lcviz_core.geometry.simplex import signed_determinants
determinant = signed_determinants(2 * np.eye(3, 2), np.arange(3)[None])[0]
is_own = bool(jit.KERNEL_OPTIONS) and sys.modules["lcviz_core.compute.pipeline"].suits_numba()
if dimension := int(sys.argv[1]):
    from lcviz import LogConcaveDensity
    fit = LogConcaveDensity().fit(np.random.default_rng(0).normal(size=(100, dimension)))
print(json.dumps([determinant, is_own, dimension and fit.log_likelihood_]))
"""


def after(change, folder, dimension=0):
    command = [sys.executable, "-c", SCRIPT.format(change=CHANGES[change]), str(dimension)]
    return json.loads(subprocess.check_output(command, env=os.environ | {"NUMBA_CACHE_DIR": str(folder)}))


def test_the_installed_numba_takes_the_short_pipeline():
    assert pipeline.suits_numba()


@pytest.mark.parametrize(("change", "is_own"), [("classes are gone", False), ("the cache's methods are gone", True)])
def test_a_kernel_compiles_without_a_cache(change, is_own, tmp_path):
    assert after(change, tmp_path) == [4, is_own, 0] and not list(tmp_path.rglob("*.nbc"))


@pytest.mark.parametrize("dimension", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_the_fit_is_the_same(dimension, tmp_path):
    expected = LogConcaveDensity().fit(np.random.default_rng(0).normal(size=(100, dimension))).log_likelihood_
    tolerance = 1e-9 if dimension == 1 else 0.02  # In 2-D, float32 sums in another order lead to another path.
    assert after("a method is renamed", tmp_path, dimension) == [4, False, pytest.approx(expected, abs=tolerance)]
