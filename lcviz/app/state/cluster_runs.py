"""The Cluster tab's work in the background: a mixture's fit, and its comparison with Gaussians."""

import copy
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from sklearn.base import clone

from lcviz.app.plots.mixture import Clustering, gaussian_record, mixture_frame, mixture_scene
from lcviz.app.plots.packing import Record
from lcviz.app.plots.scene import Coordinates
from lcviz.app.state.data_choice import MOST_DRAWN_DIMENSIONS
from lcviz.app.state.runs import Step, Steps
from lcviz.data.dataset import Dataset
from lcviz.estimators.comparison import HeldOut, gaussians_beside, iter_held_out
from lcviz.estimators.mixture import LogConcaveMixture, iter_steps, snapshot_of
from lcviz_core.arrays import Ints


class Clustered(NamedTuple):
    mixture: LogConcaveMixture
    clustering: Clustering


class Rival(NamedTuple):
    """The Gaussian mixture on the same rows, and how the two predict rows held out."""

    clustering: Clustering
    record: Record
    held_out: HeldOut | None = None


def mixture_steps(dataset: Dataset, unfitted: LogConcaveMixture, known: Ints | None = None) -> Steps:
    coordinates, mixture = Coordinates.of(dataset), clone(unfitted)
    yield mixture_scene(dataset, coordinates)
    for snapshot in iter_steps(mixture, dataset.named_points(), sample_weight=dataset.weights, known_labels=known):
        yield None if snapshot is None else _step(dataset, copy.copy(mixture), coordinates)


def fitted_steps(dataset: Dataset, mixture: LogConcaveMixture, is_own: bool = True) -> Steps:
    """A run of one frame, for an alternative; or for a saved model, whose own rows these are not."""
    coordinates = Coordinates.of(dataset)
    yield mixture_scene(dataset, coordinates)
    yield _step(dataset, mixture, coordinates, is_own)


def _step(dataset: Dataset, mixture: LogConcaveMixture, coordinates: Coordinates, is_own: bool = True) -> Step:
    snapshot = snapshot_of(mixture)
    clustering = Clustering.of_snapshot(dataset, snapshot, is_own)
    frame = partial(mixture_frame, clustering, snapshot, coordinates)
    return Step(frame, partial(Clustered, mixture, clustering), snapshot.phase == "done")


def iter_rival(result: Clustered, keeps_partition: bool) -> Iterator[Rival | None]:
    """First the picture, and then also the scores. A partition that the user chose is also the start in each fold."""
    ours, dataset = result.clustering, result.clustering.dataset
    gaussians = gaussians_beside(dataset.points, dataset.weights, ours.clusters, ours.strays)
    theirs = Clustering(dataset, gaussians.weights_, gaussians.predict_proba, ours.strays)
    is_drawn = dataset.dimension <= MOST_DRAWN_DIMENSIONS
    yield (rival := Rival(theirs, gaussian_record(theirs, gaussians, Coordinates.of(dataset)) if is_drawn else {}))
    start = ours.clusters if keeps_partition else None
    for held_out in iter_held_out(result.mixture, dataset.points, dataset.weights, ours.known, start):
        yield held_out and rival._replace(held_out=held_out)


def rival_steps(result: Clustered, keeps_partition: bool) -> Steps:
    """The same as a run without frames, so that a class can share it."""
    yield None
    for rival in iter_rival(result, keeps_partition):
        yield rival and Step(None, partial(Rival, *rival), is_key=True)
