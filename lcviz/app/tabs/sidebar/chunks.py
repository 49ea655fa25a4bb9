"""A file on its way from the browser."""

from lcviz.analysis.saved import SUFFIX
from lcviz.data.errors import TableError
from lcviz.data.limits import MOST_FILE_BYTES, MOST_UNPACKED_BYTES, check_file_size

_LONGEST_NAME = 120


class Upload:
    """Collects chunks. The browser is not trusted: it may send more than it announced."""

    def __init__(self, name: str, size: int) -> None:
        # An analysis holds more than its table, and whatever was saved must open again.
        check_file_size(size, MOST_UNPACKED_BYTES if name.lower().endswith(SUFFIX) else MOST_FILE_BYTES)
        self.name = "".join(filter(str.isprintable, name[:_LONGEST_NAME])) or "Unnamed file"
        self._size = size
        self._chunks: list[bytes] = []
        self.received = 0

    @property
    def is_complete(self) -> bool:
        """Whether every announced byte has arrived."""
        return self.received == self._size

    def add(self, chunk: bytes) -> None:
        """Take the next chunk."""
        if self.received + len(chunk) > self._size:
            raise TableError("The upload is larger than the browser announced. Try again.")
        self._chunks.append(chunk)
        self.received += len(chunk)

    def content(self) -> bytes:
        """The bytes, exactly as they are in the file."""
        return b"".join(self._chunks)
