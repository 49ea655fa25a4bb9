"""The Fit tab's model: a run on the analysis's points, whole or by group, and what is derived from its result."""

from functools import partial

import numpy as np

from lcviz.analysis import checks
from lcviz.analysis.automatic import automatic_density, held_out_scores, shape_of
from lcviz.analysis.density import drawable, smoothed
from lcviz.analysis.script import density_script
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.jobs import Job
from lcviz.app.runtime.origins import Uploaded
from lcviz.app.runtime.runs import Key
from lcviz.app.runtime.session import Session
from lcviz.app.runtime.workers import QUICK
from lcviz.app.tabs.fit.direction import iter_shown_verdicts
from lcviz.app.tabs.fit.frames import iter_gaps, sparse_steps
from lcviz.app.tabs.fit.group_frames import MOST_DRAWN_GROUPS, Grouped, group_steps, iter_compared
from lcviz.app.tabs.fit.settings import FitDisplay
from lcviz.app.wire.records import Options, Overlays, Surface
from lcviz.app.wire.scene import Coordinates
from lcviz.app.wire.surfaces import smoothed_surface
from lcviz.estimators.density import LogConcaveDensity
from lcviz.figures.rendering import figure_html
from lcviz.style import PROBABILITIES
from lcviz_core.arrays import Floats
from lcviz_core.warmup import CERTIFICATE, MIXTURE

_BAND_POINTS = 200
_AUTOMATIC_WIDTH = 800  # In a figure's pixels. The page scales it to the room that there is.


class FitState:
    """New points or new settings drop the run, and all that came from it."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.display = session.display(FitDisplay)
        self.analysis = drawable(session.editor.analysis)
        self.playback = Job(session)
        self.comparison = Job(session)
        self.proof = Job(session)
        self.smoothing = Job(session)
        self.test = Job(session)
        self.bands = Job(session)
        self.shape = Job(session)
        self.automatic = Job(session)  # Its result is the automatic density's picture, as HTML.
        self.scores = Job(session)
        self.is_grouped = False  # If so, the run's result is a Grouped, and otherwise a LogConcaveDensity.
        self.playback.param.watch(self._take_result, "result")
        self.playback.param.watch(self._prove, ["status", "step"])
        self.display.param.watch(self._ask_for_smoothing, ["smooth", "view_2d", "view_3d"])
        self.automatic.param.watch(self._compare, "status")
        followed = (session.editor.param.analysis, self.display.param.groups, self.display.param.automatic)
        session.while_shown("fit", self._follow, *followed)

    @property
    def dimension(self) -> int:
        return self.analysis.dataset.dimension

    @property
    def is_smoothed(self) -> bool:
        return self.display.is_smoothed(self.dimension)

    @property
    def is_automatic(self) -> bool:
        return self.display.automatic and not self.is_grouped

    def run_test(self) -> None:
        """Test the data, or each group, for log-concavity. That needs no fit."""
        self.playback.request = "finish"
        most_groups = MOST_DRAWN_GROUPS if self.is_grouped else 0
        self.test.start(partial(iter_shown_verdicts, self.analysis, most_groups), [(1, "auto")])

    def run_bands(self) -> None:
        """Bootstrap pointwise bands round a 1-D estimate."""
        self.playback.with_result(
            "the bands", lambda fit: self.bands.start(partial(checks.iter_bands, fit, self.band_points))
        )

    def script(self) -> bytes:
        """To the step on show. The end of a stopped run is not the end of the fit."""
        playback = self.playback
        is_at_end = playback.step < 0 and playback.status != "stopped"
        step = None if is_at_end else playback.last_step if playback.step < 0 else playback.step
        return density_script(self.analysis, step, self.is_smoothed and playback.step < 0).encode()

    def options(self) -> Options:
        display = self.display
        verdicts = self.test.latest
        overlays = Overlays()
        if display.panel == "check" and verdicts is not None and verdicts.direction and not self.test.busy:
            overlays["direction"] = verdicts.direction
        if self.is_grouped:
            roc = self.comparison.latest and self.comparison.latest.picture
            return Options(picture="groups", boundary=display.boundary, errors=display.errors, result=overlays, roc=roc)
        overlays["smoothed"] = self.smoothing.latest
        if (bands := self.bands.latest) is not None:
            x = Coordinates.of(self.analysis).apply(self.band_points)
            overlays["band"] = np.column_stack([np.r_[x, x[::-1]], np.r_[bands.lower, bands.upper[::-1]]])
        return display.options(self.dimension) | {"result": overlays}

    @property
    def band_points(self) -> Floats:
        points = self.analysis.dataset.points
        return np.linspace(points.min(), points.max(), _BAND_POINTS)

    def _follow(self) -> None:
        editor = self.session.editor
        self.analysis = analysis = drawable(editor.analysis)
        self.is_grouped = self.display.groups and analysis.dataset.labels is not None
        choices = analysis.choices
        key = editor.key("groups", choices.equal_priors) if self.is_grouped else editor.key("fit", choices.solver)
        self._follow_shape()
        if key == self.playback.key:
            self._take_result()
            return
        for work in (self.smoothing, self.test, self.bands, self.comparison, self.proof):
            work.clear()
        if self.is_grouped:
            self.playback.play(
                partial(group_steps, analysis), [(self.dimension, "auto"), (self.dimension, MIXTURE)], key
            )
            self.playback.request = "finish"
        else:
            self.playback.play(partial(sparse_steps, analysis), [(self.dimension, "sparse")], key)
            if isinstance(editor.workspace.origin, Uploaded) and self.display.view(self.dimension) != "cells":
                self.playback.request = "finish"
            self._ask_for_smoothing()

    def _follow_shape(self) -> None:
        editor = self.session.editor
        if not self.is_grouped and editor.key("shape") != self.shape.key:
            self.shape.start(partial(shape_of, self.analysis), key=editor.key("shape"), queue=QUICK)
        key = editor.key("automatic") if self.is_automatic else None
        if key != self.automatic.key:
            self.automatic.clear()
            if key is not None:
                needs = [(self.dimension, "auto"), (self.dimension, MIXTURE)]
                self.automatic.start(partial(_automatic_html, self.analysis), needs, key)

    def _compare(self, *_: object) -> None:
        """It costs three more fits, so it waits for the picture."""
        if self.automatic.status == "done":
            self.scores.start(partial(held_out_scores, self.analysis), key=self.session.editor.key("held-out scores"))
        else:
            self.scores.clear()

    def _take_result(self, *_: object) -> None:
        result = self.playback.result
        editor = self.session.editor
        if result is None:
            self.smoothing.clear()  # That of a stopped run, which now goes on
        elif isinstance(result, Grouped):
            key = editor.key("two groups", self.analysis.choices.cases)
            if (
                result.can_be_compared
                and self.analysis.choices == drawable(editor.analysis).choices
                and key != self.comparison.key
            ):
                self.comparison.start(partial(iter_compared, self.analysis), [(1, "auto")], key)
        elif self.is_smoothed and self.smoothing.status == "idle":
            self.smoothing.start(partial(_smoothed_surface, result, self.analysis))

    def _prove(self, *_: object) -> None:
        """It costs more than the fit, so it waits until the end is on show."""
        playback = self.playback
        if playback.status != "done" or playback.key is None or self.is_grouped:
            self.proof.clear()
        elif playback.step < 0 and self.proof.status == "idle":
            key = Key(("proof", playback.key), playback.key.is_shared)
            self.proof.start(partial(iter_gaps, playback.result), [(self.dimension, CERTIFICATE)], key)

    def _ask_for_smoothing(self, *_: object) -> None:
        if self.is_smoothed and not self.is_grouped:
            self.playback.request = "finish"
            self._take_result()


def _smoothed_surface(fit: LogConcaveDensity, analysis: Analysis) -> Surface:
    return smoothed_surface(smoothed(fit), Coordinates.of(analysis))


def _automatic_html(analysis: Analysis) -> str:
    density = automatic_density(analysis)
    contours = PROBABILITIES if density.n_features_in_ > 1 else False
    return figure_html(density.plot(width=_AUTOMATIC_WIDTH, contours=contours), "The automatic density over the data")
