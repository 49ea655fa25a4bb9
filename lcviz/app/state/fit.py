"""The Fit tab's model: a run on the sidebar's data, whole or by group, and what is derived from its result."""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from lcviz.app.plots.fit import PACE, FitFrames
from lcviz.app.plots.packing import Record
from lcviz.app.plots.scene import Coordinates, scene_of
from lcviz.app.plots.surfaces import smoothed_surface
from lcviz.app.state.fit_settings import FitDisplay, SolverSettings
from lcviz.app.state.groups import Grouped, comparison_steps, group_steps
from lcviz.app.state.runs import Playback, Step, Steps
from lcviz.app.state.session import Session
from lcviz.app.state.tasks import Task, once
from lcviz.app.state.verdicts import iter_verdicts
from lcviz.data.dataset import Dataset
from lcviz.estimators import inference
from lcviz.estimators.density import LogConcaveDensity, sample_of, tent_of
from lcviz_core.density.smoothing import smooth
from lcviz_core.warmup import MIXTURE

_BAND_POINTS = 200


def sparse_steps(dataset: Dataset, arguments: dict[str, Any], more: Callable[[Any], Record] = lambda _: {}) -> Steps:
    """The scene, and then each step of the sparse solver, whose result is the estimator. `more` adds to a frame."""
    coordinates = Coordinates.of(dataset)
    yield scene_of(dataset, coordinates) | {"pace": PACE}
    estimator, frames = LogConcaveDensity(**arguments), FitFrames(coordinates)

    def frame(snapshot: Any) -> Record:
        return frames(snapshot) | more(snapshot)

    for snapshot in estimator.iter_fit(dataset.named_points(), sample_weight=dataset.weights):
        yield Step(partial(frame, snapshot), partial(copy.copy, estimator), snapshot.phase in ("split", "done"))


class FitState:
    """New data or new settings drop the run, and all that came from it."""

    def __init__(self, session: Session) -> None:
        self.session, self.dataset = session, session.data.dataset
        self.solver, self.display = session.settings(SolverSettings), session.settings(FitDisplay)
        self.playback, self.comparison = Playback(session), Playback(session)
        self.smoothing, self.test, self.trace_test, self.bands = (Task(session) for _ in range(4))
        self.arguments: dict[str, Any] = {}
        self.is_grouped = False  # If so, the run's result is a Grouped, and otherwise a LogConcaveDensity.
        self._comparison_key: str | None = None
        self._when_fitted: dict[object, Callable[[Any], object]] = {}
        self.playback.param.watch(self._take_result, "result")
        self.display.param.watch(self._ask_for_smoothing, "smooth")
        followed = (session.data.param.dataset, self.display.param.groups, *self.solver.parameters)
        session.while_shown("fit", self.load, *followed)

    def with_result(self, purpose: object, use: Callable[[Any], object]) -> None:
        """Show the result, and call `use` with it as soon as there is one."""
        self.playback.request = "finish"
        self._when_fitted[purpose] = use
        self._take_result()

    def run_test(self) -> None:
        """Test the data, or each group, for log-concavity. That needs no fit."""
        self.playback.request = "finish"
        self.test.start(iter_verdicts(self.dataset, self.is_grouped), [(1, "auto")])

    def run_trace_test(self) -> None:
        self.with_result(self.trace_test, lambda fit: self.trace_test.start(inference.iter_trace_test(sample_of(fit))))

    def run_bands(self) -> None:
        """Bootstrap pointwise bands round a 1-D estimate."""
        self.with_result(
            self.bands, lambda fit: self.bands.start(inference.iter_bands(sample_of(fit), self._band_points))
        )

    def run_comparison(self) -> None:
        """Of two groups on one column."""
        self.comparison.load(partial(comparison_steps, self.dataset), [(1, "auto")], self._comparison_key)

    def options(self) -> Record:
        """What the picture is to draw. Its `result` is added at the end of the run."""
        display, verdicts, extras = self.display, self.test.latest, Record()
        if display.panel == "check" and verdicts is not None and not self.test.busy:
            extras["direction"] = verdicts.direction
        if self.is_grouped:
            compared = self.comparison.latest
            return display.group_options() | {"result": extras, "roc": compared and compared.picture}
        extras["smoothed"] = self.smoothing.latest if display.smooth else None
        if (bands := self.bands.latest) is not None:
            x = Coordinates.of(self.dataset).apply(self._band_points)
            extras["band"] = np.column_stack([np.r_[x, x[::-1]], np.r_[bands.lower, bands.upper[::-1]]])
        return display.options(self.dataset.dimension) | {"result": extras}

    def load(self) -> None:
        """Begin the run afresh."""
        data = self.session.data
        self._when_fitted.clear()
        for work in (self.smoothing, self.test, self.trace_test, self.bands, self.comparison):
            work.clear()
        self.dataset, self.arguments = data.dataset, {"method": "sparse", **self.solver.arguments()}
        self.is_grouped = self.display.groups and self.dataset.labels is not None
        if self.is_grouped:
            self._comparison_key = data.key("two groups")
            needs = [(self.dataset.dimension, job) for job in ("auto", MIXTURE)]
            self.playback.load(partial(group_steps, self.dataset), needs, data.key("groups"))
            self.playback.request = "finish"
        else:
            steps = partial(sparse_steps, self.dataset, self.arguments)
            self.playback.load(steps, [(self.dataset.dimension, "sparse")], data.key("fit", self.arguments))

    @property
    def _band_points(self) -> np.ndarray:
        return np.linspace(self.dataset.points.min(), self.dataset.points.max(), _BAND_POINTS)

    def _take_result(self, *_: object) -> None:
        if (result := self.playback.result) is None:
            return
        if isinstance(result, Grouped):
            if result.classifier is None:  # It was stopped early.
                return
            if (
                self.dataset.dimension == 1
                and len(result.classifier.classes_) == 2
                and self.comparison.status == "idle"
            ):
                self.run_comparison()
        elif self.display.smooth and self.smoothing.status == "idle":
            self.smoothing.start(once(_smoothed, result, self.dataset))
        while self._when_fitted:
            self._when_fitted.popitem()[1](result)

    def _ask_for_smoothing(self, *_: object) -> None:
        if self.display.smooth:
            self.playback.request = "finish"
            self._take_result()


def _smoothed(estimator: LogConcaveDensity, dataset: Dataset) -> Record:
    return smoothed_surface(smooth(tent_of(estimator), sample_of(estimator)), Coordinates.of(dataset))
