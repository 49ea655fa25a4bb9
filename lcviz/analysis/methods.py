"""The Methods section of a paper, in plain text, written from what an analysis really did."""

from collections.abc import Sequence
from importlib.metadata import version

import numpy as np

from lcviz.analysis.choices import MIXTURE_DEFAULTS
from lcviz.analysis.clusters import known_classes
from lcviz.analysis.evidence import Findings
from lcviz.analysis.leaves import SEPARATOR, Node
from lcviz.analysis.pinning import is_reshaped, pin_count
from lcviz.analysis.samples import Shares
from lcviz.analysis.view.directions import NEIGHBOURS
from lcviz.data.dataset import Dataset
from lcviz.data.errors import counted, quoted
from lcviz.data.projection import DRAWS, Projection
from lcviz.data.reading.formats.fcs import COMPENSATED, FCS_FORMAT
from lcviz.data.table import Table
from lcviz_core.inference.stability import KEPT_SHARE, RESAMPLES
from lcviz_core.mixture.search.separation import CLOUD_LEVEL, HALVINGS, PEAK_LEVEL

_MOST_NAMED = 60
_REFERENCES = {
    "Cule, Samworth and Stewart": "Cule, M., Samworth, R. and Stewart, M. (2010). Maximum likelihood estimation of a "
    "multi-dimensional log-concave density. Journal of the Royal Statistical Society, Series B, 72, 545–607.",
    "Hennig": "Hennig, C. (2007). Cluster-wise assessment of cluster stability. Computational Statistics & Data "
    "Analysis, 52, 258–271.",
    "Rathke and Schnörr": "Rathke, F. and Schnörr, C. (2019). Fast multivariate log-concave density estimation. "
    "Computational Statistics & Data Analysis, 140, 41–58.",
}
_DENSITIES = "log-concave maximum-likelihood density (Cule, Samworth and Stewart 2010; Rathke and Schnörr 2019)"
_STARTS = {"hierarchical": "model-based agglomerative clustering", "kmeans": "k-means"}


def methods(nodes: Sequence[Node], findings: Sequence[Findings], shares: Shares | None = None) -> list[str]:
    """Paragraphs. Each opened part gets one of its own."""
    root = nodes[0]
    dataset = root.analysis.dataset
    software = f"The analysis was done with lcviz {version('logconcave-viz')}"
    if root.analysis.applied is not None:
        fit = [
            f"The rows were assigned to the {counted(root.result.clustering.count, 'cluster')} of a saved mixture, "
            f"which was not fitted to them. Each of its clusters has a {_DENSITIES}.",
            *_set_aside(root),
            f"{software}.",
        ]
        return [" ".join([*_data(dataset), *_preparation(root)]), " ".join(fit)]
    paragraphs = [
        [*_data(dataset), *_preparation(root)],
        [*_mixture(root), *_count(root), *_by_hand(root), *_set_aside(root)],
        *map(_part, nodes[1:], [root] * len(nodes)),
        [*_checks(findings), *_samples(shares), f"{software}, with the random seed {root.analysis.choices.seed}."],
    ]
    return [" ".join(sentences) for sentences in paragraphs]


def references(paragraphs: Sequence[str]) -> list[str]:
    """Those that the paragraphs cite."""
    return [text for authors, text in _REFERENCES.items() if any(authors in paragraph for paragraph in paragraphs)]


def _data(dataset: Dataset) -> list[str]:
    table = dataset.table
    rows = counted(len(table.frame), "row")
    share = f"all {rows}" if len(dataset.rows) == len(table.frame) else f"{len(dataset.rows):,} of the {rows}"
    sentences = [f"We clustered {share} on {counted(len(dataset.columns), 'column')}: {_named(dataset.columns)}."]
    if ignored := [name for name in table.columns if name not in (*dataset.columns, dataset.weight_column)]:
        sentences.append(f"{_named(ignored)} {_were(ignored)} not taken as measurements.")
    if dataset.weight_column is not None:
        sentences.append(f"Each row was weighted by {quoted(dataset.weight_column)}.")
    codes = [f"{code:.10g} in {quoted(name)}" for name in dataset.columns for code in table.columns[name].codes]
    codes += map(quoted, table.reading.given.missing if table.reading else ())
    if codes:
        sentences.append(f"These codes were read as missing values: {_joined(codes)}.")
    if angles := [name for name in dataset.columns if table.columns[name].turn is not None]:
        sentences.append(f"The angles in {_named(angles)} were unwrapped.")
    return [*sentences, *_reading(table), *_left_out(dataset)]


def _reading(table: Table) -> list[str]:
    if (reading := table.reading) is None:
        return []
    if reading.format != FCS_FORMAT:
        return ["The table was reshaped to one row for each sample."] if reading.options.reshape else []
    if any(note.startswith(COMPENSATED) for note in reading.warnings):
        return ["The events were read from an FCS file, and compensated with its own spillover matrix."]
    return ["The events were read from an FCS file, and no compensation was applied to them."]


def _left_out(dataset: Dataset) -> list[str]:
    # What follows a reason's colon quotes cells, which could name a person.
    reasons = [f"{len(group.rows):,} for {group.reason.split(': ')[0]}" for group in dataset.left_out]
    return [f"Rows were left out: {_joined(reasons)}."] if reasons else []


def _preparation(node: Node) -> list[str]:
    dataset = node.analysis.dataset
    projection = dataset.projection or Projection.only_transforming(dataset.columns)
    return [*_transforms(projection), *_gaps(dataset, projection), *_view(node, projection)]


def _transforms(projection: Projection) -> list[str]:
    columns = zip(projection.columns, projection.transforms, projection.is_used, strict=False)
    used = {name: transform for name, transform, is_used in columns if transform and is_used}
    sentences = []
    if logged := [name for name, transform in used.items() if transform.kind == "log"]:
        sentences.append(f"We took the logarithm of {_named(logged)}.")
    cofactors: dict[str, list[str]] = {}
    for name, transform in used.items():
        if transform.kind == "asinh":
            cofactors.setdefault(f"{transform.cofactor:.4g}", []).append(name)
    if cofactors:
        each = "; ".join(f"c = {cofactor} for {_named(names)}" for cofactor, names in cofactors.items())
        sentences.append(f"We took asinh(x / c), with the cofactor {each}.")
    return sentences or ["No column was transformed."]


def _gaps(dataset: Dataset, projection: Projection) -> list[str]:
    sentences = []
    piles = zip(projection.columns, projection.piles, strict=False)
    if named := [f"{value:.10g} in {quoted(name)}" for name, own in piles for value in own]:
        sentences.append(f"Values at which rows piled up, far from all others, counted as missing: {_joined(named)}.")
    if dataset.gaps is not None:
        rows = f"{counted(int(np.count_nonzero(dataset.gaps)), 'row')} with missing values"
        if projection.gap_model is None:
            sentences.append(f"We kept {rows}.")
        else:
            sentences.append(
                f"We kept {rows}. Each gap was drawn from a Gaussian mixture of the columns, with its number of "
                f"components chosen by BIC, and such a row's probabilities are the mean over {DRAWS} draws."
            )
    return sentences


def _view(node: Node, projection: Projection) -> list[str]:
    is_automatic = node.analysis.choices.selection.components == "auto" and node.analysis.applied is None
    sentences = []
    if unused := [name for name, is_used in zip(projection.columns, projection.is_used, strict=True) if not is_used]:
        why = ", as constant, repeated, or both unimodal and unrelated to the other columns" if is_automatic else ""
        sentences.append(f"{_named(unused)} {_were(unused)} dropped{why}.")
    count = len(projection.names)
    if not projection.is_linear:
        return [*sentences, "The columns were fitted without a projection."]
    if projection.contrasts:
        view = (
            f"The columns were projected on {counted(count, 'discriminant direction')}, found without labels: the "
            f"covariance within clusters was estimated from the differences between each row and its {NEIGHBOURS} "
            "nearest neighbours, and the directions were checked on held-out rows."
        )
        return [*sentences, view]
    scaled = "standardised and " if (projection.scale != 1).any() else ""
    view = (
        f"The columns were {scaled}projected on {counted(count, 'principal component')} "
        f"({', '.join(projection.names)}), with {projection.explained.sum():.0%} of their variance."
    )
    return [*sentences, view]


def _mixture(node: Node) -> list[str]:
    settings = MIXTURE_DEFAULTS | dict(node.analysis.choices.partition.settings)
    start = _STARTS.get(str(settings["init"]))
    if settings["preset"] == "paper":
        sentences = [
            f"We fitted a mixture by the EM algorithm, started from {start or _STARTS['hierarchical']}, in which "
            f"each cluster has its {_DENSITIES}. Each row went to its likeliest cluster under those densities."
        ]
    else:
        sentences = [
            "Clusters were found with a mixture of parametric log-concave (skewed exponential-power) components"
            f"{f', started from {start}' if start else ''}. Tied and rounded values were drawn from their intervals. "
            "Each row went to its likeliest cluster under this mixture. Each cluster then got its "
            f"{_DENSITIES}, which describes its shape but was not used to assign rows."
        ]
    if settings["n_init"] != MIXTURE_DEFAULTS["n_init"]:
        sentences.append(f"The search was run with {settings['n_init']} restarts.")
    if not node.result.snapshot.converged:
        sentences.append("The fit of the densities was stopped before it had converged.")
    return sentences


def _count(node: Node, explains: bool = True) -> list[str]:
    partition = node.analysis.choices.partition
    count = node.result.clustering.count
    if partition.count != "auto":
        collapsed = "" if count == partition.count else f", of which {count} remained"
        sentences = [f"The number of clusters was set by hand to {partition.count}{collapsed}."]
    elif explains:
        sentences = [
            f"The number of clusters, {count}, was chosen from the data. It is the largest number for which a test "
            f"at the nominal level {CLOUD_LEVEL:g} rejects a single log-concave density for every pair of neighbouring "
            "clusters. It could not exceed the number of components with the best penalised likelihood."
        ]
    else:
        sentences = [f"The same rule gave {counted(count, 'cluster')}."]
    if partition.alternative and partition.pins is None:
        sentences.append(f"Of the partitions that the search offered, number {partition.alternative + 1} was chosen.")
    return sentences


def _by_hand(node: Node) -> list[str]:
    choices = node.analysis.choices
    sentences = []
    if known := int((known_classes(node.analysis.dataset)[0] >= 0).sum()):
        sentences.append(f"The class of {counted(known, 'row')} was given, in {quoted(choices.selection.known)}.")
    if pins := pin_count(choices.partition):
        sentences.append(f"We pinned {counted(pins, 'row')} to clusters by hand, and fitted again.")
    if choices.partition.pins is not None and is_reshaped(choices.partition.pins):
        sentences.append("We split or merged clusters by hand, and then pinned the most certain rows of each cluster.")
    return sentences


def _set_aside(node: Node) -> list[str]:
    count = int(node.result.clustering.strays.sum())
    sentence = "Rows far from every cluster were set aside from the fit, and then assigned to their likeliest cluster"
    return [f"{sentence} ({counted(count, 'row')})."] if count else []


def _part(node: Node, root: Node) -> list[str]:
    dataset = node.analysis.dataset
    how = ", which were selected by hand," if node.cluster is None else ""
    sentences = [
        f"The {counted(len(dataset.rows), 'row')} of {SEPARATOR.join(node.titles)!r}{how} were then analysed alone."
    ]
    if dataset.columns != root.analysis.dataset.columns:
        sentences.append(f"Their columns were {_named(dataset.columns)}.")
    if dataset.weight_column != root.analysis.dataset.weight_column:
        sentences.append(
            f"They were weighted by {quoted(dataset.weight_column)}."
            if dataset.weight_column
            else "They had no weights."
        )
    sentences += [*_left_out(dataset), *_preparation(node)]
    own, usual = node.analysis.choices.partition, root.analysis.choices.partition
    if own.settings != usual.settings:
        sentences += _mixture(node)
    return [*sentences, *_count(node, explains=usual.count != "auto"), *_by_hand(node), *_set_aside(node)]


def _checks(findings: Sequence[Findings]) -> list[str]:
    sentences = []
    if any(each.verdicts for each in findings):
        sentences.append(
            "A cluster is called apart if a test rejects a single peak between it and each neighbour at the level "
            f"{PEAK_LEVEL:g}. One half of the rows chooses a direction and three windows along it, the other half is "
            f"counted in them, and the score is averaged over {HALVINGS} such halvings; an empty stretch along a "
            "column also counts as a valley. Any other cluster is said to overlap its neighbour if a test at the "
            f"nominal level {CLOUD_LEVEL:g} rejects a single log-concave density for the two clusters together. "
            "Otherwise, the two clusters are said to be not distinct."
        )
    if any(each.stability is not None for each in findings):
        sentences.append(
            f"A cluster's stability is its mean Jaccard index in {RESAMPLES} repetitions of the whole analysis, each "
            f"on {KEPT_SHARE:.0%} of the rows (Hennig 2007)."
        )
    return sentences


def _samples(shares: Shares | None) -> list[str]:
    if shares is None or shares.column is not None or len(shares.samples) < 2:
        return []
    further = counted(len(shares.samples) - 1, "further sample")
    return [f"The rows of {further} were prepared in the same way, and assigned to these clusters without a fit."]


def _named(columns: Sequence[str]) -> str:
    return _joined([repr(name) for name in columns])


def _joined(items: Sequence[str]) -> str:
    if len(items) > _MOST_NAMED:
        return f"{', '.join(items[:_MOST_NAMED])} and {len(items) - _MOST_NAMED:,} more"
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def _were(items: Sequence[str]) -> str:
    return "was" if len(items) == 1 else "were"
