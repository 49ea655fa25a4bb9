"""Downloads: the report, the table with its clusters, the model, and the picture."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from panel.viewable import Viewable

from lcviz.app.state.cluster import ClusterState
from lcviz.app.state.cluster_runs import Clustered
from lcviz.app.state.report import Analysis, iter_report
from lcviz.app.state.tasks import once
from lcviz.app.views.pictures import RunView
from lcviz.app.views.saving import Saver
from lcviz.data.clusters import cluster_columns
from lcviz.data.export import model_bytes, table_bytes, with_results


def save_panel(state: ClusterState, run: RunView) -> Viewable:
    """All but the frame on show are of the result, and wait for it."""
    saver = Saver(state.session, run, lambda action: state.with_result(lambda _: action()))

    def of_result(ending: str, make: Callable[[Clustered], Iterator[bytes | None]]) -> Callable[[], None]:
        return partial(state.with_result, lambda result: saver.make(ending, make(result)))

    def table(suffix: str) -> Callable[[], None]:
        return of_result(f"clusters{suffix}", lambda result: once(_table, result, state.edits.names, suffix))

    def report(result: Clustered) -> Iterator[bytes | None]:
        analysis = Analysis(result, state.session.data.selection, state.edits, is_saved_model=state.model is not None)
        return iter_report(analysis, state.rival)

    offers = {
        "The whole analysis as one page; and your table in its own order, with each row's cluster.": {
            "Report (HTML)": of_result("report.html", report),
            "Table (CSV)": table(".csv"),
            "Table (Excel)": table(".xlsx"),
        },
        "With its transforms and projection, for <code>lcviz score</code>, or to drop on this page later.": {
            "Model (NPZ)": of_result(
                "mixture.npz", lambda result: once(model_bytes, result.mixture, result.clustering.dataset)
            )
        },
    }
    return saver.panel(offers | dict(saver.picture_offers()), "form grow scroll columns")


def _table(result: Clustered, names: tuple[str, ...], suffix: str) -> bytes:
    clustering = result.clustering
    columns = cluster_columns(clustering.probabilities, clustering.strays)
    if any(names):
        columns["cluster_name"] = np.array(names, dtype=object)[clustering.clusters]
    return table_bytes(with_results(clustering.dataset, columns), suffix)
