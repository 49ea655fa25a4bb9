"""The app's server, for the installed package."""

import gc
import importlib
import logging
import socket
import sys
import threading
import warnings

from threadpoolctl import threadpool_limits
from tornado.websocket import WebSocketClosedError

from lcviz.app.precompiling import precompile
from lcviz.app.sockets import send_without_delay
from lcviz_core.errors import OutlierWarning

# A solver makes thousands of short calls that let go of the interpreter lock. At Python's usual 5 ms, it would wait
# that long after each one whenever a page is being drawn.
_SWITCH_SECONDS = 0.0002
_LOOPBACK = ("localhost", "127.0.0.1")


def prepare_process() -> None:
    """Make this process fit to serve many visitors, and start compiling what the first page needs."""
    importlib.import_module("lcviz.app.views.page")
    # Bokeh collects garbage whenever a visitor leaves, which need not walk through all that has been imported.
    gc.freeze()
    warnings.filterwarnings("ignore", category=OutlierWarning)  # That concerns a visitor's data, not the server's log.
    send_without_delay()
    sys.setswitchinterval(_SWITCH_SECONDS)
    # The matrices are tiny, and idle BLAS threads spin on cores that other visitors need.
    threadpool_limits(1, user_api="blas")
    for logger in ("asyncio", "bokeh.server.views.ws"):
        logging.getLogger(logger).addFilter(_is_worth_logging)
    threading.Thread(target=precompile, name="lcviz-compiler", daemon=True).start()


def serve(port: int = 5006, address: str = "localhost", show: bool = True) -> None:
    """Serve the app until interrupted. On any address but the default, everyone who can reach it may use it."""
    import panel as pn

    from lcviz.app.views.page import open_page

    port = port or free_port()
    prepare_process()
    pn.serve(
        open_page,
        port=port,
        address=address,
        show=show,
        title="lcviz",
        websocket_origin=[f"{host}:{port}" for host in _host_names(address)],
        # A closed tab's memory is freed after this long. A slow page has as long to connect, so it cannot be short.
        unused_session_lifetime_milliseconds=15_000,
        check_unused_sessions_milliseconds=2_000,
    )


def free_port() -> int:
    """A port on which nothing listens at the moment."""
    with socket.socket() as probe:
        probe.bind(("localhost", 0))
        return int(probe.getsockname()[1])


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """A tab that is closed while a frame is on its way is no error."""
    is_closed = record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError)
    return not (is_closed or "connection was closed" in str(record.msg))


def _host_names(address: str) -> set[str]:
    """What may stand in a visitor's address bar. Pages of any other site are refused a connection."""
    if address in _LOOPBACK:
        return set(_LOOPBACK)
    name = socket.gethostname().lower()
    names = {*_LOOPBACK, name, f"{name}.local", socket.getfqdn().lower(), address or "0.0.0.0", "*.*.*.*"}
    return {name for name in names if ":" not in name}
