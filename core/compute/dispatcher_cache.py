"""Connects a numba dispatcher to `cache.py`. That takes numba's private methods, so any failure counts as a miss."""

import contextlib
import pickle
from collections.abc import Callable
from typing import Any

from numba.core import caching, compiler, serialize
from numba.core.runtime import rtsys

from lcviz_core.compute import cache
from lcviz_core.sources import digest, fingerprint


class KernelCache(caching.NullCache):
    """The interface that a numba dispatcher expects, for one function."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._module = function.__module__
        self._name = function.__name__
        self._fingerprint = fingerprint(self._module)

    def load_overload(self, *arguments: Any, **_: Any) -> Any:
        """The compiled function, or None."""
        with contextlib.suppress(Exception):
            signature, target_context = arguments
            # Start only numba's runtime. Its own cache loads the whole compiler here, which takes half a second.
            rtsys.initialize(target_context)
            payload = cache.read(self._file_name(signature)) if self._fingerprint else None
            if payload:
                return compiler.CompileResult._rebuild(target_context, *pickle.loads(payload))
        return None

    def save_overload(self, *arguments: Any, **_: Any) -> None:
        with contextlib.suppress(Exception):
            signature, result = arguments
            if self._fingerprint and not result.library.has_dynamic_globals:
                cache.write(self._file_name(signature), serialize.dumps(result._reduce()))

    def _file_name(self, signature: Any) -> str:
        return f"{self._name}-{digest(map(str, [self._module, self._fingerprint, signature]))}.nbc"
