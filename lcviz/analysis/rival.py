"""The Gaussian mixture on the same rows, and which of the two predicts held-out rows better."""

from typing import Any, NamedTuple

from lcviz.analysis.clustering import Clustering
from lcviz.analysis.clusters import Clustered
from lcviz.analysis.value import Analysis
from lcviz.estimators.comparison import HeldOut, gaussians_beside, held_out_scores


class Rival(NamedTuple):
    gaussians: Any  # A fitted GaussianMixture, numbered to match
    clustering: Clustering
    held_out: HeldOut | None = None


def rival_of(ours: Clustering) -> Rival:
    dataset = ours.dataset
    gaussians = gaussians_beside(dataset.points, dataset.weights, ours.clusters, ours.strays)
    return Rival(gaussians, Clustering(dataset, gaussians.weights_, gaussians.predict_proba, ours.strays))


def scored(rival: Rival, analysis: Analysis, result: Clustered) -> Rival:
    """With both mixtures' scores on held-out rows. An alternative that the user chose is the start in each fold."""
    ours = result.clustering
    partition = analysis.choices.partition
    start = ours.clusters if partition.alternative and partition.pins is None else None
    held_out = held_out_scores(result.mixture, ours.dataset.points, ours.dataset.weights, ours.known, start)
    return rival._replace(held_out=held_out)
