"""Changes to the handlers of pages and sockets."""

import asyncio
import functools
import time
from collections.abc import Callable
from typing import Any
from urllib.parse import urlunsplit

from bokeh.server.views.ws import WSHandler
from panel.io.server import DocHandler

from lcviz.app.host.patching import around

# A visitor's later answers take about half as long as their page. The limit, in seconds, is for the very first page.
_PAUSE_SHARE, _LONGEST_PAUSE = 0.5, 0.25


@functools.cache
def tune_handlers() -> None:
    @around(WSHandler, "open")
    def _(open_socket: Callable[..., Any], handler: WSHandler, *arguments: Any, **options: Any) -> Any:
        # A message is several small writes. With Nagle's algorithm, all but the first would wait about 40 ms.
        handler.set_nodelay(True)
        return open_socket(handler, *arguments, **options)

    @around(DocHandler, "prepare")
    def _(prepare: Callable[..., Any], handler: Any) -> Any:
        # Under /lcviz/, the page's relative addresses would lead nowhere.
        request = handler.request
        if request.path.endswith("/") and request.path != f"{handler.application.prefix}/":
            return handler.redirect(urlunsplit(("", "", f"../{request.path.split('/')[-2]}", request.query, "")))
        return prepare(handler)


@functools.cache
def take_new_visitors_in_turn() -> None:
    """Building a page blocks the server, and a visitor needs several more answers before their run plays. In a crowd,
    each of those would wait behind other pages. So a pause follows every page, in which only such answers are given.
    """
    turn = asyncio.Lock()

    @around(DocHandler, "get")
    async def _(get_page: Callable[..., Any], *arguments: Any, **options: Any) -> None:
        await turn.acquire()
        began = time.monotonic()
        try:
            if (answer := get_page(*arguments, **options)) is not None:  # Otherwise it went to the login.
                await answer
        finally:
            pause = min(_PAUSE_SHARE * (time.monotonic() - began), _LONGEST_PAUSE)
            asyncio.get_running_loop().call_later(pause, turn.release)
