"""A cluster analysis as one web page, for the app and for `lcviz cluster -o report.html`."""

from collections.abc import Iterator
from importlib.metadata import version

import numpy as np

from lcviz.analysis.clusters import Clustered
from lcviz.analysis.naming import cluster_names
from lcviz.analysis.pinning import pin_count
from lcviz.analysis.rival import Rival, iter_rival
from lcviz.analysis.script import cluster_script
from lcviz.analysis.selecting import MOST_DRAWN_DIMENSIONS
from lcviz.analysis.value import Analysis
from lcviz.app.tabs.cluster.charts import evidence, first_two, scree
from lcviz.app.tabs.cluster.frames import mixture_frame
from lcviz.app.tabs.cluster.tables import confusion_html, profiles_html, rows_html, score_html, verdict_html
from lcviz.app.ui.html import cell_html, table_html
from lcviz.app.ui.standalone import picture_html, standalone_page
from lcviz.app.wire.mixture import gaussian_mixture, mixture_scene
from lcviz.app.wire.packing import pack
from lcviz.app.wire.records import Options
from lcviz.app.wire.scene import Coordinates
from lcviz.data.dataset import Dataset
from lcviz.data.errors import counted
from lcviz.data.selection import Selection
from lcviz.estimators.comparison import FOLDS
from lcviz.text import as_html, signed

_MOST_COLUMNS = 60


def iter_report(analysis: Analysis, result: Clustered, rival: Rival | None = None) -> Iterator[bytes | None]:
    """Yields None while it compares the mixture with Gaussians, unless that has been done; and then the page."""
    if analysis.applied is None and (rival is None or rival.held_out is None):
        for latest in iter_rival(analysis, result):
            rival = latest or rival
            yield None
    (mixture, clustering), names = result, cluster_names(analysis, result.clustering)
    dataset, strays = clustering.dataset, np.flatnonzero(clustering.strays)
    labels = confusion_html("Log-concave", clustering, names) + confusion_html("Gaussian", rival and rival.clustering)
    counts = mixture.n_components_scores_
    sections = {
        "The clusters": _picture(analysis, result, rival) + profiles_html(clustering, names),
        "Against a Gaussian mixture": _comparison(rival),
    }
    if dataset.labels is not None:
        sections[f"Against the labels in {as_html(analysis.choices.selection.labels)}"] = (
            f'<div class="pair">{labels}</div>'
        )
    if len(strays):
        sections["Rows that belong to no cluster"] = rows_html(clustering, strays, names).replace(" selected", "", 1)
    if mixture.n_components_ in counts:
        sections["The number of clusters"] = _chart(picture_html(evidence(mixture.n_components_, counts)))
    sections["The data"] = _data(dataset)
    sections["Preparation"] = _preparation(dataset, analysis.choices.selection)
    sections["Settings"] = _settings(analysis, result)
    if analysis.applied is None:
        code = as_html(cluster_script(analysis, result))
        sections["To repeat it"] = f"<pre><code>{code}</code></pre>"
    title = f"{counted(mixture.n_components_, 'cluster')} in {dataset.title}"
    body = "".join(f"<h2>{heading}</h2>{content}" for heading, content in sections.items() if content)
    yield standalone_page(title, "report", f"<main><h1>{as_html(title)}</h1>{body}</main>")


def _picture(analysis: Analysis, result: Clustered, rival: Rival | None) -> str:
    dataset, names = analysis.dataset, cluster_names(analysis, result.clustering)
    if dataset.dimension > MOST_DRAWN_DIMENSIONS:
        return _chart(picture_html(first_two(result.clustering, names)), "")
    coordinates = Coordinates.of(analysis)
    options = Options(picture="cluster", boundary=dataset.dimension < 3, errors=True, marks={"names": names})
    if rival is not None:
        options |= {
            "gaussian": True,
            "rival": gaussian_mixture(rival, coordinates),
            "scores": score_html(rival.held_out),
        }
    return picture_html(options, [pack(mixture_scene(dataset, coordinates)), pack(mixture_frame(result, coordinates))])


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
    return f"<p>{verdict_html(scores)}</p>{method if scores.rows else ''}"


def _data(dataset: Dataset) -> str:
    table = dataset.table
    remarks = [*dataset.left_out_remarks(), *(table.reading.warnings if table.reading else ())]
    weights = f" Each counts by its {as_html(dataset.weight_column)}." if dataset.weight_column else ""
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
    names = projection.names if projection.is_pca else ()
    rows = [
        [cell_html(name), transform, *(signed(value) for value in loadings[: len(names)])]
        for name, transform, loadings in zip(columns, transforms, projection.components.T, strict=False)
    ]
    table = table_html(["column", "transform", *(f"loading on {name}" for name in names)], rows)
    if not projection.is_pca:
        return table
    scaled = "standardised and " if selection.standardise else ""
    words = (
        f"<p>{counted(len(dataset.columns), 'column')} were {scaled}projected on "
        f"{' and '.join(names)}, with {projection.explained.sum():.0%} of their variance.</p>"
    )
    return words + (_chart(picture_html(scree(projection))) if projection.spectrum else "") + table


def _settings(analysis: Analysis, result: Clustered) -> str:
    (mixture, clustering), partition = result, analysis.choices.partition
    parameters = {name: value for name, value in mixture.get_params().items() if name not in ("progress", "n_jobs")}
    facts = {
        "lcviz": version("logconcave-viz"),
        "mixture": "saved, and not fitted to these rows" if analysis.applied else "fitted to these rows",
        **parameters,
        "partition": "pinned" if partition.pins else partition.alternative + 1,
        "rows pinned by hand": pin_count(partition),
        "rows with a given cluster": 0 if clustering.known is None else int((clustering.known >= 0).sum()),
        "log-likelihood of the fitted rows": signed(mixture.log_likelihood_),
    }
    return table_html(["setting", "value"], [[name, as_html(value)] for name, value in facts.items()])
