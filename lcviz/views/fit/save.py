"""Downloads: the fit, what it gives, and the picture."""

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import panel as pn

from lcviz.estimators.density import LogConcaveDensity
from lcviz.plots.picture import FlatPicture
from lcviz.plots.theme import Look
from lcviz.state import fit_files
from lcviz.state.fit import FitState
from lcviz.state.tasks import Task, once
from lcviz.state.watching import watch
from lcviz.views.components import LiveHTML
from lcviz.views.controls import busy_html, button, hindrance_html, scrolling_column
from lcviz.views.downloads import Downloader
from lcviz.views.fit.picture import FitPicture
from lcviz.views.fit.slides import iter_slides


class _Offer(NamedTuple):
    about: str
    buttons: dict[str, Callable[[], None]]


class SavePanel:
    """One file is made at a time, in the solvers' queue. What needs the result first runs the solver to its end."""

    def __init__(self, fit: FitState, picture: FitPicture) -> None:
        self._fit, self._picture = fit, picture
        self._task, self._downloader, self._status = Task(fit.session), Downloader(), LiveHTML()
        self._cancel = button("Cancel", self._task.clear, margin=(4, 0))
        self._filename = ""
        of_result, figure = (
            functools.partial(functools.partial, save) for save in (self._save_of_result, self._save_figure)
        )
        offers = [
            _Offer("The frame on show.", {"PNG": figure("png"), "SVG": figure("svg")}),
            _Offer(
                "The whole run as one web page with a player. It needs no server.",
                {"Page for slides": self._save_slides},
            ),
            _Offer("The data, the settings and the code that make this fit.", {"Python script": self._save_script}),
            _Offer(
                "Your table, with the fitted density at every row.",
                {"Densities (CSV)": of_result("densities.csv", fit_files.densities)},
            ),
            _Offer(
                f"{fit_files.N_DRAWS:,} new points from the fit, smoothed if that is ticked.",
                {"Draws (CSV)": of_result("draws.csv", fit_files.draws)},
            ),
            _Offer(
                "For <code>lcviz.load</code> and <code>lcviz score</code>.",
                {"Model (NPZ)": of_result("model.npz", fit_files.model)},
            ),
        ]
        self.view = scrolling_column(*map(_offer_view, offers), self._status, self._cancel, self._downloader)
        watch(self._follow_task, self._task.param.status)

    def _make(self, filename: str, steps: Iterator[bytes | None]) -> None:
        self._filename = f"lcviz-{filename}"
        self._task.start(steps)

    def _follow_task(self) -> None:
        task = self._task
        self._status.html = hindrance_html(task) or (busy_html(f"Making {self._filename}") if task.busy else "")
        self._cancel.visible = task.busy
        if task.status == "done":
            self._downloader.send(self._filename, task.latest)
            task.clear()

    def _save_of_result(self, filename: str, make: fit_files.Maker) -> None:
        def start(result: LogConcaveDensity) -> None:
            self._make(filename, once(make, result, self._fit.fitting.dataset, self._fit.display.smooth))

        self._fit.with_result(self, start)

    def _save_script(self) -> None:
        fit, frame = self._fit, self._fit.player.frame
        step = None if frame is None or frame.snapshot.phase == "done" else frame.step
        arguments = (fit.fitting, step, fit.display.smooth and fit.player.at_end)
        self._make("fit.py", once(fit_files.script, *arguments))

    def _save_slides(self) -> None:
        fit, stage = self._fit, self._fit.stage
        if stage is not None:
            picture, options = self._picture.new_picture(stage, fit.session.look), fit.display.options(stage.dimension)
            fit.with_result(self, lambda _: self._make("run.html", iter_slides(picture, options, fit.player)))

    def _save_figure(self, image_format: str) -> None:
        canvas, fit = self._picture.canvas, self._fit
        if canvas.scene is not None:
            canvas.scene.save_image("lcviz-figure", image_format)
        elif isinstance(canvas.picture, FlatPicture) and fit.stage is not None:
            copy = self._picture.new_picture(fit.stage, Look(large=True))
            assert isinstance(copy, FlatPicture)
            copy.show(canvas.drawing)
            self._downloader.send_figure(f"lcviz-figure.{image_format}", copy.figure)


def _offer_view(offer: _Offer) -> pn.Column:
    buttons = [button(label, save, icon="download", margin=(0, 8, 2, 0)) for label, save in offer.buttons.items()]
    about = LiveHTML(f'<p class="help">{offer.about}</p>')
    return pn.Column(pn.Row(*buttons), about, sizing_mode="stretch_width", margin=(2, 0, 12, 0))
