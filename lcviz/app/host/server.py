"""The app's server."""

import errno
import logging
import os
import socket
from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.embed.bundle import extension_dirs
from bokeh.settings import settings
from tornado.websocket import WebSocketClosedError

from lcviz.app import BROWSER
from lcviz.app.host.compression import compress_responses
from lcviz.app.host.handlers import take_new_visitors_in_turn, tune_handlers
from lcviz.app.host.host_header import refuse_other_names

LOOPBACK = ("localhost", "127.0.0.1")
EVERY_NETWORK = ("", "0.0.0.0", "::")
# Windows has numbers of its own for these, which `os.strerror` calls "Unknown error".
_CAUSES = {
    **dict.fromkeys((errno.EADDRINUSE, 10048), "it is already in use"),
    **dict.fromkeys((errno.EACCES, 10013), "that is not permitted"),
    **dict.fromkeys((errno.EADDRNOTAVAIL, 10049), "this computer has no such address"),
}


def prepare_handlers() -> None:
    """What any server of the app needs. It leaves the rest of a user's program alone."""
    extension_dirs["lcviz"] = BROWSER  # For the icon and the fonts
    tune_handlers()
    for logger in ("asyncio", "bokeh.server.views.ws"):
        logging.getLogger(logger).addFilter(_is_worth_logging)


def prepare_for_a_crowd() -> None:
    """For a process that does nothing but serve."""
    settings.perform_document_validation.set_value(False)  # It would check the same page for every visitor.
    prepare_handlers()
    take_new_visitors_in_turn()


def new_server(page: Callable[[], Any], port: int, address: str, **options: Any) -> Any:
    """It listens, but does not answer until it is started."""
    server: Any = pn.serve(
        page,
        port=port,
        address=address,
        websocket_origin=[f"{host}:{port}" for host in _host_names(address)],
        # A closed tab's memory is freed after this long. A slow page has as long to connect, so it cannot be short.
        unused_session_lifetime_milliseconds=15_000,
        check_unused_sessions_milliseconds=2_000,
        **{"show": False, "start": False, "verbose": False, "title": "lcviz", **options},
    )
    compress_responses(server._tornado)
    refuse_other_names(server._tornado)
    return server


def local_url(address: str, port: int) -> str:
    """For a browser on this computer. Windows cannot open http://0.0.0.0."""
    host = "localhost" if address in EVERY_NETWORK else f"[{address}]" if ":" in address else address
    return f"http://{host}:{port}/"


def free_port() -> int:
    """A port on which nothing listens at the moment."""
    with socket.socket() as probe:
        probe.bind(("localhost", 0))
        return int(probe.getsockname()[1])


def why_not_listening(error: OSError) -> str:
    """The cause of a failure to listen on a port, in plain words."""
    if isinstance(error, socket.gaierror):
        return "no such address"
    number = error.errno or 0
    return _CAUSES.get(number) or os.strerror(number)


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """A tab that is closed while a message is on its way is no error."""
    is_closed = record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError)
    return not (is_closed or "connection was closed" in str(record.msg))


def _host_names(address: str) -> set[str]:
    """What may stand in a visitor's address bar, besides an IP address. Pages of any other site cannot connect."""
    if address in LOOPBACK:
        return set(LOOPBACK)
    name = socket.gethostname().lower()
    names = {*LOOPBACK, name, f"{name}.local", socket.getfqdn().lower(), address.lower() or "localhost"}
    return {name for name in names if ":" not in name}
