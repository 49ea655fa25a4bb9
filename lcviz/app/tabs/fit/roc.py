"""The picture of a ROC curve."""

from lcviz.app.wire import marks
from lcviz.app.wire.records import PlainPart
from lcviz.estimators.two_groups import GroupComparison, empirical_corners
from lcviz.style import ROC_RATES

_TICKS = [0, 0.25, 0.5, 0.75, 1]


def roc_picture(test: GroupComparison, cases: str, has_band: bool) -> PlainPart:
    observed = empirical_corners(test)
    ours = observed.T if test.scale == "ranks" else (ROC_RATES, test.roc(ROC_RATES))
    band = [marks.between(ROC_RATES, *test.roc_interval(ROC_RATES))] if has_band else []
    panel = marks.panel(
        marks.axis("false positive rate", (-0.01, 1.01), ticks=_TICKS),
        marks.axis("true positive rate", (-0.01, 1.01), ticks=_TICKS),
        marks.line([0, 1], [0, 1], "muted", 1, dashed=True),
        marks.polygons(band, "green", alpha=0.25),
        marks.lines([observed], "muted", 1.2),
        marks.line(ours[0], ours[1], "green"),
    )
    key = [
        marks.entry(f"ROC curve for {cases}, area {test.auc:.3f}", "green"),
        marks.entry("the data's own curve", "muted"),
    ]
    if has_band:
        key.insert(1, marks.entry("its 95% band", "green", "patch") | {"alpha": 0.25})
    return {"panel": panel | {"label": "ROC curve"}, "key": key}
