"""What the tabs' models share: the data that a tab works on, and an estimator at work on it."""

import copy
from collections.abc import Iterator
from functools import partial
from typing import Any, Generic, TypeVar

import param

from lcviz.app.plots.stage import Stage
from lcviz.app.state.session import Session
from lcviz.app.state.tasks import Painter
from lcviz.data.dataset import Dataset
from lcviz.estimators.density import LogConcaveDensity
from lcviz.estimators.mixture import LogConcaveMixture, iter_steps

# Up to here a stage takes a few milliseconds, and the first page can come with its picture.
_MOST_POINTS_AT_ONCE = 5000


class Staged(param.Parameterized):
    """A tab's model. It takes over the sidebar's data only while the tab is on show."""

    stage = param.ClassSelector(class_=Stage, doc="None while it is being worked out for a large dataset")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.dataset = session.data.dataset
        self._stager = Painter(session)

    def take_over_data(self) -> None:
        """Set `dataset` now, and `stage` as soon as possible."""
        dataset = self.session.data.dataset
        if self.stage is not None and dataset is self.dataset:
            return
        self.dataset = dataset
        self._stager.clear()
        if len(dataset.points) <= _MOST_POINTS_AT_ONCE:
            self.stage = Stage.of(dataset)
        else:
            self.stage = None
            self._stager.paint(lambda: Stage.of(dataset), lambda stage: self.param.update(stage=stage))


Estimator = TypeVar("Estimator", LogConcaveDensity, LogConcaveMixture)


class Fitting(Generic[Estimator]):
    """`steps` runs on a background thread, while `fitted` may be used from any other."""

    def __init__(self, dataset: Dataset, kind: type[Estimator], **arguments: Any) -> None:
        self.dataset = dataset
        self.arguments = arguments
        self.fitted: Estimator | None = None  # the best so far
        self._kind: type[Estimator] = kind

    def steps(self) -> Iterator[Any]:
        """The solver's snapshots, and None for each piece of a mixture's search."""
        estimator: Any = self._kind(**self.arguments)
        run = partial(iter_steps, estimator) if isinstance(estimator, LogConcaveMixture) else estimator.iter_fit
        for snapshot in run(self.dataset.named_points(), sample_weight=self.dataset.weights):
            if snapshot is not None:
                self.fitted = copy.copy(estimator)
            yield snapshot
