"""The files that a visitor has sent, and the tables and models that were made from them."""

import hashlib
import io
from collections.abc import Collection
from dataclasses import replace
from functools import cache
from typing import Any

from lcviz.analysis.opening import first_analysis, holds_an_analysis, open_content
from lcviz.analysis.saved import Saved
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.origins import Drawn, Example, Generated, Origin, Uploaded
from lcviz.data.errors import quoted
from lcviz.estimators.loading import load_model
from lcviz_core.errors import InputError

_TABLES_OF_A_KIND = 2  # So that one Undo needs no reading
FROM_PYTHON = Uploaded("DataFrame", "")


class Store:
    """Reading takes time, so it may be done on any thread. A value here is replaced whole, and never changed."""

    def __init__(self) -> None:
        self._files: dict[str, bytes] = {}
        self._opened: dict[Origin, Saved] = {}
        self._model: tuple[Uploaded, Any] | None = None
        self.from_python: Analysis | None = None

    def add(self, content: bytes) -> str:
        """Returns the file's digest."""
        self._files[digest := hashlib.sha256(content).hexdigest()] = content
        return digest

    def keep_only(self, digests: Collection[str]) -> None:
        self._files = {digest: content for digest, content in self._files.items() if digest in digests}

    def has(self, file: Uploaded) -> bool:
        return file.digest in self._files or (file == FROM_PYTHON and self.from_python is not None)

    def size_of(self, origin: Origin) -> int:
        return len(self._files.get(origin.digest, b"")) if isinstance(origin, Uploaded) else 0

    def can_be_read_again(self, file: Uploaded) -> bool:
        return file.digest in self._files and not holds_an_analysis(self._files[file.digest], file.name)

    def is_open(self, origin: Origin, model: Uploaded | None) -> bool:
        """Whether `open` and `model` have no file to read."""
        has_table = not isinstance(origin, Uploaded) or origin in self._opened or origin == FROM_PYTHON
        return has_table and (model is None or (self._model is not None and self._model[0] == model))

    def open(self, origin: Origin) -> Saved:
        """With its first choices, or those that were saved with it."""
        if origin == FROM_PYTHON and self.from_python is not None:
            return Saved(self.from_python)
        if (opened := self._opened.get(origin)) is None:
            if isinstance(origin, Uploaded):
                opened = open_content(self._content(origin), origin.name, origin.options, not origin.is_pasted)
            else:
                opened = Saved(_example(origin) if isinstance(origin, Example) else _sample(origin))
        alike = [each for each in self._opened if each.kind == origin.kind and each != origin]
        dropped = [origin, *alike[: 1 - _TABLES_OF_A_KIND]]
        self._opened = {each: known for each, known in self._opened.items() if each not in dropped} | {origin: opened}
        return opened

    def model(self, file: Uploaded | None) -> Any:
        """From a saved mixture, or from an analysis that was saved while one was open."""
        if file is None:
            return None
        if (known := self._model) is None or known[0] != file:
            self._model = known = (file, self._read_model(file))
        return known[1]

    def _read_model(self, file: Uploaded) -> Any:
        if not self.can_be_read_again(file):
            return self.open(file).analysis.applied
        model = load_model(io.BytesIO(self._content(file)))
        if not hasattr(model, "n_components_"):
            raise InputError("The app opens saved mixtures and analyses. Apply this model with `lcviz score`.")
        return model

    def _content(self, file: Uploaded) -> bytes:
        if (content := self._files.get(file.digest)) is None:
            raise InputError(f"{quoted(file.name)} is no longer kept. Load it again, and your work on it comes back.")
        return content


@cache
def _example(origin: Example) -> Analysis:
    """All visitors share it, and so its view is found only once."""
    return first_analysis(origin.table())


def _sample(origin: Generated | Drawn) -> Analysis:
    """Generated and drawn points are shown where they lie."""
    first = first_analysis(origin.table())
    return first.changed(selection=replace(first.choices.selection, components=None))
