"""A set of a table's rows that can be compared, hashed and written as text."""

import base64
import zlib
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from lcviz.data.limits import MOST_ROWS
from lcviz_core.arrays import Ints

_INDEX = np.dtype("<i4")


@dataclass(frozen=True)
class Rows:
    _bytes: bytes = field(default=b"", repr=False)

    @classmethod
    def at(cls, positions: ArrayLike) -> Self:
        return cls(np.unique(np.asarray(positions, dtype=_INDEX)).tobytes())

    @property
    def positions(self) -> Ints:
        """Ascending, from 0."""
        return np.frombuffer(self._bytes, _INDEX).astype(np.int64)

    def __len__(self) -> int:
        return len(self._bytes) // _INDEX.itemsize

    def __repr__(self) -> str:
        return f"Rows.at({np.array2string(self.positions, separator=', ')})"

    def to_text(self) -> str:
        """The steps from each row to the next, compressed."""
        return base64.b64encode(zlib.compress(np.diff(self.positions, prepend=0).astype(_INDEX).tobytes())).decode()

    @classmethod
    def from_text(cls, text: str) -> Self:
        try:
            steps = zlib.decompressobj().decompress(base64.b64decode(text), _INDEX.itemsize * MOST_ROWS)
        except zlib.error as error:
            raise ValueError("not a set of rows") from error
        positions = np.cumsum(np.frombuffer(steps, _INDEX), dtype=np.int64)
        if len(positions) and not 0 <= positions.min() <= positions.max() < MOST_ROWS:
            raise ValueError("a row is out of range")
        return cls.at(positions)
