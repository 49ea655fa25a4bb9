"""Downloads: the user's table with the clusters added, the mixture, and its picture."""

from functools import partial

from panel.viewable import Viewable

from lcviz.state.cluster import ClusterState
from lcviz.views.cluster.pictures import ClusterPictures
from lcviz.views.controls import scrolling_column
from lcviz.views.saving import Delivery, offer


def save_panel(state: ClusterState, pictures: ClusterPictures) -> Viewable:
    """Tables and the model are those at the end of the run, which is reached first if need be."""
    delivery = Delivery(state.saving)
    return scrolling_column(
        offer(
            "Your table in its own order, with each row's cluster and probabilities. Rows that were left out say why.",
            {"Table (CSV)": partial(state.save, ".csv"), "Table (Excel)": partial(state.save, ".xlsx")},
        ),
        offer(
            "The mixture with its projection, for <code>lcviz score</code>; and its picture, as it is on show.",
            {
                "Model (NPZ)": partial(state.save, ".npz"),
                **delivery.picture_buttons(pictures.ours, pictures.new_picture),
            },
        ),
        delivery.view,
    )
