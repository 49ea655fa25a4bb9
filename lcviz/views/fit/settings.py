"""The solver's settings, each with a sentence of help."""

import panel_material_ui as pmui
from panel.viewable import Viewable

from lcviz.state.fit_settings import SolverSettings
from lcviz.views.components import LiveHTML
from lcviz.views.controls import button, scrolling_column


def settings_panel(settings: SolverSettings) -> Viewable:
    """A change starts the run afresh."""
    rows: list[Viewable] = []
    for setting in settings.parameters:
        layout = {"size": "small", "sizing_mode": "stretch_width", "margin": (8, 0, 2, 0)}
        rows.append(pmui.Select.from_param(setting, description="", **layout))
        rows.append(LiveHTML(f'<p class="help">{setting.doc}</p>', margin=(0, 2, 8, 2)))
    defaults = {str(setting.name): setting.default for setting in settings.parameters}
    return scrolling_column(*rows, button("Restore the defaults", lambda: settings.param.update(defaults)))
