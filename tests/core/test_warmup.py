import subprocess
import sys

SCRIPT = """
import numpy as np
from lcviz import LogConcaveDensity
from lcviz_core.solvers.sparse import splitting
from lcviz_core.warmup import warm_up

warm_up(1, "sparse")
ready = splitting._compare_with_headroom.signatures
LogConcaveDensity("sparse").fit(np.random.default_rng(0).normal(size=300))
assert ready and splitting._compare_with_headroom.signatures == ready
"""


def test_warming_up_compiles_the_split_even_if_its_own_sample_needs_none():
    subprocess.run([sys.executable, "-c", SCRIPT], check=True)
