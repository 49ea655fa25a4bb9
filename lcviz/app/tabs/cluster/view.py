"""The Cluster tab: a mixture beside a Gaussian one, and below them, on request, the tools for exploring the result."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import param

from lcviz.analysis.naming import unused_names
from lcviz.analysis.pinning import held_clusters
from lcviz.app.host.components import Box, Part
from lcviz.app.runtime.menus import COUNT, START
from lcviz.app.runtime.session import Session
from lcviz.app.runtime.watching import watch
from lcviz.app.tabs.cluster import choice_views as choices
from lcviz.app.tabs.cluster import table_views as tables
from lcviz.app.tabs.cluster.charts import tint
from lcviz.app.tabs.cluster.save_view import save_panel
from lcviz.app.tabs.cluster.state import SKEWED, ClusterState
from lcviz.app.tabs.cluster.tables import score_html, verdict_html
from lcviz.app.ui.controls import Control, button, choice, column_options, controls, layer, pick, setting
from lcviz.app.ui.html import busy_html, hindrance_html
from lcviz.app.ui.layout import switch
from lcviz.app.ui.pictures import RunView, readout
from lcviz.app.wire.components import Curve, Instead
from lcviz.app.wire.records import Options, RowMarks
from lcviz.data.errors import listed
from lcviz.style import MOST_POINTS, some_of
from lcviz.text import as_html

_EXAMPLES = {"Wisconsin": "wisconsin", "Digits": "digits", "Wine": "wine", "Iris": "iris", "Skewed": SKEWED}
_CURVE: Curve = {"name": "likelihood", "title": "Log-likelihood of the fitted rows, by step of EM"}


class _Details(param.Parameterized):
    is_large = param.Boolean()


def cluster_tab(session: Session) -> Part:
    state, details = ClusterState(session), _Details()
    settings, playback, comparison = state.display, state.playback, state.comparison
    followed = (comparison.param.latest, playback.param.result, state.param.analysis, state.param.selected)
    run = RunView("cluster", playback, partial(_options, state), *settings.parameters, *followed, classes="tall")
    run.on_select = state.select_within
    panels: dict[str, Callable[[], Part]] = {
        "labels": partial(tables.labels_panel, state),
        "rows": partial(tables.rows_panel, state),
        "profiles": partial(tables.profiles_panel, state),
        "sweep": partial(choices.count_panel, state),
        "alternatives": partial(choices.alternatives_panel, state),
        "components": partial(choices.components_panel, state),
        "run": lambda: readout(run, [], Instead, classes="grow progress", curves=[_CURVE]),
        "save": partial(save_panel, state, run),
    }

    def menu() -> Iterator[Control]:
        yield choice(settings.param.panel, "tabs")
        if settings.panel != "none":
            yield button(
                "Shrink" if details.is_large else "Enlarge",
                partial(setattr, details, "is_large", not details.is_large),
                key="size",
                classes="plain",
            )

    def resize() -> None:
        strip.set_visible(settings.panel != "none")
        strip.set_classes("strip large" if details.is_large else "strip")

    strip = switch("strip", lambda: settings.panel, panels, settings.param.panel)
    watch(resize, settings.param.panel, details.param.is_large)
    toolbar = controls(
        "toolbar",
        partial(_toolbar, state),
        playback.param.number,
        playback.param.result,
        state.param.analysis,
    )
    words = readout(
        run,
        ["story"],
        partial(_words, state),
        comparison.param.latest,
        comparison.param.status,
        state.param.analysis,
        classes="summary",
    )
    return Box("tab", Box("stage", toolbar, run.view), words, controls("menu", menu, details.param.is_large), strip)


def _options(state: ClusterState) -> Options:
    analysis, shown = state.analysis, state.comparison.latest
    dataset, choices = analysis.dataset, analysis.choices
    drawn = some_of(len(dataset.points), MOST_POINTS)
    marks: RowMarks = {
        "selected": np.isin(drawn, state.selected) if len(state.selected) else None,
        "selectedCount": len(state.selected),
        "tint": tint(dataset, choices.colour) if choices.colour in dataset.table.columns else None,
        "names": state.names,
    }
    options = state.display.options(dataset.dimension) | {"marks": marks}
    if state.is_applied:
        return options | {"gaussian": False}
    if choices.partition.pins:
        marks["pinned"] = held_clusters(choices.partition, len(analysis.table.frame))[dataset.rows[drawn]] >= 0
    return options | {"rival": shown and shown.record, "scores": score_html(shown and shown.rival.held_out)}


def _words(state: ClusterState) -> Instead:
    playback, rival = state.playback, state.rival
    waiting = hindrance_html(playback) or busy_html("Comparing partitions")
    if playback.status == "stopped":
        stopped = "<p><b>Stopped</b> before the end. Press <b>Continue</b> to go on.</p>"
        return {"waiting": stopped, "atEnd": stopped, "after": ""}
    if state.result is None:
        return {"waiting": waiting, "atEnd": waiting if playback.status == "failed" else "", "after": ""}
    if state.is_applied:
        return {"atEnd": "<p>The saved mixture has assigned these rows. It was not fitted to them.</p>", "after": ""}
    if rival and rival.held_out:
        verdict = f"<p>{verdict_html(rival.held_out)}</p>"
    else:
        verdict = hindrance_html(state.comparison) or busy_html("Scoring both mixtures on held-out rows")
    if unused := unused_names(state.analysis, state.result.clustering):
        verdict += f'<p class="remark">No cluster now has the rows that were named {as_html(listed(unused))}.</p>'
    return {"after": verdict}


def _toolbar(state: ClusterState) -> Iterator[Control]:
    display, dataset, choices = state.display, state.analysis.dataset, state.analysis.choices
    if not state.is_applied:
        asked, found = choices.partition.count, state.result and state.result.clustering.count
        shown = "" if found in (None, asked) else f"Auto: {found}" if asked == "auto" else f"{asked}, but {found} found"
        yield from (setting(state.editor, COUNT, shown), setting(state.editor, START))
    names = dataset.table.names("category", "measurement")
    if others := [name for name in names if name not in dataset.columns or dataset.is_projected]:
        options = column_options(others, "by cluster")
        yield pick("select", "Colour", options, choices.colour, lambda name: state.editor.edit(colour=name))
    if dataset.dimension > 1:
        yield layer(display.param[f"view_{dataset.dimension}d"], "view")
    if dataset.dimension < 3 or display.view_3d == "solid":
        yield layer(display.param["boundary_3d" if dataset.dimension == 3 else "boundary"], "boundary")
    if dataset.labels is not None:
        yield layer(display.param.errors)
    if not state.is_applied:
        yield layer(display.param.gaussian)
    if dataset.table.reading is None:
        yield pick(
            "select",
            "Try",
            {"an example": None, **_EXAMPLES},
            None,
            lambda name: state.try_example(name) if name else None,
            classes="last",
            isAction=True,
        )
