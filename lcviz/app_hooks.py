"""`panel serve lcviz` runs this file before it makes its server."""

from lcviz.app.server import prepare_process
from lcviz.app.sockets import listen_locally_by_default

listen_locally_by_default()


def on_server_loaded(_server_context: object) -> None:
    """Runs once, before the first visitor."""
    prepare_process()
