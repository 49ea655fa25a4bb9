"""What has been worked out from one table, so that going back to earlier choices costs nothing."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Result = TypeVar("Result")

_MOST_RESULTS = 48


class Results:
    """Each result is kept under the choices that it depends on. Any thread may use it."""

    def __init__(self) -> None:
        self._recent: OrderedDict[Hashable, Any] = OrderedDict()
        # Results from a file are never dropped: another release might not arrive at the same ones.
        self.saved: dict[Hashable, Any] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if key in self._recent:
                self._recent.move_to_end(key)
            return self.saved.get(key, self._recent.get(key))

    def put(self, key: Hashable, result: Any) -> None:
        with self._lock:
            self._recent[key] = result
            self._recent.move_to_end(key)
            if len(self._recent) > _MOST_RESULTS:
                self._recent.popitem(last=False)

    def remembered(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        if (result := self.get(key)) is None:
            result = compute()
            self.put(key, result)
        return result
