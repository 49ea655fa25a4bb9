"""Makes the server's answers leave at once."""

import functools
from typing import Any

from bokeh.server.views.ws import WSHandler


@functools.cache
def send_without_delay() -> None:
    """Switch off Nagle's algorithm for every page that connects from now on. Bokeh has no setting for it.

    A message is several small writes. All but the first would wait for the browser's delayed acknowledgement, which
    adds about 40 ms to every frame.
    """
    open_socket = WSHandler.open

    @functools.wraps(open_socket)
    def open_without_delay(handler: WSHandler, *arguments: Any, **options: Any) -> Any:
        handler.set_nodelay(True)
        return open_socket(handler, *arguments, **options)

    WSHandler.open = open_without_delay
