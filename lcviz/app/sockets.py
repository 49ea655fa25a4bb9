"""Two things about the server's sockets for which Bokeh has no setting."""

import functools
from typing import Any

from bokeh.server.server import Server
from bokeh.server.views.ws import WSHandler
from bokeh.settings import settings

_WAYS_TO_INVITE_OTHERS = ("address", "allow_websocket_origin", "unix_socket")


@functools.cache
def listen_locally_by_default() -> None:
    """Left to itself, `panel serve` listens on every network. Any option that speaks of other hosts still holds."""
    make_server = Server.__init__

    @functools.wraps(make_server)
    def make_local_server(server: Server, *arguments: Any, **options: Any) -> None:
        if not (any(map(options.get, _WAYS_TO_INVITE_OTHERS)) or settings.allowed_ws_origin()):
            options["address"] = "localhost"
        make_server(server, *arguments, **options)

    Server.__init__ = make_local_server


@functools.cache
def send_without_delay() -> None:
    """Switch off Nagle's algorithm for every page that connects from now on.

    A message is several small writes. All but the first would wait for the browser's delayed acknowledgement, which
    adds about 40 ms to every frame.
    """
    open_socket = WSHandler.open

    @functools.wraps(open_socket)
    def open_without_delay(handler: WSHandler, *arguments: Any, **options: Any) -> Any:
        handler.set_nodelay(True)
        return open_socket(handler, *arguments, **options)

    WSHandler.open = open_without_delay
