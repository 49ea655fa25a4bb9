"""The Gaussian mixture on the same rows, and which of the two predicts held-out rows better."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from lcviz.analysis.clustering import Clustering
from lcviz.analysis.clusters import Clustered
from lcviz.analysis.value import Analysis
from lcviz.estimators.comparison import HeldOut, gaussians_beside, iter_held_out


class Rival(NamedTuple):
    gaussians: Any  # A fitted GaussianMixture, numbered to match
    clustering: Clustering
    held_out: HeldOut | None = None


def rival_of(ours: Clustering) -> Rival:
    dataset = ours.dataset
    gaussians = gaussians_beside(dataset.points, dataset.weights, ours.clusters, ours.strays)
    return Rival(gaussians, Clustering(dataset, gaussians.weights_, gaussians.predict_proba, ours.strays))


def iter_rival(analysis: Analysis, result: Clustered) -> Iterator[Rival | None]:
    """First without the scores, and then with them. An alternative that the user chose is the start in each fold."""
    ours, dataset, partition = result.clustering, result.clustering.dataset, analysis.choices.partition
    yield (rival := rival_of(ours))
    start = ours.clusters if partition.alternative and partition.pins is None else None
    for held_out in iter_held_out(result.mixture, dataset.points, dataset.weights, ours.known, start):
        yield held_out and rival._replace(held_out=held_out)
