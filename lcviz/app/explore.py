"""The app on a table from Python, in a notebook or from a script."""

import asyncio
import atexit
import contextlib
import copy
import html
import os
import secrets
import sys
import tempfile
import threading
import time
import webbrowser
from concurrent.futures import Future
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
from tornado.ioloop import IOLoop

from lcviz.app.server import free_port, new_server, prepare_handlers
from lcviz.app.state.cluster_settings import ClusterSettings
from lcviz.app.state.link_following import follow_link
from lcviz.app.state.session import Session
from lcviz.app.views.page import arguments_of_the_visit, open_page
from lcviz.data.frames import table_of_frame
from lcviz.estimators.mixture import LogConcaveMixture

_RELOAD_SECONDS = 4  # A page that is gone for longer has been closed.
_LIMIT = (
    "It opens only on the computer that runs Python, or through a forwarded port: "
    "not from a hosted notebook, such as Colab or JupyterHub."
)


class Explorer:
    """The app on one table. In a notebook it shows itself."""

    def __init__(self, frame: Any, port: int | None, height: int) -> None:
        self._table, self._height = table_of_frame(frame, "DataFrame"), height
        self._index = frame.index if isinstance(frame, pd.DataFrame | pd.Series) else None
        self._last: Session | None = None  # The page that last had a result
        self._open_pages, self._changed_at = 0, float("inf")
        self._redirect: Path | None = None  # The file by which a browser was sent here
        # Only this computer can connect, and only a program that knows this path.
        port, prefix = port or free_port(), f"/{secrets.token_urlsafe(24)}"
        self.url = f"http://localhost:{port}{prefix}/"
        started: Future[Any] = Future()
        self._thread = threading.Thread(
            target=self._serve, args=(port, prefix, started), name="lcviz-explore", daemon=True
        )
        self._thread.start()
        self._server = started.result()

    @property
    def model(self) -> LogConcaveMixture | None:
        """The mixture on the Cluster tab, with the `projection_` that leads to it from the table. None before any."""
        if self._last is None:
            return None
        mixture, clustering = self._last.clustered
        model = copy.copy(mixture)
        model.projection_ = clustering.dataset.projection
        return model

    @property
    def labels(self) -> pd.Series | None:
        """Each row's cluster under `model`, numbered from 0 as by `predict`; -1 for a row that was left out."""
        if self._last is None:
            return None
        clustering, labels = self._last.clustered.clustering, np.full(len(self._table.frame), -1)
        labels[clustering.dataset.rows] = clustering.clusters
        return pd.Series(labels, index=self._index, name="cluster")

    def wait(self) -> None:
        """Return when the page has been opened and closed again, or on Ctrl-C."""
        with contextlib.suppress(KeyboardInterrupt):
            while self._thread.is_alive() and (
                self._open_pages or time.monotonic() < self._changed_at + _RELOAD_SECONDS
            ):
                time.sleep(0.2)

    def close(self) -> None:
        """Stop the app. `model` and `labels` stay."""
        self._remove_redirect()
        if self._thread.is_alive():
            self._server.io_loop.add_callback(self._stop)
            self._thread.join()

    def _repr_html_(self) -> str:
        if not self._thread.is_alive():
            return "<p>This lcviz app has been closed.</p>"
        style = f"width: 100%; height: {self._height}px; border: 0"
        return (
            f'<iframe src="{self.url}" title="lcviz" style="{style}" allow="clipboard-write"></iframe>'
            f'<p>lcviz is at <a href="{self.url}" target="_blank">{self.url}</a>. {_LIMIT}</p>'
        )

    def __repr__(self) -> str:
        """For consoles that show no HTML."""
        return f"lcviz is at {self.url}. {_LIMIT}" if self._thread.is_alive() else "This lcviz app has been closed."

    def _open_browser(self) -> None:
        self._redirect = _private_redirect(self.url)
        if self._redirect is not None:
            atexit.register(self._remove_redirect)
            threading.Thread(target=webbrowser.open, args=[self._redirect.as_uri()], daemon=True).start()

    def _remove_redirect(self) -> None:
        if self._redirect is not None:
            with contextlib.suppress(OSError):
                self._redirect.unlink()

    def _serve(self, port: int, prefix: str, started: Future[Any]) -> None:
        asyncio.set_event_loop(asyncio.new_event_loop())
        try:
            prepare_handlers()
            server = new_server(
                lambda: self._page(),
                port,
                "localhost",
                prefix=prefix,
                loop=IOLoop.current(),
                redirect_root=False,
                use_index=False,
            )
            server.start()
        except Exception as error:
            started.set_exception(error)
        else:
            started.set_result(server)
            server.io_loop.start()

    def _stop(self) -> None:
        for session in self._server.get_sessions():
            for connection in list(session._subscribed_connections):
                connection._socket.close()
        self._server.unlisten()
        self._server.io_loop.call_later(0.1, self._server.io_loop.stop)

    def _page(self) -> pn.Template:
        """After a reload it is as the last page was."""
        self._remove_redirect()
        session, last = Session(), self._last
        follow_link(
            session,
            {"tab": "cluster", **{name: text for name, text in arguments_of_the_visit().items() if name != "source"}},
        )
        session.data.use_table(self._table, last.clustered_selection if last else None)
        if last is None:
            session.settings(ClusterSettings).clusters = "auto"
        else:
            session.cluster_memo = last.cluster_memo | {"isPending": True}
        session.param.watch(lambda _: self._take_result(session), "clustered")
        self._count_pages(+1)
        session.on_close(lambda: self._count_pages(-1))
        return open_page(session)

    def _take_result(self, session: Session) -> None:
        if session.clustered.clustering.dataset.table is self._table:
            self._last = session
        elif self._last is session:  # It has moved on to other data.
            self._last = None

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
    block : bool, optional
        Whether to wait until the page is closed. By default a script waits, and a notebook or a prompt does not.
    show : bool, default=True
        Whether to open a browser. In a notebook, the app appears where the result is displayed instead.
    port : int, optional
        By default any free one. Give one to forward it from a remote kernel.
    height : int, default=720
        Of the app in a notebook, in pixels.

    Returns
    -------
    Explorer
        Its `model` and `labels` follow the Cluster tab. It also has `url`, `wait()` and `close()`.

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
