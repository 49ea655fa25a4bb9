"""gzip for all that is served. Scripts and styles are most of it, and are compressed once for all visitors."""

import functools
import gzip
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tornado.httputil import HTTPServerRequest
from tornado.web import GZipContentEncoding, StaticFileHandler

from lcviz.app.host.patching import around


class _QuickEncoding(GZipContentEncoding):
    GZIP_LEVEL = 1  # For each visitor's page. The usual level takes three times as long, to save a fifth of the bytes.


def compress_responses(application: Any) -> None:
    application.add_transform(_QuickEncoding)  # It leaves alone what already has an encoding.

    @around(application, "find_handler")
    def _(find: Callable[..., Any], request: HTTPServerRequest, **options: Any) -> Any:
        delegate = find(request, **options)
        wants_gzip = "gzip" in request.headers.get("Accept-Encoding", "") and "Range" not in request.headers
        is_static = issubclass(getattr(delegate, "handler_class", object), StaticFileHandler)
        if wants_gzip and is_static and request.path.endswith((".js", ".css")):
            delegate.handler_class = _precompressing(delegate.handler_class)
        return delegate


@functools.cache
def _precompressing(handler: Any) -> type:
    class Precompressing(handler):
        @classmethod
        def get_content(cls, path: str, *_range: int | None) -> bytes:
            return _compressed(path, os.path.getmtime(path))

        def get_content_size(self) -> int:
            return len(self.get_content(self.absolute_path))

        def set_extra_headers(self, path: str) -> None:
            super().set_extra_headers(path)
            self.set_header("Content-Encoding", "gzip")

    return Precompressing


@functools.lru_cache(maxsize=64)
def _compressed(path: str, _modified: float) -> bytes:
    return gzip.compress(Path(path).read_bytes(), compresslevel=6, mtime=0)
