"""Uploading and pasting. The bytes arrive exactly as they are in the file, whatever its encoding."""

import base64
from functools import partial
from typing import Any

from lcviz.app.host.components import PageComponent
from lcviz.app.runtime.changes import open_file
from lcviz.app.runtime.failures import explain
from lcviz.app.runtime.link_following import follow_page
from lcviz.app.runtime.memo import MemoWriter, read_memo
from lcviz.app.runtime.watching import watch
from lcviz.app.tabs.sidebar.chunks import Upload
from lcviz.app.tabs.sidebar.state import SidebarState
from lcviz.app.wire.components import FILE_DROP, FileDropProps


class FileDrop:
    """The browser sends one chunk for each request, so an upload never swamps the connection or the server.

    It also keeps the files and a memo of the history. After a reload it sends the files again, and then the memo.
    """

    def __init__(self, state: SidebarState) -> None:
        self._state = state
        self._editor = state.editor
        self._memos = MemoWriter()
        self._upload: Upload | None = None
        self._number = 0
        self._use = ""
        self._brought_back: list[str] = []  # The digests of the files that wait for their memo
        self.view = PageComponent(FILE_DROP, "", self._take)
        watch(self._show, state.param.source, self._editor.param.workspace, self._editor.param.draft)

    def _props(self) -> FileDropProps:
        history = self._editor.history
        digests = list(dict.fromkeys([*history.digests, *(file.digest for file in self._editor.offered.files)]))
        return {"isShown": self._state.source == "file", "memo": self._memos.write(history, digests)}

    def _show(self) -> None:
        self.view.show(props := self._props())
        self._editor.store.keep_only([*props["memo"]["files"], *self._brought_back])

    def _take(self, message: Any) -> None:
        try:
            match message:
                case {"number": int() as number, "name": str() as name, "size": int() as size, "use": str() as use}:
                    self._number = number
                    self._use = use
                    self._upload = Upload(name, max(size, 0))
                case {"number": self._number, "chunk": str() as chunk} if self._upload is not None:
                    self._upload.add(base64.b64decode(chunk, validate=True))
                case {"memo": str() as memo, "place": int() | None as place}:
                    self._restore(memo, place)
                    return
                case {"cancel": True}:
                    self._upload = None
                    return
                case _:
                    return
        except ValueError as error:
            self._upload = None
            self._state.param.update(source="file", complaint=explain(error))
        self._go_on()

    def _go_on(self) -> None:
        upload = self._upload
        number = self._number
        if upload is None:
            self.view.send({"number": number})
        elif not upload.is_complete:
            self.view.send({"number": number, "offset": upload.received})
        elif self._use == "kept":
            self._upload = None
            self._brought_back = [*self._brought_back, self._editor.store.add(upload.content())][-8:]
            self.view.send({"number": number})
        else:
            self._upload = None
            on_page = partial(follow_page, self._state.session)
            file = open_file(self._editor, upload.content(), upload.name, self._use == "pasted", on_page)
            if self._editor.offered.origin == file and self._editor.store.can_be_read_again(file):
                for display in self._state.session.displays.values():  # A saved analysis has its own views.
                    display.follow_origin(file)
            self.view.send({"number": number, "digest": file.digest})

    def _restore(self, memo: str, place: int | None) -> None:
        if (history := read_memo(memo)) is not None:
            self._editor.restore(history, place)
        self._brought_back = []
        self._show()
