"""An estimator at work on a dataset."""

import copy
from collections.abc import Iterator
from typing import Any, Generic, TypeVar

from lcviz.data.dataset import Dataset
from lcviz.estimators.density import LogConcaveDensity
from lcviz.estimators.mixture import LogConcaveMixture

Estimator = TypeVar("Estimator", LogConcaveDensity, LogConcaveMixture)


class Fitting(Generic[Estimator]):
    """`steps` runs on a background thread, while `fitted` may be used from any other."""

    def __init__(self, dataset: Dataset, kind: type[Estimator], **arguments: Any) -> None:
        self.dataset = dataset
        self.arguments = arguments
        self.fitted: Estimator | None = None  # the best so far
        self._kind: type[Estimator] = kind

    def steps(self) -> Iterator[Any]:
        """The solver's snapshots."""
        estimator = self._kind(**self.arguments)
        for snapshot in estimator.iter_fit(self.dataset.named_points(), sample_weight=self.dataset.weights):
            self.fitted = copy.copy(estimator)
            yield snapshot
