"""What the app needs of its server, and Bokeh and Panel have no setting for."""

import asyncio
import functools
import ipaddress
import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import panel as pn
from bokeh.server.server import Server
from bokeh.server.views.ws import WSHandler
from bokeh.settings import settings
from panel.io.server import DocHandler

_WAYS_TO_INVITE_OTHERS = ("address", "allow_websocket_origin", "unix_socket")
# A visitor's later answers take about half as long as their page. The limit, in seconds, is for the very first page.
_PAUSE_SHARE, _LONGEST_PAUSE = 0.5, 0.25


def _around(owner: type, name: str) -> Callable[[Callable[..., Any]], None]:
    """Replace a method by a function that gets the original first."""

    def replace(function: Callable[..., Any]) -> None:
        original = getattr(owner, name)
        setattr(owner, name, functools.wraps(original)(lambda *given, **named: function(original, *given, **named)))

    return replace


@functools.cache
def guard_panel_serve() -> None:
    """Left to itself, `panel serve` listens on every network, and takes a missing file's name as the password."""

    @_around(Server, "__init__")
    def _(make_server: Callable[..., None], *arguments: Any, **options: Any) -> None:
        if not (any(map(options.get, _WAYS_TO_INVITE_OTHERS)) or settings.allowed_ws_origin()):
            options["address"] = "localhost"
        if isinstance(name := pn.config.basic_auth, str) and (name.lower().endswith(".json") or Path(name).is_file()):
            pn.config.basic_auth = _passwords_in(Path(name))  # type: ignore[misc]  # Panel sets it in __setattr__.
        make_server(*arguments, **options)


def _passwords_in(path: Path) -> dict[str, str]:
    try:
        return dict(json.loads(path.read_bytes()))  # From bytes, JSON copes with a byte-order mark and with UTF-16.
    except (OSError, ValueError, TypeError) as error:
        raise SystemExit(f"Cannot read names and passwords from {path}: {error}") from error


@functools.cache
def tune_handlers() -> None:
    @_around(WSHandler, "open")
    def _(open_socket: Callable[..., Any], handler: WSHandler, *arguments: Any, **options: Any) -> Any:
        # A message is several small writes. With Nagle's algorithm, all but the first would wait about 40 ms.
        handler.set_nodelay(True)
        return open_socket(handler, *arguments, **options)

    @_around(DocHandler, "prepare")
    def _(prepare: Callable[..., Any], handler: Any) -> Any:
        # Under /lcviz/, the page's relative addresses would lead nowhere.
        request = handler.request
        if request.path.endswith("/") and request.path != f"{handler.application.prefix}/":
            return handler.redirect(f"../{request.path.split('/')[-2]}{'?' * bool(request.query)}{request.query}")
        return prepare(handler)


@functools.cache
def take_new_visitors_in_turn() -> None:
    """Building a page blocks the server, and a visitor needs several more answers before their run plays. In a crowd,
    each of those would wait behind other pages. So a pause follows every page, in which only such answers are given.
    """
    turn = asyncio.Lock()

    @_around(DocHandler, "get")
    async def _(get_page: Callable[..., Any], *arguments: Any, **options: Any) -> None:
        await turn.acquire()
        began = time.monotonic()
        try:
            if (answer := get_page(*arguments, **options)) is not None:  # Otherwise it went to the login.
                await answer
        finally:
            pause = min(_PAUSE_SHARE * (time.monotonic() - began), _LONGEST_PAUSE)
            asyncio.get_running_loop().call_later(pause, turn.release)


@functools.cache
def admit_pages_of_own_addresses() -> None:
    """A page that came from this server by one of its IP addresses may connect, whichever address that is.

    No list can name them all, since a container or a router may add one. A foreign site cannot have such an origin.
    """

    @_around(WSHandler, "check_origin")
    def _(is_listed: Callable[..., bool], handler: WSHandler, origin: str) -> bool:
        return is_own_address(origin, handler.request.host) or is_listed(handler, origin)


def is_own_address(origin: str, host: str) -> bool:
    try:
        ipaddress.ip_address(urlsplit(origin).hostname or "")
    except ValueError:
        return False
    return urlsplit(origin).netloc == host
