"""The Cluster tab: a mixture beside a Gaussian one, and below them, on request, the tools for exploring the result."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import param
from panel.viewable import Viewable

from lcviz.app.plots.cluster_charts import tint
from lcviz.app.plots.cluster_tables import score_html, verdict_html
from lcviz.app.plots.packing import Record
from lcviz.app.state.cluster import SKEWED, ClusterState
from lcviz.app.state.session import Session
from lcviz.app.state.watching import watch
from lcviz.app.views.cluster import choices, tables
from lcviz.app.views.cluster.save import save_panel
from lcviz.app.views.components import box, switch
from lcviz.app.views.controls import Control, busy_html, button, choice, controls, hindrance_html, pick, tick_box
from lcviz.app.views.pictures import RunView, readout
from lcviz.app.views.sidebar.columns import column_options
from lcviz.data.errors import counted
from lcviz.style import MOST_POINTS, some_of

_EXAMPLES = {"Wisconsin": "wisconsin", "Digits": "digits", "Wine": "wine", "Iris": "iris", "Skewed": SKEWED}
_CURVE = {"name": "likelihood", "title": "Log-likelihood of the fitted rows, by step of EM"}


class _Details(param.Parameterized):
    is_large = param.Boolean()


def cluster_tab(session: Session) -> Viewable:
    """The tab for one visitor."""
    state, details = ClusterState(session), _Details()
    settings, playback, comparison = state.settings, state.playback, state.comparison
    drawn = [
        settings.param[name]
        for name in ("view_2d", "view_3d", "gaussian", "boundary", "boundary_3d", "errors", "loadings")
    ]
    run = RunView(
        "cluster",
        playback,
        partial(_options, state),
        *drawn,
        comparison.param.latest,
        state.param.edits,
        state.param.selected,
        state.param.tint,
    )
    run.on_select = state.select_within
    panels: dict[str, Callable[[], Viewable]] = {
        "labels": partial(tables.labels_panel, state),
        "rows": partial(tables.rows_panel, state),
        "profiles": partial(tables.profiles_panel, state),
        "sweep": partial(choices.count_panel, state),
        "alternatives": partial(choices.alternatives_panel, state),
        "components": partial(choices.components_panel, state),
        "run": lambda: readout(run, [], dict, classes="grow progress", curves=[_CURVE]),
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
        strip.param.update(visible=settings.panel != "none", css_classes=["strip", *["large"] * details.is_large])

    strip = switch("strip", lambda: settings.panel, panels, settings.param.panel)
    watch(resize, settings.param.panel, details.param.is_large)
    toolbar = controls(
        "toolbar",
        partial(_toolbar, state),
        playback.param.number,
        playback.param.result,
        state.param.edits,
        state.param.tint,
    )
    words = readout(
        run, ["story"], partial(_words, state), comparison.param.latest, comparison.param.status, classes="summary"
    )
    return box("tab", box("stage", toolbar, run.view), words, controls("menu", menu, details.param.is_large), strip)


def _options(state: ClusterState) -> Record:
    dataset, rival, pins = state.dataset, state.rival, state.edits.pins
    drawn = some_of(len(dataset.points), MOST_POINTS)
    marks = {
        "selected": np.isin(drawn, state.selected) if len(state.selected) else None,
        "selectedCount": len(state.selected),
        "pinned": None if pins is None or len(pins) != len(dataset.points) else pins[drawn] >= 0,
        "tint": tint(dataset, state.tint) if state.tint in dataset.table.columns else None,
        "names": state.edits.names,
    }
    options = state.settings.options(dataset.dimension) | {"marks": marks}
    if state.model is not None:
        return options | {"gaussian": False}
    return options | {"rival": rival and rival.record, "scores": score_html(rival and rival.held_out)}


def _words(state: ClusterState) -> dict[str, str]:
    playback, rival = state.playback, state.rival
    if state.model is not None:
        verdict = "<p>The saved mixture has assigned these rows. It was not fitted to them.</p>"
    elif rival and rival.held_out:
        verdict = f"<p>{verdict_html(rival.held_out)}</p>"
    else:
        verdict = hindrance_html(state.comparison) or busy_html("Scoring both mixtures on held-out rows")
    waiting = hindrance_html(playback) or busy_html("Comparing partitions")
    failure = waiting * (playback.status == "failed")
    return {
        "waiting": waiting,
        "atEnd": failure or verdict * (state.model is not None),
        "after": verdict * (state.model is None and state.result is not None),
    }


def _toolbar(state: ClusterState) -> Iterator[Control]:
    settings, dataset = state.settings, state.dataset
    if state.model is None:
        found = f": {len(state.result.clustering.weights)}" if state.result and settings.clusters == "auto" else ""
        counts = {f"Auto{found}" if count == "auto" else str(count): count for count in settings.param.clusters.objects}
        yield choice(settings.param.clusters, "select", counts)
        yield choice(settings.param.start, "select")
    others = [
        name
        for name in dataset.table.names("category", "measurement")
        if name not in dataset.columns or dataset.is_projected
    ]
    if others:
        yield pick(
            "select",
            "Colour",
            column_options(others, "by cluster"),
            state.tint or None,
            lambda name: setattr(state, "tint", name or ""),
        )
    if dataset.dimension > 1:
        yield choice(settings.param[f"view_{dataset.dimension}d"])
    if dataset.dimension < 3 or settings.view_3d == "solid":
        yield tick_box(settings.param["boundary_3d" if dataset.dimension == 3 else "boundary"])
    if dataset.labels is not None:
        yield tick_box(settings.param.errors)
    if state.model is None:
        yield tick_box(settings.param.gaussian)
    if state.history:
        yield button("Undo", state.undo, title=f"{counted(len(state.history), 'change')} can be undone")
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
