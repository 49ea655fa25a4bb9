"""Records of JSON with binary arrays, which `browser/player/records.js` reads."""

import json
import math
import struct
from collections.abc import Mapping
from typing import Any

import numpy as np

from lcviz_core.arrays import Floats

Record = dict[str, Any]

_ALIGNMENT = 8  # So that the browser can use each array where it lies


def pack(record: Mapping[str, Any]) -> bytes:
    """Two lengths, the JSON, and the arrays, flattened. Packed records can be joined end to end."""
    body = bytearray()

    def refer_to(value: np.ndarray | np.generic) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        kind = {"b": "u1", "u": "u1", "i": "i1" if value.itemsize == 1 else "i4"}.get(value.dtype.kind)
        kind = kind or f"f{value.itemsize}"
        reference = {"$array": [kind, len(body), value.size]}
        body.extend(_padded(value.astype(f"<{kind}", copy=False).tobytes(), b"\0"))
        return reference

    text = _padded(json.dumps(record, default=refer_to, allow_nan=False, separators=(",", ":")).encode(), b" ")
    return struct.pack("<II", len(text), len(body)) + text + body


def changes(record: Record, before: Record) -> Record:
    """The entries that are new since the record before. The browser fills in the others."""
    return {
        name: value
        for name, value in record.items()
        if value is not before.get(name) and not (isinstance(value, str) and value == before.get(name))
    }


def affine_rows(gradients: Floats, constants: Floats, precision: type = np.float32) -> Record:
    """Affine functions, from (N, d) and (N,)."""
    return {"$rows": np.column_stack([gradients, constants]).astype(precision), "width": gradients.shape[1] + 1}


def finite(value: float) -> float | None:
    """JSON has no infinity."""
    return float(value) if math.isfinite(value) else None


def _padded(content: bytes, filler: bytes) -> bytes:
    return content + filler * (-len(content) % _ALIGNMENT)
