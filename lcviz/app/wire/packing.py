"""Records as JSON with binary arrays, which `browser/player/records.js` reads."""

import json
import math
import struct
from collections.abc import Mapping
from typing import Any

import numpy as np

from lcviz.app.wire.records import Affine
from lcviz_core.arrays import Floats

_ALIGNMENT = 8  # So that the browser can use each array where it lies


def pack(record: Mapping[str, object]) -> bytes:
    """Two lengths, the JSON, and the arrays that it points to. Packed records can be joined end to end."""
    body = bytearray()

    def refer_to(value: np.ndarray | np.generic | Affine) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, Affine):
            return {"$rows": value.coefficients}
        kind = {"b": "u1", "u": "u1", "i": "i1" if value.itemsize == 1 else "i4"}.get(value.dtype.kind)
        kind = kind or f"f{value.itemsize}"
        reference = {"$array": [kind, len(body), value.shape]}
        body.extend(_padded(value.astype(f"<{kind}", copy=False).tobytes(), b"\0"))
        return reference

    text = _padded(json.dumps(record, default=refer_to, allow_nan=False, separators=(",", ":")).encode(), b" ")
    return struct.pack("<II", len(text), len(body)) + text + body


def unpack(packed: bytes) -> dict[str, Any]:
    """One record, as `pack` was given it."""
    text_end = 8 + struct.unpack_from("<I", packed)[0]

    def resolve(entry: dict[str, Any]) -> Any:
        if "$rows" in entry:
            return Affine(entry["$rows"])
        if "$array" not in entry:
            return entry
        kind, start, shape = entry["$array"]
        return np.frombuffer(packed, f"<{kind}", math.prod(shape), text_end + start).reshape(shape)

    return dict(json.loads(packed[8:text_end], object_hook=resolve))


def changes(frame: Mapping[str, Any], before: Mapping[str, Any]) -> dict[str, Any]:
    """The entries that are new since the frame before, also among its `surfaces`. The browser fills in the others."""
    return {
        name: changes(value, before.get(name, {})) if name == "surfaces" else value
        for name, value in frame.items()
        if value is not before.get(name) and not (isinstance(value, str) and value == before.get(name))
    }


def affine_rows(gradients: Floats, constants: Floats, precision: type = np.float32) -> Affine:
    """From (N, d) and (N,)."""
    return Affine(np.column_stack([gradients, constants]).astype(precision))


def finite(value: float) -> float | None:
    """JSON has no infinity."""
    return float(value) if math.isfinite(value) else None


def _padded(content: bytes, filler: bytes) -> bytes:
    return content + filler * (-len(content) % _ALIGNMENT)
