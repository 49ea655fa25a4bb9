"""Uploading and pasting. The bytes arrive exactly as they are in the file, whatever its encoding."""

import base64
from typing import Any

from lcviz.app.state.data_upload import Upload
from lcviz.app.state.memo import memo_of, restore
from lcviz.app.state.runner import explain
from lcviz.app.state.session import Session
from lcviz.app.state.watching import watch
from lcviz.app.views.components import Component
from lcviz.estimators.loading import is_saved_model


class FileDrop:
    """The browser sends one chunk for each request, so an upload never swamps the connection or the server.

    It also keeps the file, with a memo of what the user made of it, and sends both again after a reload.
    """

    def __init__(self, session: Session) -> None:
        self._session, data = session, session.data
        self._upload: Upload | None = None
        self._number, self._memo = 0, ""
        self.view = Component("file_drop", "", self._take)
        followed = (
            data.param.source,
            data.param.file,
            data.param.selection,
            data.param.model,
            session.param.cluster_memo,
        )
        watch(
            lambda: self.view.set_props(
                isShown=data.source == "file", memo=memo_of(session), hasModel=data.model is not None
            ),
            *followed,
        )

    def _take(self, message: Any) -> None:
        try:
            match message:
                case {"number": int() as number, "name": str() as name, "size": int() as size} if size >= 0:
                    self._number, self._upload, self._memo = number, Upload(name, size), str(message.get("memo", ""))
                case {"number": self._number, "chunk": str() as chunk} if self._upload is not None:
                    self._upload.add(base64.b64decode(chunk, validate=True))
                case {"cancel": True}:
                    self._upload = None
                    return
                case _:
                    return
        except ValueError as error:
            self._upload = None
            self._session.data.param.update(source="file")
            self._session.data.error = explain(error)
        self._go_on(message["number"])

    def _go_on(self, number: int) -> None:
        upload = self._upload
        if upload is not None and not upload.is_complete:
            self.view.send({"number": number, "from": upload.received})
            return
        self._upload = None
        if upload is None:
            self.view.send({"number": number})
            return
        content = upload.content()
        self.view.send({"number": number, "kind": "model" if is_saved_model(content) else "table"})
        restore(self._session, content, upload.name, self._memo)
