"""rdata's parser, with the kinds of R object that it lacks. One that it cannot pass over would cost the whole file."""

import re
import sys
from collections import defaultdict
from typing import Any

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, RData, RObject, RObjectInfo, RObjectType
from rdata.parser._ascii import ParserASCII
from rdata.parser._binary import ParserBinary
from rdata.parser._xdr import ParserXDR

from lcviz.data.limits import MOST_CELLS

_START = re.compile(rb"(?:RD[XAB][23]\r?\n)?([XAB])\r?\n")
_DEEPEST_RECURSION = 40_000  # The parser goes deeper for each object in a workspace.
# R's numbers for kinds of object, as in "R Internals"
_WEAK_REFERENCE, _RAW, _NAMESPACE, _NULL = 23, 24, 249, 254
_LAID_OUT_LIKE = {247: _NAMESPACE, 248: _NAMESPACE, 250: _NULL, 252: _NULL}  # Persistent, package, base, unbound
_LIST_WITH_ATTRIBUTES, _CALL_WITH_ATTRIBUTES = 239, 240
_IN_BYTECODE = (2, 6, 21, _CALL_WITH_ATTRIBUTES, 243, 244)  # These come without flags.
_HAS_ATTRIBUTES = 1 << 9


def parse(content: bytes) -> RData:
    start = _START.match(content)
    assert start is not None
    base = {b"X": ParserXDR, b"A": ParserASCII, b"B": ParserBinary}[start[1]]
    expanders: dict[bytes, Any] = defaultdict(lambda: lambda _: _opaque())
    expanders |= {name: _or_opaque(expand) for name, expand in DEFAULT_ALTREP_MAP.items()}
    expanders |= {b"compact_intseq": _sequence, b"compact_realseq": _sequence, b"wrap_list": expanders[b"wrap_real"]}
    parser = type("Parser", (_Completing, base), {})(
        memoryview(content)[start.end() :], expand_altrep=True, altrep_constructor_dict=expanders
    )
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(_DEEPEST_RECURSION)
    try:
        parsed: RData = parser.parse_all()
        parser.check_complete()
    finally:
        sys.setrecursionlimit(limit)
    return parsed


class _Completing:
    """Looks at each object's flags first, and hands them on if rdata knows the kind."""

    _flags: int | None = None

    def parse_int(self: Any) -> int:
        flags, self._flags = self._flags, None
        return super().parse_int() if flags is None else flags  # type: ignore[misc]

    def parse_R_object(self: Any, references: Any = None, repeats: Any = None, info_int: int | None = None) -> RObject:
        references = [] if references is None else references
        info_int = _CALL_WITH_ATTRIBUTES if info_int == _LIST_WITH_ATTRIBUTES else info_int
        if info_int not in _IN_BYTECODE:
            kind = (flags := self.parse_int()) & 0xFF
            if kind in (_RAW, _WEAK_REFERENCE):
                passed = RObject(*_opaque(), attributes=None)
                if kind == _WEAK_REFERENCE:
                    references.append(passed)
                elif isinstance(self, ParserASCII):
                    for _ in range(self.parse_int()):
                        self._readline()
                else:
                    self.parse_string(self.parse_int())
                if flags & _HAS_ATTRIBUTES:
                    self.parse_R_object(references)
                return passed
            # A function among the constants of bytecode has its own table of repeats.
            self._flags, repeats, info_int = _LAID_OUT_LIKE.get(kind, flags), None, None
        return super().parse_R_object(references, repeats, info_int)  # type: ignore[misc]


def _info(kind: RObjectType) -> RObjectInfo:
    return RObjectInfo(kind, object=False, attributes=False, tag=False, gp=0, reference=0)


def _opaque() -> tuple[RObjectInfo, Any]:
    return _info(RObjectType.RAW), ()


def _or_opaque(expand: Any) -> Any:
    def guarded(state: RObject) -> Any:
        try:
            return expand(state)
        except (TypeError, ValueError, AttributeError):
            return _opaque()

    return guarded


def _sequence(state: RObject) -> tuple[RObjectInfo, Any]:
    """rdata's own loses the last two values of one that goes down."""
    count, first, step = state.value
    return (_info(RObjectType.REAL), first + step * np.arange(int(count))) if count <= MOST_CELLS else _opaque()
