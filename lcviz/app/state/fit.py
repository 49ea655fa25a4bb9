"""The Fit tab's model: a run of the sparse solver on the sidebar's data, and what is derived from its result."""

from collections.abc import Callable
from typing import Any

import numpy as np
import param

from lcviz.app.plots.levels import Relief
from lcviz.app.plots.moment import Band, Moment
from lcviz.app.state.fit_settings import FitDisplay, SolverSettings
from lcviz.app.state.kernels import DRAWING
from lcviz.app.state.player import Player
from lcviz.app.state.session import Session
from lcviz.app.state.staging import Fitting, Staged
from lcviz.app.state.tasks import Task, once
from lcviz.app.state.watching import watch
from lcviz.estimators import inference
from lcviz.estimators.density import LogConcaveDensity, sample_of, tent_of
from lcviz_core.density.smoothing import smooth

_BAND_POINTS = 200


class FitState(Staged):
    """New data or new settings drop the run, and all that came from it."""

    moment = param.ClassSelector(class_=Moment, doc="What is to be drawn; None before the first snapshot")
    result = param.Parameter(doc="The fitted estimator, once the run has ended")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.solver = session.settings(SolverSettings)
        self.display = session.settings(FitDisplay)
        self.player = Player(session)
        self.smoothing, self.trace_test, self.bands = Task(session), Task(session), Task(session)
        self.fitting = Fitting(session.data.dataset, LogConcaveDensity)
        self._when_fitted: dict[object, Callable[[LogConcaveDensity], None]] = {}
        self._band_points = np.empty(0)

        self.player.param.watch(self._take_result, "complete")
        self.display.param.watch(self._ask_for_smoothing, "smooth")
        derived = (self.display.param.smooth, self.smoothing.param.latest, self.bands.param.latest)
        watch(self._update_moment, *(self.player.param[name] for name in ("frame", "playing", "complete")), *derived)
        session.while_shown("fit", self._load, session.data.param.dataset, *self.solver.parameters)
        session.param.watch(lambda _: self.player.pause(), "tab")

    def with_result(self, purpose: object, use: Callable[[LogConcaveDensity], None]) -> None:
        """Call `use` with the fitted estimator, running the solver to its end first if need be."""
        if self.result is not None:
            use(self.result)
        else:
            self._when_fitted[purpose] = use
            self.player.finish()

    def run_trace_test(self) -> None:
        """Test whether the data could come from a log-concave density."""
        self.with_result(self.trace_test, lambda fit: self.trace_test.start(inference.iter_trace_test(sample_of(fit))))

    def run_bands(self) -> None:
        """Bootstrap pointwise bands round a 1-D estimate."""
        points = self.dataset.points
        self._band_points = np.linspace(points.min(), points.max(), _BAND_POINTS)
        self.player.finish()
        self.with_result(
            self.bands, lambda fit: self.bands.start(inference.iter_bands(sample_of(fit), self._band_points))
        )

    def _load(self) -> None:
        dataset = self.session.data.dataset
        self._when_fitted.clear()
        self.fitting = Fitting(dataset, LogConcaveDensity, method="sparse", **self.solver.arguments())
        self.player.load(self.fitting.steps(), needs=[(dataset.dimension, "sparse"), (dataset.dimension, DRAWING)])
        for task in (self.smoothing, self.trace_test, self.bands):
            task.clear()
        self.take_over_data()

    def _take_result(self, *_: object) -> None:
        self.result = self.fitting.fitted if self.player.complete else None
        if self.result is not None:
            self._smooth_if_wanted()
            while self._when_fitted:
                self._when_fitted.popitem()[1](self.result)

    def _ask_for_smoothing(self, *_: object) -> None:
        if self.display.smooth:
            self.player.finish()
            self._smooth_if_wanted()

    def _smooth_if_wanted(self) -> None:
        if self.display.smooth and self.result is not None and self.smoothing.status == "idle":
            self.smoothing.start(once(_smoothed_relief, self.result))

    def _update_moment(self) -> None:
        frame, extras = self.player.frame, dict[str, Any]()
        if self.player.at_end:
            if self.display.smooth:
                extras["smoothed"] = self.smoothing.latest
            if (bands := self.bands.latest) is not None:
                extras["band"] = Band(self._band_points, bands.lower, bands.upper)
        self.moment = None if frame is None else Moment(frame.snapshot, is_passing=self.player.in_motion, **extras)


def _smoothed_relief(estimator: LogConcaveDensity) -> Relief:
    """Everything slow is done here, in the solvers' queue, so that drawing it is quick."""
    relief = Relief.of_smoothed(smooth(tent_of(estimator), sample_of(estimator)))
    relief.work_out()
    return relief
