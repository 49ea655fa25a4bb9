"""`panel serve lcviz` runs this file before it makes its server."""

from lcviz.app.host.panel_serve import guard_panel_serve
from lcviz.app.serving import prepare_process

guard_panel_serve()


def on_server_loaded(_server_context: object) -> None:
    """Runs once, before the first visitor."""
    prepare_process()
