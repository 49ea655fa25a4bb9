"""The panels that question the result: against the labels, by the number of clusters, and by other partitions."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from lcviz.analysis.clustering import Clustering
from lcviz.app.host.components import Box, Part
from lcviz.app.runtime.changes import choose
from lcviz.app.runtime.jobs import Job
from lcviz.app.runtime.watching import watch
from lcviz.app.tabs.cluster import actions
from lcviz.app.tabs.cluster.charts import evidence_html, thumbnail_html
from lcviz.app.tabs.cluster.rows_view import Derived
from lcviz.app.tabs.cluster.state import ClusterState
from lcviz.app.tabs.cluster.tables import categories_html, confusion_html, profiles_html
from lcviz.app.ui.controls import Control, button, controls, layer, note
from lcviz.app.ui.html import busy_html, status_message
from lcviz.app.ui.layout import html
from lcviz.app.ui.stills import chart_place
from lcviz.data.clusters import agreeing_categories
from lcviz.data.errors import counted
from lcviz.text import shortened, signed

_MOST_OFFERED = 6
_NO_THUMBNAIL = '<span class="thumbnail"></span>'
_NO_LABELS = "These data have no categories to check the clusters against."
_EVIDENCE = """Higher is better. Each point is the log-likelihood of a mixture of that many simple densities
(components), minus a penalty for each parameter. One cluster may need several components, so the highest point need
not be at the number of clusters."""
_NOT_FOR_A_MODEL = "A saved mixture is open. Close it in the sidebar to fit these rows."
# Twice the log Bayes factor, by Kass and Raftery's marks
_SUPPORT = ((-2, "about as well supported"), (-10, "less well supported"), (-float("inf"), "much less supported"))


def profiles_panel(state: ClusterState) -> Part:
    def table() -> str:
        findings = state.findings
        result = state.result
        if findings is None or result is None:
            return ""
        medians = profiles_html(result.clustering, findings.profiles, state.names)
        return medians + categories_html(findings.categories, state.names)

    return html(table, state.study.param.latest, state.param.analysis, classes="grow scroll tables")


def labels_panel(state: ClusterState) -> Part:
    """The confusion tables of both mixtures; or without labels, the categories that the clusters agree with best."""

    def tables(ours: Clustering) -> Callable[[], str]:
        theirs = state.rival and state.rival.clustering
        names = state.names
        return lambda: (
            f'<div class="pair">{confusion_html("Log-concave", ours, names)}{confusion_html("Gaussian", theirs)}</div>'
        )

    def offers() -> Iterator[Control | None]:
        if state.analysis.dataset.labels is not None:
            yield layer(state.display.param.errors)
        elif categories.value is not None:
            about = "Choose a column to compare with the clusters. A score of 1 is a perfect match, and 0 is chance:"
            yield note(about if categories.value else _NO_LABELS, "muted line")
            for name, score in categories.value[:_MOST_OFFERED]:
                yield button(f"{shortened(name, 40)} · {signed(score)}", partial(choose, state.editor, labels=name))

    categories = Derived(state, "labels", lambda ours: partial(agreeing_categories, ours.dataset, ours.clusters))
    confusions = Derived(state, "labels", tables, state.comparison.param.latest).view()
    return Box("grow stack", controls("form", offers, categories.param.value, state.param.analysis), confusions)


def count_panel(state: ClusterState) -> Part:
    job = state.evidence

    def describe() -> Iterator[Control | None]:
        if state.is_applied or job.latest is None:
            yield from _waiting(state, job, "Trying each number")
            return
        count = job.latest[0]
        yield note(f"<p>The data supports <b>{counted(count, 'cluster')}</b>.</p>", "line")
        if state.analysis.choices.partition.count not in ("auto", count):
            yield button(f"Use {counted(count, 'cluster')}", partial(actions.choose_level, state, count))
        yield note(_EVIDENCE, "help line")

    chart = chart_place(state.session, lambda: job.latest, lambda found: evidence_html(*found), job.param.latest)
    return Box(
        "grow stack", controls("form", describe, job.param.status, job.param.latest, state.param.analysis), chart
    )


def alternatives_panel(state: ClusterState) -> Part:
    job = state.alternatives
    drawing = Job(state.session)  # Its result has each clustering's thumbnail.
    thumbnails: dict[Clustering, str] = {}

    def draw() -> None:
        wanted = [clustering for _, clustering in job.latest or ()]
        known = dict(thumbnails)
        drawing.start_next(lambda: {each: known.get(each) or thumbnail_html(each) for each in wanted})

    def keep() -> None:
        if drawing.status == "done":
            thumbnails.clear()
            thumbnails.update(drawing.result)

    watch(keep, drawing.param.status)
    watch(draw, job.param.latest)

    def describe() -> Iterator[Control | None]:
        partition = state.analysis.choices.partition
        for place, (mixture, clustering) in enumerate(job.latest or ()):
            gap = 2 * len(clustering.strays) * (mixture.selection_score_ - job.latest[0].mixture.selection_score_)
            support = next((words for least, words in _SUPPORT if gap >= least), "") if place else "first choice"
            yield button(
                f"Partition {place + 1}",
                partial(actions.choose_alternative, state, place),
                html=f"{thumbnails.get(clustering, _NO_THUMBNAIL)}<small>{support}</small>",
                pressed=partition == replace(partition.first(), alternative=place),
            )
        if state.is_applied or job.status != "done":
            yield from _waiting(state, job, "Looking for other partitions")
        elif len(job.latest) == 1:
            yield note("The search found no clearly different way to divide the rows.")

    followed = (job.param.status, job.param.latest, drawing.param.status, state.param.analysis)
    return controls("form grow scroll", describe, *followed)


def _waiting(state: ClusterState, job: Job, words: str) -> Iterator[Control | None]:
    def start_again() -> None:
        job.clear()
        state.display.param.trigger("panel")

    if state.is_applied:
        yield note(_NOT_FOR_A_MODEL)
    elif job.status == "stopped":
        yield button("Start again", start_again)
    elif job.status == "idle":
        yield note("This needs the clusters first.")
    else:
        yield note(status_message(job) or busy_html(words), "line")
        yield button("Cancel", job.stop) if job.busy else None
