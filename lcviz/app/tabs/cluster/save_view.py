"""Downloads: the report, the table with its clusters, the model, and the picture."""

from functools import partial
from typing import Any

from lcviz.analysis import outputs
from lcviz.analysis.clusters import Clustered
from lcviz.analysis.evidence import Findings
from lcviz.analysis.leaves import all_nodes, nested_table
from lcviz.analysis.rival import Rival
from lcviz.analysis.samples import Shares
from lcviz.analysis.saved import model_bytes
from lcviz.analysis.value import Analysis
from lcviz.app.host.components import Part
from lcviz.app.tabs.cluster.samples import Samples
from lcviz.app.tabs.cluster.state import ClusterState
from lcviz.app.ui.saving import Offers, Saver
from lcviz.data.export import table_bytes
from lcviz.geometry import MOST_BOUNDARY_DIMENSIONS, MOST_DIMENSIONS

_LIMITS = {"cells": MOST_DIMENSIONS, "contours": MOST_DIMENSIONS, "boundaries": MOST_BOUNDARY_DIMENSIONS}


def save_panel(state: ClusterState, samples: Samples, saver: Saver) -> Part:
    """All but the screenshot are of the result, and wait for it."""

    def known() -> tuple[bool, Rival | None, Findings | None, bool, Shares | None]:
        """The further arguments of the report."""
        findings = state.findings if state.study.status == "done" else None
        return state.display.gaussian, state.rival, findings, saver.names_rows, samples.shares

    offers = {
        "One page with the methods, each cluster's medians and categories, and the cells of set-aside rows.": {
            "Report (HTML)": saver.of_result("report.html", _report, known),
        },
        "Your whole table in its own order, with each row's cluster.": {
            "Table (CSV)": saver.of_result("clusters.csv", partial(_table, ".csv")),
            "Table (Excel)": saver.of_result("clusters.xlsx", partial(_table, ".xlsx")),
        },
        "For assigning new rows to these clusters, but not to opened ones. It holds every row's fitted values.": {
            "Model (NPZ)": saver.of_result("mixture.npz", _model)
        },
    }

    def shapes() -> Offers:
        names = [name for name, most in _LIMITS.items() if state.analysis.dataset.dimension <= most]
        return saver.shape_offers(lambda result: result.mixture, *names)

    return saver.panel({**offers, **saver.picture_offers()}, shapes, can_name_rows=True)


def _report(analysis: Analysis, result: Clustered, *known: Any) -> bytes:
    from lcviz.app.tabs.cluster.report import report_page  # It imports HoloViews, which is slow.

    return report_page(analysis, result, *known)


def _table(suffix: str, analysis: Analysis, result: Clustered) -> bytes:
    return table_bytes(nested_table(all_nodes(analysis, result)), suffix)


def _model(analysis: Analysis, result: Clustered) -> bytes:
    return model_bytes(outputs.portable_mixture(analysis, result))
