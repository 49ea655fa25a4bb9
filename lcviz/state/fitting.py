"""An estimator at work on a dataset."""

import copy
from collections.abc import Iterator
from typing import Any

from lcviz.data.dataset import Dataset
from lcviz.estimators.density import LogConcaveDensity


class Fitting:
    """`steps` runs on a background thread, while `fitted` may be used from any other."""

    def __init__(self, dataset: Dataset, **arguments: Any) -> None:
        self.dataset = dataset
        self.arguments = arguments
        self.fitted: LogConcaveDensity | None = None  # the best density so far

    def steps(self) -> Iterator[Any]:
        """The solver's snapshots."""
        estimator = LogConcaveDensity(**self.arguments)
        for snapshot in estimator.iter_fit(self.dataset.named_points(), sample_weight=self.dataset.weights):
            self.fitted = copy.copy(estimator)
            yield snapshot
