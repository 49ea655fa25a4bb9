"""A server on a thread of its own, inside the user's program."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from tornado.ioloop import IOLoop

from lcviz.app.host.server import new_server, prepare_handlers


class BackgroundServer:
    """It listens on this computer only, and answers only under `prefix`."""

    def __init__(self, page: Callable[[], Any], port: int, prefix: str) -> None:
        started: Future[Any] = Future()
        self._thread = threading.Thread(
            target=self._serve, args=(page, port, prefix, started), name="lcviz-explore", daemon=True
        )
        self._thread.start()
        self._server = started.result()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def close(self) -> None:
        if self.is_running:
            self._server.io_loop.add_callback(self._stop)
            self._thread.join()

    def _serve(self, page: Callable[[], Any], port: int, prefix: str, started: Future[Any]) -> None:
        asyncio.set_event_loop(asyncio.new_event_loop())
        try:
            prepare_handlers()
            options = {"prefix": prefix, "loop": IOLoop.current(), "redirect_root": False, "use_index": False}
            server = new_server(page, port, "localhost", **options)
            server.start()
        except Exception as error:
            started.set_exception(error)
        else:
            started.set_result(server)
            server.io_loop.start()

    async def _stop(self) -> None:
        for session in self._server.get_sessions():
            for connection in list(session._subscribed_connections):
                connection._socket.close()
        self._server.unlisten()
        # A browser would send its request for the next app on this port down a socket that nobody reads any more.
        await self._server._http.close_all_connections()
        self._server.io_loop.call_later(0.1, self._server.io_loop.stop)
