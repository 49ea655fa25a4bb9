"""An automatic view in plain words."""

from lcviz.analysis.view.directions import NEIGHBOURS
from lcviz.data.errors import counted, listed
from lcviz.data.projection import Projection
from lcviz.data.transforms import KINDS


def account(projection: Projection) -> list[str]:
    """What was chosen, and why. Plain text."""
    columns, sentences = projection.columns, []
    if unused := [name for name, loadings in zip(columns, projection.components.T, strict=True) if not loadings.any()]:
        cause = "is constant, repeats another, or goes with no other and has a single peak"
        sentences.append(
            f"The view leaves out {counted(len(unused), 'column')}, each of which {cause}: {listed(unused)}."
        )
    for kind in KINDS:
        if names := [
            name for name, each in zip(columns, projection.transforms, strict=False) if each and each.kind == kind
        ]:
            which = "every column" if len(names) == len(columns) else listed(names)
            cofactors = {each.cofactor for each in projection.transforms if each and each.kind == kind == "asinh"}
            shared = f", with a cofactor of {cofactors.pop():.4g}" if len(cofactors) == 1 else ""
            sentences.append(f"It takes the {kind} of {which}{shared}.")
    count = len(projection.names)
    if not projection.is_linear:
        return [*sentences, "The columns are few enough to be fitted without a projection."]
    if not projection.contrasts:
        reason = "On held-out rows, no direction set groups apart clearly better than in one cloud"
        return [*sentences, f"{reason}. So the view is {counted(count, 'principal component')}."]
    figures = ", ".join(f"{contrast:.1f}" for contrast in projection.contrasts[:count])
    sentences.append(
        f"The view is {counted(count, 'direction')} in which rows lie far apart, compared with their {NEIGHBOURS} "
        f"nearest neighbours. On held-out rows, that ratio is {figures} times what one Gaussian cloud gives."
    )
    if further := len(projection.contrasts) - count:
        sentences.append(
            f"It leaves out {counted(further, 'further telling direction')}, to keep the fit quick. "
            "So a cluster may hold several: open it to see."
        )
    return sentences
