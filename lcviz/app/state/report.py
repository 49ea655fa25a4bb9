"""A cluster analysis as one web page, for the app and for `lcviz cluster -o report.html`."""

from collections.abc import Iterator
from importlib.metadata import version
from typing import NamedTuple

import numpy as np

from lcviz.app.plots.cluster_charts import evidence, first_two, scree
from lcviz.app.plots.cluster_tables import confusion_html, profiles_html, rows_html, score_html, verdict_html
from lcviz.app.plots.mixture import Clustering
from lcviz.app.plots.packing import pack
from lcviz.app.plots.standalone import picture_html, standalone_page
from lcviz.app.plots.tables import cell_html, table_html
from lcviz.app.state.cluster_edits import Edits
from lcviz.app.state.cluster_runs import Clustered, Rival, fitted_steps, iter_rival
from lcviz.app.state.data_choice import MOST_DRAWN_DIMENSIONS
from lcviz.app.state.report_script import script
from lcviz.app.state.runs import Step
from lcviz.data.dataset import Dataset
from lcviz.data.errors import counted
from lcviz.data.selection import Selection
from lcviz.estimators.comparison import FOLDS
from lcviz.estimators.mixture import LogConcaveMixture, snapshot_of
from lcviz.text import as_html, signed

_MOST_COLUMNS = 60


class Analysis(NamedTuple):
    result: Clustered
    selection: Selection
    edits: Edits = Edits()
    is_saved_model: bool = False


def report_page(dataset: Dataset, selection: Selection, mixture: LogConcaveMixture, alternative: int) -> bytes:
    """For a mixture that was fitted outside the app."""
    result = Clustered(mixture, Clustering.of_snapshot(dataset, snapshot_of(mixture)))
    return b"".join(filter(None, iter_report(Analysis(result, selection, Edits(alternative=alternative)))))


def iter_report(analysis: Analysis, rival: Rival | None = None) -> Iterator[bytes | None]:
    """Yields None while it compares the mixture with Gaussians, unless that has been done; and then the page."""
    if not analysis.is_saved_model and (rival is None or rival.held_out is None):
        for latest in iter_rival(analysis.result, analysis.edits.alternative > 0):
            rival = latest or rival
            yield None
    (mixture, clustering), names = analysis.result, analysis.edits.names
    dataset, strays = clustering.dataset, np.flatnonzero(clustering.strays)
    labels = confusion_html("Log-concave", clustering, names) + confusion_html("Gaussian", rival and rival.clustering)
    counts = mixture.n_components_scores_
    sections = {
        "The clusters": _picture(analysis, rival) + profiles_html(clustering, names),
        "Against a Gaussian mixture": _comparison(rival),
    }
    if dataset.labels is not None:
        sections[f"Against the labels in {as_html(analysis.selection.labels)}"] = f'<div class="pair">{labels}</div>'
    if len(strays):
        sections["Rows that belong to no cluster"] = rows_html(clustering, strays, names).replace(" selected", "", 1)
    if mixture.n_components_ in counts:
        sections["The number of clusters"] = _chart(picture_html(evidence(mixture.n_components_, counts)))
    sections["The data"] = _data(dataset)
    sections["Preparation"] = _preparation(dataset, analysis.selection)
    sections["Settings"] = _settings(analysis)
    if not analysis.is_saved_model:
        code = as_html(script(dataset, mixture, clustering.known, analysis.edits.alternative))
        sections["To repeat it"] = f"<pre><code>{code}</code></pre>"
    title = f"{counted(mixture.n_components_, 'cluster')} in {dataset.title}"
    body = "".join(f"<h2>{heading}</h2>{content}" for heading, content in sections.items() if content)
    yield standalone_page(title, "report", f"<main><h1>{as_html(title)}</h1>{body}</main>")


def _picture(analysis: Analysis, rival: Rival | None) -> str:
    mixture, clustering = analysis.result
    if clustering.dataset.dimension > MOST_DRAWN_DIMENSIONS:
        return _chart(picture_html(first_two(clustering, analysis.edits.names)), "")
    records = [
        step.frame() | {"step": 0} if isinstance(step, Step) and step.frame else step
        for step in fitted_steps(clustering.dataset, mixture, not analysis.is_saved_model)
    ]
    options = {
        "picture": "cluster",
        "boundary": clustering.dataset.dimension < 3,
        "errors": True,
        "marks": {"names": analysis.edits.names},
    }
    if rival is not None:
        options |= {"gaussian": True, "rival": rival.record, "scores": score_html(rival.held_out)}
    return picture_html(options, [pack(record) for record in records if isinstance(record, dict)])


def _chart(picture: str, classes: str = "small") -> str:
    return f'<div class="{classes}">{picture}</div>'


def _comparison(rival: Rival | None) -> str:
    if rival is None or (scores := rival.held_out) is None:
        return ""
    method = (
        f"<p>Both were fitted {FOLDS} times, each time without one part of {counted(scores.rows, 'row')}, and scored "
        f"by the mean log density of that part: {signed(scores.log_concave, '.3f')} for the log-concave mixture and "
        f"{signed(scores.gaussian, '.3f')} for the Gaussian. The margin is two standard errors. A better density need "
        "not mean better clusters.</p>"
    )
    return f"<p>{verdict_html(scores)}</p>{method * bool(scores.rows)}"


def _data(dataset: Dataset) -> str:
    table = dataset.table
    remarks = [*dataset.left_out_remarks(), *(table.reading.warnings if table.reading else ())]
    weights = f" Each counts by its {as_html(dataset.weight_column)}." * (dataset.weight_column is not None)
    share = f"{len(dataset.rows):,} of the {counted(len(table.frame), 'row')}"
    used = f"<p>{share} of <b>{as_html(dataset.title)}</b> were used.{weights}</p>"
    return used + "".join(f'<p class="remark">{as_html(remark)}</p>' for remark in remarks)


def _preparation(dataset: Dataset, selection: Selection) -> str:
    projection, columns = dataset.projection, dataset.columns[:_MOST_COLUMNS]
    if projection is None:
        return f"<p>The columns were fitted as they are: {', '.join(map(cell_html, columns))}.</p>"
    transforms = [
        "none" if each is None else "log(x)" if each.kind == "log" else f"asinh(x / {each.cofactor:.4g})"
        for each in projection.transforms or [None] * len(columns)
    ]
    names = projection.names * projection.is_pca
    rows = [
        [cell_html(name), transform, *(signed(value) for value in loadings[: len(names)])]
        for name, transform, loadings in zip(columns, transforms, projection.components.T, strict=False)
    ]
    table = table_html(["column", "transform", *(f"loading on {name}" for name in names)], rows)
    if not projection.is_pca:
        return table
    words = (
        f"<p>{counted(len(dataset.columns), 'column')} were {'standardised and ' * selection.standardise}projected on "
        f"{' and '.join(names)}, with {projection.explained.sum():.0%} of their variance.</p>"
    )
    return words + (_chart(picture_html(scree(projection))) if projection.spectrum else "") + table


def _settings(analysis: Analysis) -> str:
    (mixture, clustering), edits = analysis.result, analysis.edits
    parameters = {name: value for name, value in mixture.get_params().items() if name not in ("progress", "n_jobs")}
    facts = {
        "lcviz": version("logconcave-viz"),
        "mixture": "saved, and not fitted to these rows" if analysis.is_saved_model else "fitted to these rows",
        **parameters,
        "partition": edits.alternative + 1,
        "rows pinned by hand": 0 if edits.pins is None else int((edits.pins >= 0).sum()),
        "rows with a given cluster": 0 if clustering.known is None else int((clustering.known >= 0).sum()),
        "log-likelihood of the fitted rows": signed(mixture.log_likelihood_),
    }
    return table_html(["setting", "value"], [[name, as_html(value)] for name, value in facts.items()])
