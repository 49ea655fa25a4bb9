"""Downloads: the report, the table with its clusters, the model, and the picture."""

from collections.abc import Iterator
from functools import partial

from lcviz.analysis import outputs
from lcviz.analysis.clusters import Clustered
from lcviz.analysis.value import Analysis
from lcviz.app.host.components import Part
from lcviz.app.tabs.cluster.report import iter_report
from lcviz.app.tabs.cluster.state import ClusterState
from lcviz.app.ui.pictures import RunView
from lcviz.app.ui.saving import Saver
from lcviz.data.export import table_bytes


def save_panel(state: ClusterState, run: RunView) -> Part:
    """All but the frame on show are of the result, and wait for it."""
    saver = Saver(state.session, run)
    offers = {
        "The whole analysis as one page; and your table in its own order, with each row's cluster.": {
            "Report (HTML)": saver.of_result(
                "report.html", lambda analysis, result: iter_report(analysis, result, state.rival)
            ),
            "Table (CSV)": saver.of_result("clusters.csv", partial(_table, ".csv")),
            "Table (Excel)": saver.of_result("clusters.xlsx", partial(_table, ".xlsx")),
        },
        "With its transforms and projection, for <code>lcviz score</code>, or to drop on this page later.": {
            "Model (NPZ)": saver.of_result("mixture.npz", _model)
        },
    }
    return saver.panel({**offers, **saver.picture_offers()}, "form grow scroll columns")


def _table(suffix: str, analysis: Analysis, result: Clustered) -> Iterator[bytes]:
    yield table_bytes(outputs.cluster_table(analysis, result.clustering), suffix)


def _model(analysis: Analysis, result: Clustered) -> Iterator[bytes]:
    yield outputs.model_bytes(outputs.portable_mixture(analysis, result))
