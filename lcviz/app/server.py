"""The app's server, for the installed package."""

import gc
import importlib
import logging
import socket
import sys
import threading
import warnings
import webbrowser
from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.embed.bundle import extension_dirs
from bokeh.settings import settings
from threadpoolctl import threadpool_limits
from tornado.websocket import WebSocketClosedError

from lcviz.app.host.compression import compress_responses
from lcviz.app.host.handlers import take_new_visitors_in_turn, tune_handlers
from lcviz.app.host.host_header import refuse_other_names
from lcviz.app.plots.standalone import BROWSER
from lcviz.app.precompiling import precompile
from lcviz_core.errors import OutlierWarning

# A solver makes thousands of short calls that let go of the interpreter lock. At Python's usual 5 ms, it would wait
# that long after each one whenever a page is being served.
_SWITCH_SECONDS = 0.0002
LOOPBACK = ("localhost", "127.0.0.1")
EVERY_NETWORK = ("", "0.0.0.0", "::")


def prepare_handlers() -> None:
    """What any server of the app needs. Unlike `prepare_process`, it leaves the rest of a user's program alone."""
    extension_dirs["lcviz"] = BROWSER  # For the icon and the fonts
    tune_handlers()
    for logger in ("asyncio", "bokeh.server.views.ws"):
        logging.getLogger(logger).addFilter(_is_worth_logging)


def prepare_process() -> None:
    """Make this process fit to serve many visitors, and start compiling what the first page needs."""
    threading.Thread(target=precompile, name="lcviz-compiler", daemon=True).start()
    importlib.import_module("lcviz.app.views.page")
    # Bokeh collects garbage whenever a visitor leaves, which need not walk through all that has been imported.
    gc.freeze()
    warnings.filterwarnings("ignore", category=OutlierWarning)  # That concerns a visitor's data, not the server's log.
    settings.perform_document_validation.set_value(False)  # It would check the same page for every visitor.
    prepare_handlers()
    take_new_visitors_in_turn()
    sys.setswitchinterval(_SWITCH_SECONDS)
    # The matrices are tiny, and idle BLAS threads spin on cores that other visitors need.
    threadpool_limits(1, user_api="blas")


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


def serve(port: int, address: str, show: bool, path: str = "", **options: Any) -> None:
    """Serve the app until interrupted. On any address but the loopback, everyone who can reach it may use it."""
    from lcviz.app.views.page import open_page

    prepare_process()
    server = new_server(lambda: open_page(), port, address, **options)
    server.start()
    if show:
        threading.Thread(target=webbrowser.open, args=[local_url(address, port) + path], daemon=True).start()
    server.io_loop.start()


def local_url(address: str, port: int) -> str:
    """For a browser on this computer. Windows cannot open http://0.0.0.0."""
    host = "localhost" if address in EVERY_NETWORK else f"[{address}]" if ":" in address else address
    return f"http://{host}:{port}/"


def free_port() -> int:
    """A port on which nothing listens at the moment."""
    with socket.socket() as probe:
        probe.bind(("localhost", 0))
        return int(probe.getsockname()[1])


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
