"""Keeps out a site whose owner has pointed its name at this computer (DNS rebinding).

To the browser such a page has the server's own origin, so only the Host header gives it away. Tornado refuses the
sockets of all other origins.
"""

import ipaddress
from collections.abc import Callable, Iterable
from typing import Any

from bokeh.server.util import match_host
from bokeh.settings import settings
from tornado.httputil import HTTPServerRequest
from tornado.web import RequestHandler

from lcviz.app.host.patching import around

_REFUSAL = """This lcviz server does not answer to the name in your address bar. Use its IP address instead.

To allow the name, start the server with the environment variable BOKEH_ALLOW_WS_ORIGIN=NAME:PORT,
or give `panel serve` the option --allow-websocket-origin NAME:PORT.
"""


class _Refusal(RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(_REFUSAL)


def refuse_other_names(application: Any) -> None:
    """For every request to this Bokeh application: pages, files and sockets."""
    allowed = [*application.websocket_origins, *settings.allowed_ws_origin()]

    @around(application, "find_handler")
    def _(find: Callable[..., Any], request: HTTPServerRequest, **options: Any) -> Any:
        if is_own_name(request.host_name, allowed):
            return find(request, **options)
        return application.get_handler_delegate(request, _Refusal)


def is_own_name(name: str, origins: Iterable[str]) -> bool:
    """Ports do not count, since forwarding changes them. No other site can have localhost or an IP address as name."""
    try:
        ipaddress.ip_address(name.strip("[]"))
    except ValueError:
        patterns = ["localhost", *(origin.lower().partition(":")[0] for origin in origins)]
        return any(match_host(name.lower().removesuffix("."), pattern) for pattern in patterns)
    return True
