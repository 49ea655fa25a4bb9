"""An automatic view in plain words."""

from lcviz.data.errors import counted, listed
from lcviz.data.projection import Projection
from lcviz.data.transforms import KINDS


def account(projection: Projection) -> list[str]:
    """Where the clusters are sought, and then what was done to the columns. Plain text."""
    return [*_coordinates(projection), *_unused_columns(projection), *_transforms(projection)]


def _coordinates(projection: Projection) -> list[str]:
    count = len(projection.names)
    if not projection.is_linear:
        return ["The columns are few, so lcviz does not combine them."]
    if not projection.contrasts:
        return [
            f"The search for clusters uses {counted(count, 'principal component')} of the columns, because no other "
            "weighted sums of the columns showed groups clearly better."
        ]
    sentences = [
        f"The search for clusters uses {counted(count, 'weighted sum')} of the columns, chosen to show groups."
    ]
    if further := len(projection.contrasts) - count:
        sentences.append(
            f"To keep the fit quick, the search leaves out {further} more that would show groups too. "
            "So a cluster may contain smaller clusters. To find those, cluster the rows of that cluster alone."
        )
    return sentences


def _unused_columns(projection: Projection) -> list[str]:
    loadings = zip(projection.columns, projection.components.T, strict=True)
    unused = [name for name, own in loadings if not own.any()]
    if not unused:
        return []
    return [
        f"The search leaves out {counted(len(unused), 'column')}: {listed(unused)}. A column is left out if it is "
        "constant, if it repeats another, or if it has one peak and is unrelated to all others."
    ]


def _transforms(projection: Projection) -> list[str]:
    sentences = []
    for kind in KINDS:
        transforms = zip(projection.columns, projection.transforms, strict=False)
        cofactors = {name: each.cofactor for name, each in transforms if each and each.kind == kind}
        if not cofactors:
            continue
        which = "every column" if len(cofactors) == len(projection.columns) else listed(list(cofactors))
        if kind == "log":
            sentences.append(f"The search uses the logarithm of {which}.")
            continue
        distinct = set(cofactors.values())
        shared = f", with a cofactor of {distinct.pop():.4g}" if len(distinct) == 1 else ""
        sentences.append(
            f"The search uses the asinh of {which}{shared}. "
            "The asinh function is like a logarithm, but also accepts zero and negative values."
        )
    return sentences
