"""Serving the app to many visitors, in a process of its own."""

import gc
import sys
import threading
import warnings
import webbrowser
from typing import Any

from threadpoolctl import threadpool_limits

from lcviz.app.host.server import local_url, new_server, prepare_for_a_crowd
from lcviz.app.host.sockets import share_sockets
from lcviz.app.page import open_page
from lcviz.app.runtime.precompiling import precompile
from lcviz_core.errors import OutlierWarning

# A solver makes thousands of short calls that let go of the interpreter lock. At Python's usual 5 ms, it would wait
# that long after each one whenever a page is being served.
_SWITCH_SECONDS = 0.0002


def prepare_process() -> None:
    """Make this process fit to serve many visitors, and start compiling what the first page needs."""
    threading.Thread(target=precompile, name="lcviz-compiler", daemon=True).start()
    # Bokeh collects garbage whenever a visitor leaves, which need not walk through all that has been imported.
    gc.freeze()
    warnings.filterwarnings("ignore", category=OutlierWarning)  # That concerns a visitor's data, not the server's log.
    prepare_for_a_crowd()
    sys.setswitchinterval(_SWITCH_SECONDS)
    # The matrices are tiny, and idle BLAS threads spin on cores that other visitors need.
    threadpool_limits(1, user_api="blas")


def serve(port: int, address: str, show: bool, path: str = "", **options: Any) -> None:
    """Serve the app until interrupted. On any address but the loopback, everyone who can reach it may use it."""
    prepare_process()
    server = new_server(open_page, port, address, **options)
    share_sockets(server)
    server.start()
    if show:
        threading.Thread(target=webbrowser.open, args=[local_url(address, port) + path], daemon=True).start()
    server.io_loop.start()
