"""The core's source as it was when this process imported it. Compiled code is stored under a hash of that."""

import functools
import hashlib
import re
from collections.abc import Iterable
from pathlib import Path

_CORE = Path(__file__).parent
_FROM_IMPORT = re.compile(r"^ *from (lcviz_core[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_PLAIN_IMPORT = re.compile(r"^ *import (lcviz_core[\w.]*)", re.MULTILINE)


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8")
    except (OSError, ValueError):  # It is being replaced or removed.
        return ""


_PATHS = {
    ".".join(["lcviz_core", *path.relative_to(_CORE).with_suffix("").parts]).removesuffix(".__init__"): path
    for path in sorted(_CORE.rglob("*.py"))
}
_AT_IMPORT = {module: _read(path) for module, path in _PATHS.items()}


def digest(texts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:24]


def core_fingerprint() -> str:
    return digest(_AT_IMPORT.values())


@functools.cache
def fingerprint(module: str) -> str | None:
    """A hash of a module and of all that it imports from the core. Call it while the module is being imported.

    None if one of their files has changed since the core was imported: this process may then hold either version.
    """
    names = sorted(dependencies(module))
    if not names or any(_read(_PATHS[name]) != _AT_IMPORT[name] for name in names):
        return None
    return digest(_AT_IMPORT[name] for name in names)


def dependencies(module: str) -> set[str]:
    """The module, and the core's modules that it imports, directly or not."""
    seen, pending = set(), [module]
    while pending:
        if (name := pending.pop()) in _AT_IMPORT and name not in seen:
            seen.add(name)
            pending += imported_modules(_AT_IMPORT[name])
    return seen


@functools.cache
def imported_modules(source: str) -> set[str]:
    """The names in a module's imports from the core. Some may be members, and not modules."""
    names = set(_PLAIN_IMPORT.findall(source))
    for package, members in _FROM_IMPORT.findall(source):
        names |= {package, *(f"{package}.{member}" for member in re.findall(r"\w+", members))}
    return names
