"""`panel serve lcviz` calls these."""

from lcviz.server import prepare_process


def on_server_loaded(_server_context: object) -> None:
    """Runs once, before the first visitor."""
    prepare_process()
