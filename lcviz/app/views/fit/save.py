"""Downloads: the fit, what it gives, and the picture."""

from collections.abc import Callable, Iterator
from functools import partial

from lcviz.app.state import fit_files
from lcviz.app.state.fit import FitState
from lcviz.app.state.tasks import Task, once
from lcviz.app.views.controls import scrolling_column
from lcviz.app.views.fit.picture import FitPicture
from lcviz.app.views.fit.slides import iter_slides
from lcviz.app.views.saving import Delivery, offer
from lcviz.estimators.density import LogConcaveDensity


class SavePanel:
    """One file is made at a time, in the solvers' queue. What needs the result first runs the solver to its end."""

    def __init__(self, fit: FitState, picture: FitPicture) -> None:
        self._fit, self._picture, self._task = fit, picture, Task(fit.session)
        delivery = Delivery(self._task)

        def of_result(filename: str, make: fit_files.Maker) -> Callable[[], None]:
            return partial(fit.with_result, self, partial(self._save_of_result, filename, make))

        self.view = scrolling_column(
            offer("The frame on show.", delivery.picture_buttons(picture.canvas, picture.new_picture)),
            offer(
                "The whole run as one web page with a player. It needs no server.",
                {"Page for slides": self._save_slides},
            ),
            offer("The data, the settings and the code that make this fit.", {"Python script": self._save_script}),
            offer(
                "Your table, with the fitted density at every row.",
                {"Densities (CSV)": of_result("densities.csv", fit_files.densities)},
            ),
            offer(
                f"{fit_files.N_DRAWS:,} new points from the fit, smoothed if that is ticked.",
                {"Draws (CSV)": of_result("draws.csv", fit_files.draws)},
            ),
            offer(
                "For <code>lcviz.load</code> and <code>lcviz score</code>.",
                {"Model (NPZ)": of_result("model.npz", fit_files.model)},
            ),
            delivery.view,
        )

    def _make(self, filename: str, steps: Iterator[bytes | None]) -> None:
        self._task.start(None if content is None else (f"lcviz-{filename}", content) for content in steps)

    def _save_of_result(self, filename: str, make: fit_files.Maker, result: LogConcaveDensity) -> None:
        self._make(filename, once(make, result, self._fit.fitting.dataset, self._fit.display.smooth))

    def _save_script(self) -> None:
        fit, frame = self._fit, self._fit.player.frame
        step = None if frame is None or frame.snapshot.phase == "done" else frame.step
        self._make("fit.py", once(fit_files.script, fit.fitting, step, fit.display.smooth and fit.player.at_end))

    def _save_slides(self) -> None:
        fit = self._fit
        if fit.stage is not None:
            picture = self._picture.new_picture(fit.stage, fit.session.look)
            options = fit.display.options(fit.stage.dimension)
            fit.with_result(self, lambda _: self._make("run.html", iter_slides(picture, options, fit.player)))
