"""Uploading and pasting. The bytes arrive exactly as they are in the file, whatever its encoding."""

import base64
from typing import Any, ClassVar

from panel.custom import JSComponent

from lcviz.app.state.data import DataState
from lcviz.app.state.data_upload import Upload
from lcviz.app.state.runner import explain
from lcviz.app.views.components import BROWSER, STYLES
from lcviz.app.views.sidebar.parts import DATA_STYLES, WIDE


class FileDrop(JSComponent):
    """The browser sends one chunk for each request, so an upload never swamps the connection or the server.

    Panel's own widgets decode text in the browser, and check the size only there.
    """

    _esm = BROWSER / "file_drop.js"
    _stylesheets: ClassVar = [STYLES, DATA_STYLES]

    def __init__(self, data: DataState) -> None:
        super().__init__(**WIDE)
        self._data = data
        self._upload: Upload | None = None
        self._number = 0

    def _handle_msg(self, data: Any) -> None:
        try:
            match data:
                case {"number": int() as number, "name": str() as name, "size": int() as size} if size >= 0:
                    self._number, self._upload = number, Upload(name, size)
                case {"number": self._number, "chunk": str() as chunk} if self._upload is not None:
                    self._upload.add(base64.b64decode(chunk, validate=True))
                case {"cancel": True}:
                    self._upload = None
                    return
                case _:
                    return
        except ValueError as error:
            self._upload, self._data.error = None, explain(error)
        self._go_on(data["number"])

    def _go_on(self, number: int) -> None:
        upload = self._upload
        if upload is not None and not upload.is_complete:
            self._send_msg({"number": number, "from": upload.received})
            return
        self._upload = None
        self._send_msg({"number": number})
        if upload is not None:
            self._data.open_file(upload.content(), upload.name)
