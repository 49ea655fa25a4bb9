"""A history as text, which the visitor's own browser keeps across a reload. The server keeps nothing."""

import base64
import hashlib
import json
import zlib

from lcviz.app.runtime.history import History
from lcviz.app.runtime.workspace import Workspace
from lcviz.app.wire.components import Memo
from lcviz.data.limits import MEGABYTE
from lcviz.data.plain import from_plain, to_plain

_MOST_TEXT = 2 * MEGABYTE  # Before compression. Steps far from the present one are left out to stay below it.
_MOST_UNPACKED = 32 * MEGABYTE


class MemoWriter:
    """Each edit needs a new memo, so the text of the steps before it is kept."""

    def __init__(self) -> None:
        self._texts: dict[int, tuple[Workspace, str]] = {}

    def write(self, history: History, files: list[str]) -> Memo:
        known = self._texts
        self._texts = {id(step): known.get(id(step)) or (step, json.dumps(to_plain(step))) for step in history.steps}
        texts, place = [self._texts[id(step)][1] for step in history.steps], history.place
        while len(texts) > 1 and sum(map(len, texts)) > _MOST_TEXT:
            texts, place = (texts[1:], place - 1) if 2 * place >= len(texts) else (texts[:-1], place)
        text = f'{{"place": {place}, "steps": [{",".join(texts)}]}}'
        packed = base64.b64encode(zlib.compress(text.encode(), 1)).decode()
        return {
            "text": packed if len(history.steps) > 1 else "",  # Until then, the link has it all.
            "files": files,
            "steps": [hashlib.sha256(step.encode()).hexdigest()[:16] for step in texts],
            "place": place,
        }


def read_memo(memo: str) -> History | None:
    """None if it cannot be used. It has been in the browser, and may come from another release."""
    try:
        text = zlib.decompressobj().decompress(base64.b64decode(memo), _MOST_UNPACKED)
        return from_plain(History, json.loads(text))
    except (ValueError, RecursionError, zlib.error):
        return None
