"""How do samples differ? Each cluster's share of several files, or of the values of a column."""

import base64
from collections.abc import Iterator
from functools import partial
from pathlib import PurePath
from typing import Any

import param

from lcviz.analysis.nesting import path_of
from lcviz.analysis.samples import Shares
from lcviz.app.host.components import Box, PageComponent, Part
from lcviz.app.runtime.failures import explain
from lcviz.app.runtime.watching import watch
from lcviz.app.tabs.cluster.charts import sample_html, shares_chart_html
from lcviz.app.tabs.cluster.samples import SampleFile, Samples
from lcviz.app.tabs.cluster.state import ClusterState
from lcviz.app.tabs.cluster.tables import sample_remarks_html, shares_html
from lcviz.app.tabs.sidebar.chunks import Upload
from lcviz.app.ui.controls import Control, button, column_options, controls, note, pick
from lcviz.app.ui.downloads import file_stem
from lcviz.app.ui.html import busy_html, status_message
from lcviz.app.ui.layout import html
from lcviz.app.ui.saving import Saver
from lcviz.app.ui.stills import CHART_WIDTH, chart_place
from lcviz.app.wire.components import SAMPLE_DROP
from lcviz.data.errors import quoted
from lcviz.data.export import table_bytes
from lcviz.text import as_html, shortened


class SampleDrop:
    """The server asks for each chunk, so only one file is on its way or in memory at a time."""

    def __init__(self, samples: Samples) -> None:
        self._samples = samples
        self._upload: Upload | None = None
        self.view = PageComponent(SAMPLE_DROP, "", self._take)
        samples.param.watch(self._begin, "wanted")
        watch(lambda: self.view.show({"isShown": samples.column is None}), samples.param.column)

    def _begin(self, *_: object) -> None:
        self._upload = None
        if (number := self._samples.wanted) is not None:
            try:
                self._upload = Upload(*self._samples.files[number])
            except ValueError as error:
                self._refuse(number, explain(error))
                return
            self.view.send({"number": number, "offset": 0})

    def _take(self, message: Any) -> None:
        samples = self._samples
        upload = self._upload
        match message:
            case {"files": list() as files}:
                samples.add(dict(filter(None, map(_announced, files))))
            case {"number": samples.wanted, "offset": offset, "chunk": chunk} if upload and offset == upload.received:
                number = samples.wanted
                try:
                    if not isinstance(chunk, str):
                        self._refuse(number, "The browser could not read it. Choose it again.")
                        return
                    upload.add(base64.b64decode(chunk, validate=True))
                except ValueError as error:
                    self._refuse(number, explain(error))
                    return
                if upload.is_complete:
                    samples.take(number, upload.content())
                else:
                    self.view.send({"number": number, "offset": upload.received})

    def _refuse(self, number: int, why: str) -> None:
        self._samples.refuse(number, f"{quoted(self._samples.files[number].name)} cannot be used. {why}")


def _announced(entry: Any) -> tuple[int, SampleFile] | None:
    match entry:
        case {"number": int() as number, "name": str() as name, "size": int() as size}:
            return number, SampleFile(Upload(name, 0).name, max(size, 0))
    return None


class _Look(param.Parameterized):
    sample: param.Parameter[Any] = param.Parameter(doc="Of the sample whose rows are drawn; None for the shares")
    subject: param.Parameter[Any] = param.Parameter(doc="What draws the chart, if there is one")


def samples_panel(state: ClusterState, samples: Samples, saver: Saver) -> Part:
    look = _Look()

    def choose_chart() -> None:
        shares: Shares | None = samples.shares
        sample = next((each for each in shares.samples if each.name == look.sample), None) if shares else None
        if shares is None or (sample is None and len(shares.samples) < 2):
            look.subject = None
        elif sample is None:
            look.subject = partial(shares_chart_html, shares, CHART_WIDTH)
        else:
            look.subject = partial(sample_html, shares, sample, path_of(state.analysis.choices))

    def source() -> Iterator[Control | None]:
        shares: Shares | None = samples.shares
        options = column_options(samples.columns, "files")
        chosen = samples.column if samples.column in samples.columns else None
        yield pick("select", "Compare", options, chosen, partial(setattr, samples, "column"), classes="half")
        if shares is not None and len(shares.samples) > 1:
            names = column_options((sample.name for sample in shares.samples), "the shares")
            shown = look.sample if look.sample in names else None
            yield pick("select", "Draw", names, shown, partial(setattr, look, "sample"), classes="half")
            if (number := samples.number_of(shown)) is not None:
                save = partial(saver.make, f"clusters-in-{file_stem(PurePath(str(shown)).stem)}.csv")
                yield button("Its rows (CSV)", partial(samples.export, number, save), classes="download")

    def table() -> str:
        shares: Shares | None = samples.shares
        return shares_html(shares) if shares is not None and len(shares.samples) > 1 else ""

    watch(choose_chart, samples.param.shares, look.param.sample)
    return Box(
        "grow stack scrolling",
        controls("form", source, samples.param.changed, look.param.sample),
        SampleDrop(samples).view,
        controls("form", partial(_progress, state, samples), samples.param.changed),
        chart_place(state.session, lambda: look.subject, lambda draw: draw(), look.param.subject),
        html(table, samples.param.shares, classes="tables"),
        controls("form", partial(_uses, samples, saver), samples.param.changed),
    )


def _progress(state: ClusterState, samples: Samples) -> Iterator[Control | None]:
    shares: Shares | None = samples.shares
    if shares is None:
        waiting = "This needs the clusters first." if state.result is None else busy_html("Counting the rows")
        yield note(status_message(samples.preparing) or waiting, "help line")
        return
    if shares.column is None:
        if pending := samples.pending:
            name = as_html(shortened(samples.files[pending[0]].name, 30))
            done = len(samples.files) - len(pending)
            yield note(busy_html(f"Assigning {name}, {done + 1} of {len(samples.files)}"), "rest")
            yield button("Cancel", partial(samples.remove, pending))
        for number, error in samples.errors.items():
            yield note(f'<p class="error" role="alert">{as_html(error)}</p>', "rest")
            yield button("Dismiss", partial(samples.remove, [number]), key=f"dismiss {number}")
    if len(shares.samples) > 1 and (remarks := sample_remarks_html(shares)):
        yield note(f"<div>{remarks}</div>", "line")


def _uses(samples: Samples, saver: Saver) -> Iterator[Control | None]:
    shares: Shares | None = samples.shares
    if shares is None or len(shares.samples) < 2:
        return
    for label, ending, make in (
        ("Shares (CSV)", "shares.csv", lambda: table_bytes(shares.table(), ".csv")),
        ("Chart (PDF)", "shares.pdf", partial(_chart_bytes, shares)),
    ):
        yield button(label, partial(saver.make, ending, make), classes="download")
    if shares.column is None:
        yield button("Remove the files", partial(samples.remove, list(samples.files)), classes="plain")
        yield note("The report includes these shares. A reload and Save analysis do not keep the files.", "help line")


def _chart_bytes(shares: Shares) -> bytes:
    from lcviz.analysis.sample_plots import shares_figure_bytes  # It imports HoloViews, which is slow.

    return shares_figure_bytes(shares, ".pdf")
