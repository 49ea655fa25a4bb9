"""Gives `panel serve lcviz` what our own server has."""

import functools
import json
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn
import panel.auth
from bokeh.server.server import Server
from bokeh.settings import settings
from panel.io.resources import LOCAL_DIST

from lcviz.app.host.compression import compress_responses
from lcviz.app.host.host_header import refuse_other_names
from lcviz.app.host.patching import around

_WAYS_TO_INVITE_OTHERS = ("address", "allow_websocket_origin", "unix_socket")


@functools.cache
def guard_panel_serve() -> None:
    """Left to itself, `panel serve` listens on every network, and takes a missing file's name as the password."""

    @around(Server, "__init__")
    def _(make_server: Callable[..., None], server: Server, *arguments: Any, **options: Any) -> None:
        if not (any(map(options.get, _WAYS_TO_INVITE_OTHERS)) or settings.allowed_ws_origin()):
            options["address"] = "localhost"
        if isinstance(pn.config.basic_auth, str):
            pn.config.basic_auth = passwords(pn.config.basic_auth)  # type: ignore[misc]  # Panel has __setattr__.
        make_server(server, *arguments, **options)
        vars(panel.auth)["CDN_DIST"] = f"{server.prefix}/{LOCAL_DIST}"  # For the logo on the login page
        compress_responses(server._tornado)
        refuse_other_names(server._tornado)


def passwords(given: str) -> dict[str, str] | str:
    """From the value of --basic-auth. That is a password only if it has neither a folder nor a suffix."""
    if not (re.search(r"[/\\]|\.\w+$", given) or Path(given).exists()):
        print("--basic-auth names no file, so its value is the password, for any user name.", file=sys.stderr)
        return given
    try:
        return dict(json.loads(Path(given).read_bytes()))  # From bytes, JSON copes with a byte-order mark and UTF-16.
    except (OSError, ValueError, TypeError) as error:
        raise SystemExit(
            f'Cannot read names and passwords from {given}: {error}. Give a JSON file such as {{"ada": "a phrase"}}.'
        ) from error
