"""Keeps a server's sockets within the number of files that its process may open.

A browser holds six sockets for pages and scripts beside its WebSocket, and Tornado would keep them for an hour. So a
server that is full closes those on which no request is under way. Until it has room, newcomers wait in the system's
queue, where they take none of its files.
"""

import contextlib
import functools
import socket
import sys
import time
from collections.abc import Callable
from typing import Any
from weakref import WeakSet

from tornado.ioloop import IOLoop
from tornado.iostream import IOStream
from tornado.web import StaticFileHandler

from lcviz.app.host.patching import around

_MOST_IN_WINDOWS_SELECT = 512
_WANTED_FILES = 10_240  # The most that every macOS grants
_OTHER_FILES = 64  # For imports, the kernel cache and the pipes to compiling processes
_IDLE_SECONDS = 1.0  # A new socket has this long to send its request.
_RETRY_SECONDS = 0.02


def share_sockets(server: Any) -> None:
    """For a Bokeh server in a process that does nothing but serve."""
    _read_static_files_at_once()
    SocketLimit(server._http, raise_file_limit() - _OTHER_FILES)


def raise_file_limit() -> int:
    """Return how many files and sockets this process can now serve with."""
    if sys.platform == "win32":
        return _MOST_IN_WINDOWS_SELECT
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return _WANTED_FILES
    allowed = _WANTED_FILES if hard == resource.RLIM_INFINITY else min(hard, _WANTED_FILES)
    with contextlib.suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, allowed), hard))
    return resource.getrlimit(resource.RLIMIT_NOFILE)[0]


class SocketLimit:
    """Lets a listening HTTPServer hold at most `most` sockets. It closes no WebSocket, upload or download."""

    def __init__(self, http: Any, most: int) -> None:
        self._http = http
        self._most = most
        self._streams: WeakSet[IOStream] = WeakSet()
        # For each HTTP connection, its present request and when the wait for that began. A WebSocket is not among them.
        self._requests: dict[Any, tuple[Any, float]] = {}
        around(http, "handle_stream")(self._admit)
        around(http, "start_request")(self._await_request)
        around(http, "on_close")(self._forget)
        for listener in http._sockets.values():
            listener.listen(socket.SOMAXCONN)  # Tornado's queue of 128 is too short for a class that arrives together.

    def _admit(self, handle_stream: Callable[..., None], stream: IOStream, address: Any) -> None:
        self._streams.add(stream)
        handle_stream(stream, address)
        if self._is_full():
            for stop_accepting in self._http._handlers.values():
                stop_accepting()
            self._make_room_soon()

    def _await_request(self, start_request: Callable[..., Any], connection: Any, request: Any) -> Any:
        self._requests[connection] = (request, time.monotonic())
        return start_request(connection, request)

    def _forget(self, on_close: Callable[..., None], connection: Any) -> None:
        self._requests.pop(connection, None)
        on_close(connection)

    def _is_full(self) -> bool:
        return sum(not stream.closed() for stream in self._streams) >= self._most

    def _make_room_soon(self) -> None:
        # By then the loop has read all that has arrived by now, so a server that was busy takes no request for silence.
        IOLoop.current().call_later(_RETRY_SECONDS, self._make_room, time.monotonic() - _IDLE_SECONDS)

    def _make_room(self, idle_since: float) -> None:
        for connection, (request, since) in list(self._requests.items()):
            if since < idle_since and request._request_headers is None and connection.stream.reading():
                connection.stream.close()
        if self._is_full():
            self._make_room_soon()
        elif not self._http._stopped:
            self._http.add_sockets(list(self._http._sockets.values()))


@functools.cache
def _read_static_files_at_once() -> None:
    """Tornado would hold a file open for as long as each slow download lasts."""
    chunks_of: Any = StaticFileHandler.get_content
    whole = classmethod(lambda _, *arguments: b"".join(chunks_of(*arguments)))
    StaticFileHandler.get_content = whole  # type: ignore[method-assign, assignment]
