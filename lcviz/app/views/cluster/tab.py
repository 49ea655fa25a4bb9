"""The Cluster tab: EM as it runs, beside a Gaussian mixture, above the tools for exploring the result."""

from functools import partial

import panel as pn
import panel_material_ui as pmui
from panel.viewable import Viewable

from lcviz.app.state.cluster import SKEWED, ClusterState
from lcviz.app.state.session import Session
from lcviz.app.state.watching import watch
from lcviz.app.views.cluster.pictures import ClusterPictures
from lcviz.app.views.cluster.run import run_panel
from lcviz.app.views.cluster.sweep import sweep_panel
from lcviz.app.views.cluster.tables import labels_panel, profiles_panel, rows_panel
from lcviz.app.views.controls import (
    button,
    choice_buttons,
    filling_column,
    lazy_places,
    panel_menu,
    scrolling_column,
    tick_box,
    toolbar,
)
from lcviz.app.views.player import PlayerBar
from lcviz.app.views.saving import Delivery, offer

_EXAMPLES = {"Wisconsin": "wisconsin", "Digits": "digits", "Wine": "wine", "Iris": "iris", "Skewed": SKEWED}
# By what the button offers meanwhile.
_STRIP_HEIGHTS = {"Enlarge": "clamp(200px, 27vh, 320px)", "Shrink": "55vh"}
_PANELS = {
    "labels": labels_panel,
    "rows": rows_panel,
    "profiles": profiles_panel,
    "sweep": sweep_panel,
}


def cluster_tab(session: Session) -> Viewable:
    """The tab for one visitor."""
    state = ClusterState(session)
    pictures, chosen = ClusterPictures(state), state.settings.param.panel
    panels = {key: partial(build, state) for key, build in _PANELS.items()}
    resize = button("Enlarge", lambda: _resize(strip, resize), variant="text")
    menu = panel_menu(chosen, "2rem", variant="standard", margin=(0, 0, 6, 0))
    explorer = filling_column(
        pn.Row(menu, resize, sizing_mode="stretch_width", styles={"flex": "none"}),
        *lazy_places(chosen, panels | {"save": partial(save_panel, state, pictures)}),
    )
    strip = pn.Row(
        run_panel(state),
        explorer,
        sizing_mode="stretch_both",
        margin=(4, 14, 0, 12),
        styles={"flex": "none", "height": _STRIP_HEIGHTS["Enlarge"]},
    )
    return filling_column(_toolbar(state), pictures.view, strip, PlayerBar(state.player))


def _resize(strip: pn.Row, switch: pmui.Button) -> None:
    """The enlarged panel also takes the room of the run's curve."""
    switch.label = "Shrink" if switch.label == "Enlarge" else "Enlarge"
    strip.objects[0].visible = switch.label == "Enlarge"
    strip.styles = {**strip.styles, "height": _STRIP_HEIGHTS[switch.label]}


def _toolbar(state: ClusterState) -> Viewable:
    settings = state.settings
    selects = [
        pmui.Select.from_param(settings.param[name], description="", size="small", width=width, margin=(6, 0, 2, 0))
        for name, width in (("clusters", 78), ("start", 156))
    ]
    views = {2: choice_buttons(settings.param.view_2d), 3: choice_buttons(settings.param.view_3d)}
    boxes = {name: tick_box(settings.param[name]) for name in ("boundary", "boundary_3d", "errors", "gaussian")}

    def show() -> None:
        dimension = state.dataset.dimension
        with pn.io.hold():
            for wanted, buttons in views.items():
                buttons.visible = wanted == dimension
            boxes["boundary"].visible = dimension < 3
            boxes["boundary_3d"].visible = dimension == 3 and settings.view_3d == "solid"
            boxes["errors"].visible = state.dataset.labels is not None

    watch(show, state.param.stage, settings.param.view_3d)
    chips = [_example_chip(state, label, name) for label, name in _EXAMPLES.items()]
    examples = pn.Row(*chips, margin=0, styles={"margin-left": "auto"})
    return toolbar(*selects, *views.values(), *boxes.values(), examples)


def _example_chip(state: ClusterState, label: str, name: str) -> Viewable:
    style = {"borderRadius": "1rem", "minWidth": 0, "minHeight": 0, "padding": "0.1rem 0.55rem !important"}
    return pmui.Button(
        label=label,
        on_click=lambda _: state.try_example(name),
        variant="outlined",
        size="small",
        sx=style,
        margin=(0, 2),
    )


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
