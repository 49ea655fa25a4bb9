"""What the panels of downloads are made of."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, Literal

from lcviz.analysis.shapes import SHAPE_TABLES
from lcviz.analysis.value import Analysis
from lcviz.app.host.components import Part
from lcviz.app.runtime.session import Session
from lcviz.app.ui.controls import Control, button, check, controls, note
from lcviz.app.ui.downloads import DownloadList, stem_of
from lcviz.app.ui.html import busy_html
from lcviz.app.ui.pictures import RunView
from lcviz.app.ui.standalone import picture_html, slides_page
from lcviz.app.wire.records import Options
from lcviz.app.wire.sharing import shareable
from lcviz.data.export import table_bytes
from lcviz.text import as_html

Offers = Mapping[str, Mapping[str, Callable[[], object]]]  # By a line of our own HTML on what they save
Plot = Callable[[Any, int], Any]  # From a run's result and a width in pixels to a HoloViews object

VERTEX_FILES = "A row for each corner, to draw in ggplot or the like. Some corners are rows of your table."


class Saver:
    """A file is of the analysis as it was when its button was pressed."""

    def __init__(self, session: Session, run: RunView, figure: Callable[[], Plot]) -> None:
        """`figure` reads off the page what the figure is to show. What it returns is called in the background."""
        self._session = session
        self._run = run
        self._figure = figure
        self._downloads = DownloadList(
            session, lambda name, content: run.view.send({"filename": name, "content": content})
        )
        self.names_rows = False  # Whether a page that is made for sharing may name the rows
        self.progress = controls(
            "downloads", self._under_way, self._downloads.param.changed, run.playback.param.waiting
        )
        run.menu.on_figure = self.save_figure

    def save_figure(self, suffix: str) -> None:
        """It is of the run's result, and waits for that."""
        name = f"{stem_of(self._session.editor.analysis)}-{self._run.name}{suffix}"

        def make(result: Any) -> None:
            self._downloads.add(name, self._run.menu.file_maker(partial(self._figure(), result), suffix))

        self._run.playback.with_result(name, make)

    def make(self, ending: str, make: Callable[[], bytes]) -> None:
        self._downloads.add(f"{stem_of(self._session.editor.analysis)}-{ending}", make)

    def make_figure(self, ending: str, plot: Callable[[int], Any], suffix: str) -> None:
        """For a figure that does not come from the run. `plot` is given its width in pixels."""
        self.make(ending, self._run.menu.file_maker(plot, suffix))

    def of_result(
        self, ending: str, make: Callable[..., bytes], shown: Callable[[], Any] = tuple
    ) -> Callable[[], None]:
        """A button's action, which waits for the run's result.

        `make` is called in the background, with the analysis, the result, and all that `shown` then reads off the page.
        """

        def press() -> None:
            analysis = self._session.editor.analysis
            name = f"{stem_of(analysis)}-{ending}"
            self._run.playback.with_result(
                name, lambda result: self._downloads.add(name, partial(make, analysis, result, *shown()))
            )

        return press

    def shape_offers(self, model_of: Callable[[Any], Any], *names: str) -> Offers:
        """`model_of` gives the estimator in a run's result."""

        def table(name: str, analysis: Analysis, result: Any) -> bytes:
            model = model_of(result)
            return table_bytes(SHAPE_TABLES[name](model, analysis.dataset.names[: model.n_features_in_]), ".csv")

        buttons = {f"{name.title()} (CSV)": self.of_result(f"{name}.csv", partial(table, name)) for name in names}
        return {VERTEX_FILES: buttons} if names else {}

    def picture_offers(self) -> Offers:
        def save(kind: Literal["screenshot", "gif", "video"], *_: object) -> None:
            self._run.view.send({"save": kind, "stem": f"{stem_of(self._session.editor.analysis)}-{self._run.name}"})

        def on_show() -> tuple[Options, list[bytes], bool]:
            options = self._run.options() | {"cameras": self._run.cameras}
            return options, list(self._run.playback.records), self.names_rows

        def slides(analysis: Analysis, _: object, options: Options, records: list[bytes], names_rows: bool) -> bytes:
            return slides_page(analysis.table.title, picture_html(*shareable(options, records, names_rows)))

        return {
            "The result as a figure for a journal. The arrow in the picture's corner sets its size.": {
                label: partial(self.save_figure, f".{label.lower()}") for label in ("PNG", "SVG", "PDF")
            },
            "The step on show, turned as it is, as a PNG.": {"Screenshot": partial(save, "screenshot")},
            "The whole run. The page has this player, needs no server, and holds the drawn rows' coordinates.": {
                "Page for slides": self.of_result("slides.html", slides, on_show),
                "GIF": partial(self._run.playback.with_result, "the GIF", partial(save, "gif")),
                "Video": partial(self._run.playback.with_result, "the video", partial(save, "video")),
            },
        }

    def panel(self, offers: Offers, further: Callable[[], Offers] = dict, can_name_rows: bool = False) -> Part:
        """`further` gives those that depend on the run."""

        def buttons() -> Iterator[Control | None]:
            for about, actions in {**offers, **further()}.items():
                yield from (button(label, action, classes="download") for label, action in actions.items())
                yield note(about, "help line caption")
            if can_name_rows:
                ask = partial(setattr, self, "names_rows")
                yield check("Name the rows in the report and slides", self.names_rows, ask, classes="line")

        return controls("form grow scroll", buttons, self._run.playback.param.number)

    def _under_way(self) -> Iterator[Control | None]:
        playback = self._run.playback
        for purpose in playback.waiting:
            yield note(busy_html(f"Waiting for the fit, to make {as_html(purpose)}"), "rest")
            yield button("Cancel", partial(playback.withdraw, purpose), key=f"withdraw {purpose}")
        yield from self._downloads.controls()
