"""What the user has decided about the clusters."""

from typing import Any, NamedTuple, Self

import numpy as np

from lcviz_core.arrays import Ints
from lcviz_core.mixture.settings import MAX_COUNT


class Edits(NamedTuple):
    """The arrays have a cluster for each row, or -1."""

    pins: Ints | None = None
    # The pins, and a few typical rows of every cluster. Without those, a pin could be met by renumbering the clusters.
    known: Ints | None = None
    n_clusters: int | None = None
    alternative: int = 0  # Its place among the alternatives of the fit without edits
    names: tuple[str, ...] = ()

    def memo(self) -> dict[str, Any]:
        """As plain values. A row's cluster is one letter."""
        arrays = {
            name: bytes((rows + ord("b")).astype(np.uint8)).decode()
            for name in ("pins", "known")
            if (rows := getattr(self, name)) is not None
        }
        return self._asdict() | arrays

    @classmethod
    def from_memo(cls, memo: dict[str, Any], n_rows: int) -> Self:
        """It has been in the browser. If it does not suit this many rows, there are no edits."""
        try:
            pins, known = (
                memo[name] and np.frombuffer(memo[name].encode(), np.uint8).reshape(n_rows).astype(np.int64) - ord("b")
                for name in ("pins", "known")
            )
            count = memo["n_clusters"] and min(int(memo["n_clusters"]), MAX_COUNT)
            return cls(pins, known, count, int(memo["alternative"]), tuple(map(str, memo["names"])))
        except (KeyError, TypeError, ValueError, AttributeError):
            return cls()
