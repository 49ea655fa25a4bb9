"""Gives `panel serve lcviz` what our own server has."""

import functools
import json
import os
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn
import panel.auth
from bokeh.server.server import Server
from panel.command.serve import Serve
from panel.io.resources import LOCAL_DIST

from lcviz.app.host.compression import compress_responses
from lcviz.app.host.host_header import refuse_other_names
from lcviz.app.host.patching import around
from lcviz.app.host.sockets import share_sockets

# Unless they are given a font, the login and error pages of Panel 1.12 fetch one from Google.
_SYSTEM_FONT = json.dumps({"theme_config": {"typography": {"fontFamily": "system-ui, sans-serif"}}})
_REMEDY = (
    '--basic-auth and PANEL_BASIC_AUTH take the name of a JSON file such as {"ada": "a long phrase"}, and never a '
    "password. For one password for everybody, put one name in that file, or run `lcviz class`."
)


@functools.cache
def guard_panel_serve() -> None:
    """Left to itself, `panel serve` listens on every network, and takes a missing file's name as the password."""

    @around(Serve, "customize_kwargs")
    def _(customize: Callable[..., Any], command: Serve, arguments: Namespace, options: dict[str, Any]) -> Any:
        options = customize(command, arguments, options)
        os.environ.setdefault("PANEL_PAGE_CONFIG", vars(arguments).get("page_config") or _SYSTEM_FONT)
        # Panel's own copy of the environment variable is in lower case, which would name another file.
        given = os.environ.get("PANEL_BASIC_AUTH") if arguments.basic_auth is None else arguments.basic_auth
        if given is not None:
            pn.config.basic_auth = passwords(given)  # type: ignore[misc]  # Panel has __setattr__.
        return options

    @around(Server, "__init__")
    def _(make_server: Callable[..., None], server: Server, *arguments: Any, **options: Any) -> None:
        if not (options.get("address") or options.get("unix_socket")):
            options["address"] = "localhost"
        make_server(server, *arguments, **options)
        vars(panel.auth)["CDN_DIST"] = f"{server.prefix}/{LOCAL_DIST}"  # For the logo on the login page
        compress_responses(server._tornado)
        refuse_other_names(server._tornado)
        share_sockets(server)


def passwords(file: str) -> dict[str, str]:
    """Each user's password. The value is always a file's name, since a password cannot be told from a mistyped one."""
    refusal = f"Cannot read names and passwords from {file!r}"
    try:
        users = json.loads(Path(file).read_bytes())  # From bytes, JSON copes with a byte-order mark and UTF-16.
    except OSError as error:
        raise SystemExit(f"{refusal}: {error.strerror}. {_REMEDY}") from error
    except ValueError as error:
        raise SystemExit(f"{refusal}: it is not JSON ({error}). {_REMEDY}") from error
    if not (isinstance(users, dict) and users and all(isinstance(word, str) and word for word in users.values())):
        raise SystemExit(f"{refusal}: it must give each name a password, in quotes and not empty. {_REMEDY}")
    return users
