"""The Compare tab's model."""

from functools import partial

from lcviz.analysis.density import drawable
from lcviz.app.runtime.jobs import Job
from lcviz.app.runtime.runs import Key
from lcviz.app.runtime.session import Session
from lcviz.app.tabs.compare.frames import race_scene, race_steps
from lcviz_core.solvers.table import solvers_for
from lcviz_core.warmup import CERTIFICATE


class Race:
    """Nothing runs until it is started. New points or settings call it off."""

    def __init__(self, session: Session) -> None:
        self._editor, self.analysis = session.editor, drawable(session.editor.analysis)
        self.playback, self.has_started = Job(session), False
        self._key: Key | None = None
        session.while_shown("compare", self._follow, session.editor.param.analysis)

    @property
    def expected_seconds(self) -> float:
        """A rough forecast for the slowest solver."""
        size, dimension = self.analysis.dataset.points.shape
        return max(solver.expected_seconds(size, dimension) for solver in solvers_for(dimension))

    def start(self) -> None:
        """With the Fit tab's settings. A second start is a new race, and not the one that others may share."""
        dimension, key = self.analysis.dataset.dimension, None if self.has_started else self._key
        needs = [(dimension, job) for job in (*(solver.name for solver in solvers_for(dimension)), CERTIFICATE)]
        self.has_started = True
        self.playback.play(partial(race_steps, self.analysis), needs, key)
        self.playback.request = "play"

    def _follow(self) -> None:
        analysis = drawable(self._editor.analysis)
        if (key := self._editor.key("race", analysis.choices.solver)) != self._key:
            self._key, self.analysis, self.has_started = key, analysis, False
            self.playback.play(partial(race_scene, analysis))
