"""Each cluster of a mixture, in plain words."""

from typing import NamedTuple

from lcviz_core.inference.verdicts import Pairs

_WORDS = {
    "alone": "is the only one",
    "apart": "is apart from the rest: its shallowest valley, towards cluster {other}, has depth {depth:.2f}",
    "overlapping": "overlaps cluster {other} (valley {depth:.2f}), but is needed to predict held-out rows",
    "cut": "is a cut through one cloud, with cluster {other}: one cloud predicts held-out rows as well",
}


class ClusterSummary(NamedTuple):
    share: float
    kind: str  # A key of _WORDS
    neighbour: int | None
    separation: float | None

    def words(self, first: int) -> str:
        """What follows "Cluster 1", where clusters are numbered from `first`."""
        return _WORDS[self.kind].format(other=first + (self.neighbour or 0), depth=self.separation)


def summarise(pairs: Pairs) -> list[ClusterSummary]:
    return [
        ClusterSummary(float(pairs.fit.weights[own]), kind, other, float(pairs.separations[own, other]))
        for own, (kind, other) in enumerate(pairs.verdicts())
    ] or [ClusterSummary(1.0, "alone", None, None)]
