"""Pickles written before they carried the versioned format name private classes, by the modules that they then had.

A pickle imports its estimator's module before any other, so these aliases are in place when it needs them. The
classes must stay readable with the fields that they had; `tests/estimators/saved/` holds them to that.
"""

import sys
from importlib import import_module

_MOVED = {
    "lcviz_core.mixture.em": "lcviz_core.mixture.snapshot",
    "lcviz_core.sample": "lcviz_core.density.sample",
    "lcviz_core.snapshots": "lcviz_core.solvers.snapshots",
    "lcviz_core.sparse.sites": "lcviz_core.compute.packing",
}


def register_old_modules() -> None:
    for old, new in _MOVED.items():
        sys.modules.setdefault(old, import_module(new))
