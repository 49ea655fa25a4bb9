"""A cluster analysis as one web page, for the app and for `lcviz cluster -o report.html`.

It imports HoloViews, which is slow, so import it on first use.
"""

import numpy as np

from lcviz.analysis.axes import chosen_axes, plane_of
from lcviz.analysis.clusters import Clustered
from lcviz.analysis.evidence import Findings, iter_findings
from lcviz.analysis.leaves import SEPARATOR, Node, Tree, all_nodes
from lcviz.analysis.methods import methods, references
from lcviz.analysis.naming import cluster_names
from lcviz.analysis.plotting import (
    cluster_grouping,
    gaussian_grouping,
    most_drawn_rows,
    plot_beside_gaussians,
    plot_clusters,
)
from lcviz.analysis.rival import Rival, rival_of, scored
from lcviz.analysis.samples import Shares
from lcviz.analysis.script import cluster_script
from lcviz.analysis.value import Analysis
from lcviz.analysis.view.account import account
from lcviz.app.tabs.cluster import tables
from lcviz.app.tabs.cluster.cards import card_html, doubts_html, traits_html
from lcviz.app.tabs.cluster.charts import evidence_html, scree_html, shares_chart_html
from lcviz.app.ui.html import cell_html, table_html
from lcviz.app.ui.standalone import report_document
from lcviz.data.dataset import Dataset
from lcviz.data.errors import counted, quoted, quotes_in
from lcviz.data.selection import Selection
from lcviz.estimators.comparison import FOLDS
from lcviz.figures.options import PlotOptions
from lcviz.figures.rendering import figure_html
from lcviz.style import cluster_titles
from lcviz.text import as_html, signed
from lcviz_core.compute.lazy import last_of

_FIGURE_WIDTH = 720
_WIDTH_BESIDE_GAUSSIANS = 1150
_EVIDENCE = (
    "Higher is better. Each point is the log-likelihood of a mixture of that many components, minus a penalty for each "
    "parameter, and is measured from the point at the number of clusters. One cluster may need several components, so "
    "the highest point need not be the one that was chosen."
)
_CARD_KEY = '<p class="help">▲ and ▼ mark columns in which a cluster is high or low, with its median and quartiles.</p>'
_SCREE = "Each principal component's share of the columns' variance."


def report_page(
    analysis: Analysis,
    result: Clustered,
    compares: bool = False,
    rival: Rival | None = None,
    findings: Findings | None = None,
    names_rows: bool = False,
    shares: Shares | None = None,
) -> bytes:
    """Of the whole table and its parts. `compares` asks for the comparison of this one's mixture with Gaussians.

    `rival` and `findings` are what is known of it already. The page holds no row's cell in a column that was not
    chosen, unless it `names_rows`.
    """
    if compares and analysis.applied is None and (rival is None or rival.held_out is None):
        rival = scored(rival or rival_of(result.clustering), analysis, result)
    nodes = all_nodes(analysis, result)
    body = ""
    all_findings = []
    for node in nodes:
        is_own = node.result is result
        known = (
            findings if is_own and findings else last_of(iter_findings(node.analysis, node.result, with_levels=False))
        )
        all_findings.append(known)
        if node.titles:
            body += f"<h1>Inside {as_html(SEPARATOR.join(node.titles))}</h1>"
        first, *others = _sections(node, known, rival if is_own and compares else None, names_rows).items()
        overview = {} if node.titles else {"The nested result": _leaves(nodes), "The samples": _samples(shares)}
        body += _headed(dict([first, *overview.items(), *others]))
    ending = {"Methods": _methods(nodes, all_findings, shares)}
    if analysis.applied is None:
        ending["To repeat it"] = f"<pre><code>{as_html(cluster_script(nodes))}</code></pre>"
    body += ("<hr>" if len(nodes) > 1 else "") + _headed(ending)
    title = f"{counted(nodes[0].result.clustering.count, 'cluster')} in {analysis.table.title}"
    return report_document(title, f"<main><h1>{as_html(title)}</h1>{body}</main>")


def _headed(sections: dict[str, str]) -> str:
    return "".join(f"<h2>{heading}</h2>{content}" for heading, content in sections.items() if content)


def _captioned(chart: str, caption: str, classes: str = "") -> str:
    return f'<figure class="{classes}">{chart}<figcaption>{caption}</figcaption></figure>'


def _leaves(nodes: list[Node]) -> str:
    if len(nodes) == 1:
        return ""
    tree = Tree(nodes)
    sizes = tree.sizes(tree.own_codes)
    rows = [
        [as_html(leaf.title), str(number), f"{sizes[leaf.code]:,}", f"{sizes[leaf.code] / sizes.sum():.1%}"]
        for number, leaf in enumerate(tree.leaves, 1)
        if not leaf.is_spare
    ]
    caption = "Each row is in the innermost cluster that holds it. Where two opened parts overlap, the later has it."
    return f'<p class="help">{caption}</p>{table_html(["path", "leaf", "rows", "share"], rows)}'


def _samples(shares: Shares | None) -> str:
    if shares is None or len(shares.samples) < 2:
        return ""
    caption = "Each bar is a sample, divided into the clusters' shares of its rows."
    if shares.column is None:
        caption += " The clusters come from the first sample alone."
    chart = _captioned(shares_chart_html(shares, _FIGURE_WIDTH), caption)
    return chart + tables.shares_html(shares) + tables.sample_remarks_html(shares)


def _methods(nodes: list[Node], findings: list[Findings], shares: Shares | None) -> str:
    paragraphs = methods(nodes, findings, shares)
    text = "".join(f"<p>{as_html(paragraph)}</p>" for paragraph in paragraphs)
    return f"{text}<h3>References</h3>" + "".join(f"<p>{as_html(each)}</p>" for each in references(paragraphs))


def _sections(node: Node, findings: Findings, rival: Rival | None, names_rows: bool) -> dict[str, str]:
    analysis = node.analysis
    mixture, clustering = node.result
    dataset = analysis.dataset
    selection = analysis.choices.selection
    names = cluster_names(analysis, clustering)
    labels = cluster_titles(names)
    cards = "".join(
        f'<div class="card facts"><p><b>{tables.cluster_html(k, labels)}</b>: {counted(size, "row")}</p>'
        f"{card_html(findings, k, labels, is_in_app=False)}</div>"
        for k, size in enumerate(clustering.sizes)
    )
    sections = {
        "The clusters": f'{_figure(node, rival)}<div class="deck">{cards}</div>{_CARD_KEY}{doubts_html(findings)}',
        "Their medians and quartiles": tables.profiles_html(clustering, findings.profiles, names),
        "Their categories": tables.categories_html(findings.categories, names),
        "Against a Gaussian mixture": _comparison(rival),
    }
    if dataset.labels is not None:
        both = tables.confusion_html("Log-concave", clustering, names) + tables.confusion_html(
            "Gaussian", rival and rival.clustering
        )
        sections[f"Against the labels in {as_html(selection.labels)}"] = f'<div class="pair">{both}</div>'
    if len(strays := np.flatnonzero(clustering.strays)):
        naming = dataset.table.names("identifier", "text")[:1] if names_rows else ()
        listing = tables.rows_html(clustering, strays, names, only=(*naming, *dataset.columns))
        sections["Rows that were set aside"] = listing.replace(
            " selected", " far from every cluster, and not used in the fit", 1
        )
    if mixture.n_components_ in (counts := mixture.n_components_scores_) and analysis.applied is None:
        sections["The number of clusters"] = _captioned(
            evidence_html(mixture.n_components_, counts), _EVIDENCE, "small"
        )
    return sections | {
        "The data": _data(dataset, findings),
        "Preparation": _preparation(dataset, selection, analysis.applied is None),
    }


def _figure(node: Node, rival: Rival | None) -> str:
    analysis = node.analysis
    result = node.result
    dataset = analysis.dataset
    axes = chosen_axes(analysis, result)
    has_densities = plane_of(dataset, axes) is not None
    ours = cluster_grouping(analysis, result)
    if rival is not None and has_densities:
        options = PlotOptions(width=_WIDTH_BESIDE_GAUSSIANS)
        picture = plot_beside_gaussians(ours, gaussian_grouping(rival), rival, "density", axes, options)
    else:
        picture = plot_clusters(dataset, ours, "density", axes, PlotOptions(width=_FIGURE_WIDTH))
    caption = "Each row has the colour of its cluster."
    if has_densities:
        caption += (
            " "
            + {
                1: "Each curve is a cluster's density, scaled by its size.",
                2: "The contours hold 50% and 90% of a cluster.",
                3: "The outlines show the surfaces that hold 50% and 90% of a cluster, seen from the side.",
            }[dataset.dimension]
        )
    if len(dataset.points) > (most := most_drawn_rows(dataset, axes)):
        caption += f" A random {most:,} of the {len(dataset.points):,} rows are drawn."
    return _captioned(figure_html(picture, "The clusters"), caption)


def _comparison(rival: Rival | None) -> str:
    if rival is None or (scores := rival.held_out) is None:
        return ""
    method = (
        f"<p>Both were fitted {FOLDS} times, each time without one part of {counted(scores.rows, 'row')}, and scored "
        f"by the mean log density of that part: {signed(scores.log_concave, '.3f')} for the log-concave mixture and "
        f"{signed(scores.gaussian, '.3f')} for the Gaussian. The margin is two standard errors. A better density need "
        "not mean better clusters.</p>"
    )
    return f"<p>{tables.verdict_html(scores)}</p>{method if scores.rows else ''}"


def _data(dataset: Dataset, findings: Findings) -> str:
    table = dataset.table
    remarks = [*dataset.left_out_remarks(), *dataset.gap_remarks(), *_reader_remarks(dataset)]
    weights = f" Each is weighted by its {as_html(dataset.weight_column)}." if dataset.weight_column else ""
    share = f"{len(dataset.rows):,} of the {counted(len(table.frame), 'row')}"
    text = f"<p>{share} of <b>{as_html(dataset.title)}</b> were used.{weights}</p>"
    text += "".join(f'<p class="remark">{as_html(remark)}</p>' for remark in remarks)
    traits = traits_html(findings.left_out[1], 1) if findings.left_out else ""
    return f"{text}<p>The rows with missing values are unusual in these columns:</p>{traits}" if traits else text


def _reader_remarks(dataset: Dataset) -> list[str]:
    """Only those on the chosen columns, and on the file as a whole. One that quotes a cell could name a person."""
    table = dataset.table
    remarks = table.reading.warnings if table.reading else ()
    chosen = set(map(quoted, dataset.columns))
    headings = set(map(quoted, table.columns))
    kept = [each for each in remarks if not (quotes := quotes_in(each)) or (quotes <= headings and quotes & chosen)]
    if len(kept) < len(remarks):
        kept.append(f"Left out here: {counted(len(remarks) - len(kept), 'remark')} on other cells of the file.")
    return kept


def _preparation(dataset: Dataset, selection: Selection, is_own: bool) -> str:
    projection = dataset.projection
    if projection is None or dataset.names == dataset.columns:
        return f"<p>The columns were fitted as they are: {', '.join(map(cell_html, dataset.columns))}.</p>"
    sentences = account(projection) if selection.components == "auto" and is_own else []
    if not projection.is_linear:
        sentences.append(f"The fit is of {', '.join(projection.names)}.")
        return f"<p>{as_html(' '.join(sentences))}</p>"
    scaled = "standardised and " if (projection.scale != 1).any() else ""
    sentences.append(
        f"{counted(len(dataset.columns), 'column')} were {scaled}projected on {', '.join(projection.names)}, "
        f"with {projection.explained.sum():.0%} of their variance."
    )
    chart = _captioned(scree_html(projection), _SCREE, "small") if projection.spectrum else ""
    return f"<p>{as_html(' '.join(sentences))}</p>{chart}{tables.loadings_html(projection)}"
