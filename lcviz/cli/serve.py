"""`lcviz` and `lcviz serve`: the app. `lcviz class`: the same for a room, behind a password."""

import contextlib
import socket
import sys
from argparse import Namespace

import segno

from lcviz.app.host.classroom import class_options, class_urls, new_password
from lcviz.app.host.server import free_port, local_url, why_not_listening
from lcviz.app.serving import serve
from lcviz_core.errors import InputError

_USUAL_PORT = 5006


def run(arguments: Namespace) -> None:
    """Serve until interrupted."""
    address, port = arguments.address, _usable_port(arguments.port, arguments.address)
    if arguments.command == "serve":
        print(f"lcviz is at {local_url(address, port)} until you press Ctrl-C.", flush=True)
        serve(port, address, arguments.show)
        return
    password = new_password() if arguments.password is None else arguments.password.strip()
    if not password:
        raise InputError("The password is empty. Give another, or leave out --password to get one.")
    url, *others = urls = class_urls(address, port)
    _print_code(url)
    print(f"Address:  {url}", *(f"      or  {other}" for other in others), f"Password: {password}", sep="\n")
    print(f"For the projector: {local_url(address, port)}join. Ctrl-C ends the class.", flush=True)
    serve(port, address, arguments.show, "join", **class_options(password, urls))


def _print_code(url: str) -> None:
    """In half blocks, or in colours where the terminal's code page has none."""
    try:
        "▀▄█".encode(sys.stdout.encoding or "ascii")
    except UnicodeEncodeError:
        segno.make(url, micro=False).terminal(sys.stdout)
    else:
        segno.make(url, micro=False).terminal(sys.stdout, compact=True)


def _usable_port(wanted: int | None, address: str) -> int:
    if wanted is None:
        with contextlib.suppress(OSError):
            return _checked(_USUAL_PORT, address)
    try:
        return _checked(wanted or free_port(), address)
    except OSError as error:
        cause = why_not_listening(error)
        raise InputError(
            f"Cannot listen on {address}, port {wanted or 0}: {cause}. Choose another --port or --address."
        ) from error


def _checked(port: int, address: str) -> int:
    """Listen for a moment, to fail with one line now rather than with a traceback later."""
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    with socket.create_server((address, port), family=family):
        return port
