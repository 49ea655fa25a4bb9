"""`lcviz` and `lcviz serve`: the app."""

import contextlib
import os
import socket
from argparse import Namespace

from lcviz.app.server import serve
from lcviz_core.errors import InputError

_USUAL_PORT = 5006
_ANY_FREE_PORT = 0


def run(arguments: Namespace) -> None:
    """Serve until interrupted."""
    port = arguments.port
    try:
        if port is None:
            port = _ANY_FREE_PORT
            with contextlib.suppress(OSError):
                port = _checked(_USUAL_PORT, arguments.address)
        _checked(port, arguments.address)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        raise InputError(
            f"Cannot listen on {arguments.address}, port {port}: {cause}. Choose another --port or --address."
        ) from error
    serve(port=port, address=arguments.address, show=arguments.show)


def _checked(port: int, address: str) -> int:
    """Listen for a moment, to fail with one line now rather than with a traceback later."""
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    with socket.create_server((address, port), family=family):
        return port
