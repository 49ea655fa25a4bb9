"""The app on a table from Python, in a notebook or from a script."""

import atexit
import contextlib
import html
import os
import secrets
import sys
import tempfile
import threading
import time
import webbrowser
from numbers import Integral
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import pandas as pd

from lcviz.analysis.public import ClusterAnalysis, analysis_of
from lcviz.app.host.background import BackgroundServer
from lcviz.app.host.server import free_port, why_not_listening
from lcviz.app.host.visit import Visit
from lcviz.app.page import page_of
from lcviz.app.runtime.changes import use_analysis
from lcviz.app.runtime.link_following import follow_page
from lcviz.app.runtime.session import Session
from lcviz.app.tabs.displays import new_session
from lcviz.estimators.mixture import LogConcaveMixture
from lcviz_core.errors import InputError

_RELOAD_SECONDS = 4  # A page that is gone for longer has been closed.
_LIMIT = (
    "It opens only on the computer that runs Python, or through a forwarded port: "
    "not from a hosted notebook, such as Colab or JupyterHub."
)
_running: dict[int, "Explorer"] = {}  # By port


class Explorer:
    """The app on one table. In a notebook it shows itself."""

    def __init__(self, frame: Any, port: int | None, height: int) -> None:
        if port is not None and not (isinstance(port, Integral) and 0 <= port < 2**16):
            raise InputError(f"port={port!r} is no port. Give a whole number up to 65535, or leave it out.")
        self._analysis, self._height = analysis_of(frame), height  # As the last page left it
        self._result: ClusterAnalysis | None = None
        self._open_pages, self._changed_at = 0, float("inf")
        self._redirect: Path | None = None  # The file by which a browser was sent here
        self._port = int(port or free_port())
        if self._port in _running:  # As when a notebook's cell is run again
            _running[self._port].close()
        # Only this computer can connect, and only a program that knows this path.
        prefix = f"/{secrets.token_urlsafe(24)}"
        self.url = f"http://localhost:{self._port}{prefix}/"
        try:
            self._server = BackgroundServer(lambda: self._page(), self._port, prefix)
        except OSError as error:
            raise InputError(
                f"Cannot listen on port {self._port}: {why_not_listening(error)}. "
                "Choose another port, or leave it out to get a free one."
            ) from error
        _running[self._port] = self

    @property
    def analysis(self) -> ClusterAnalysis | None:
        """What the Cluster tab last showed of this table, as from `lcviz.analyse`. None before its first result."""
        return self._result

    @property
    def model(self) -> LogConcaveMixture | None:
        """Its mixture, with the `projection_` that leads to it from the table."""
        return None if self._result is None else self._result.model

    @property
    def labels(self) -> pd.Series | None:
        """Each row's cluster under `model`, numbered from 0 as by `predict`; -1 for a row that was left out."""
        return None if self._result is None else self._result.labels

    def wait(self) -> None:
        """Return when the page has been opened and closed again, or on Ctrl-C."""
        with contextlib.suppress(KeyboardInterrupt):
            while self._server.is_running and (
                self._open_pages or time.monotonic() < self._changed_at + _RELOAD_SECONDS
            ):
                time.sleep(0.2)

    def close(self) -> None:
        """Stop the app. `model` and `labels` stay."""
        self._remove_redirect()
        self._server.close()
        if _running.get(self._port) is self:
            del _running[self._port]

    def _repr_html_(self) -> str:
        if not self._server.is_running:
            return "<p>This lcviz app has been closed.</p>"
        style = f"width: 100%; height: {self._height}px; border: 0"
        return (
            f'<iframe src="{self.url}" title="lcviz" style="{style}" allow="clipboard-write"></iframe>'
            f'<p>lcviz is at <a href="{self.url}" target="_blank">{self.url}</a>. {_LIMIT}</p>'
        )

    def __repr__(self) -> str:
        """For consoles that show no HTML."""
        return f"lcviz is at {self.url}. {_LIMIT}" if self._server.is_running else "This lcviz app has been closed."

    def _open_browser(self) -> None:
        self._redirect = _private_redirect(self.url)
        if self._redirect is not None:
            atexit.register(self._remove_redirect)
            threading.Thread(target=webbrowser.open, args=[self._redirect.as_uri()], daemon=True).start()

    def _remove_redirect(self) -> None:
        if self._redirect is not None:
            with contextlib.suppress(OSError):
                self._redirect.unlink()

    def _page(self) -> Any:
        """A new page is as the last one was."""
        self._remove_redirect()
        visit, session = Visit(), new_session()
        follow_page(session, urlencode({"tab": "cluster"} | visit.arguments))
        use_analysis(session.editor, self._analysis)
        session.param.watch(lambda _: self._take_result(session), "clustered")
        self._count_pages(+1)
        session.on_close(lambda: self._count_pages(-1))
        return page_of(visit, session)

    def _take_result(self, session: Session) -> None:
        analysis, result = session.clustered
        if analysis.table is self._analysis.table:
            self._analysis, self._result = analysis, ClusterAnalysis(analysis, result)

    def _count_pages(self, change: int) -> None:
        self._open_pages, self._changed_at = self._open_pages + change, time.monotonic()


def explore(
    frame: Any, *, block: bool | None = None, show: bool = True, port: int | None = None, height: int = 720
) -> Explorer:
    """Open the app on a table, to cluster it by hand and take the result back.

    The app runs inside this Python process. It listens on this computer only, under a secret address, which it
    prints. So it cannot be used from a hosted notebook, such as Colab or JupyterHub.

    Parameters
    ----------
    frame : pandas or polars DataFrame
        Or an analysis from `analyse` or `load`, to go on with it.
    block : bool, optional
        Whether to wait until the page is closed. By default a script waits, and a notebook or a prompt does not.
    show : bool, default=True
        Whether to open a browser. In a notebook, the app appears where the result is displayed instead.
    port : int, optional
        By default any free one. Give one to forward it from a remote kernel. An earlier app of this process on that
        port is closed, and keeps its result.
    height : int, default=720
        Of the app in a notebook, in pixels.

    Returns
    -------
    Explorer
        Its `analysis`, `model` and `labels` follow the Cluster tab. It also has `url`, `wait()` and `close()`.

    Examples
    --------
    >>> import lcviz, pandas as pd
    >>> app = lcviz.explore(pd.DataFrame({"mass": [1, 2, 4, 20, 21, 23]}), block=False, show=False)
    >>> app.url.startswith("http://localhost"), app.model
    (True, None)
    >>> app.close()
    """
    explorer, has_kernel = Explorer(frame, port, height), "ipykernel" in sys.modules
    is_notebook = has_kernel and "spyder_kernels" not in sys.modules  # Spyder's console cannot show a page.
    print(f"lcviz is at {explorer.url}", file=sys.stdout if has_kernel else sys.stderr)
    if show and not is_notebook:
        explorer._open_browser()
    is_interactive = has_kernel or hasattr(sys, "ps1") or bool(sys.flags.interactive)
    if block or (block is None and not is_interactive):
        explorer.wait()
        explorer.close()
    return explorer


def _private_redirect(url: str) -> Path | None:
    """A page that leads to `url`, and that only this user can read. Anyone can read a browser's command line.

    A browser from a snap sees neither the temporary folder nor hidden files, so the home folder comes first.
    """
    for folder in (os.path.expanduser("~"), None):
        with (
            contextlib.suppress(OSError),
            tempfile.NamedTemporaryFile("w", prefix="open-lcviz-", suffix=".html", dir=folder, delete=False) as page,
        ):
            page.write(f'<meta http-equiv="refresh" content="0; url={html.escape(url)}">')
            return Path(page.name)
    return None
