"""The stage for the data that a tab is working on."""

import param

from lcviz.plots.stage import Stage
from lcviz.state.session import Session
from lcviz.state.tasks import Painter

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
