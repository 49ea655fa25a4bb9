"""From bytes to lines of text, whatever the encoding and the line ends."""

import codecs
import io
import re
from collections.abc import Iterator

from lcviz.data.errors import TableError, quoted
from lcviz.data.limits import MEGABYTE

WINDOWS = "windows-1252"
_MARKS = {  # UTF-32 comes first, because its mark starts like that of UTF-16.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BYTES_PEEKED = 4096
_LONGEST_LINE = 4 * MEGABYTE
_CONTROL_CHARACTER = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
# Western words have an accent here and there. Other scripts have runs of such bytes, or bytes that Windows-1252 lacks.
_OTHER_SCRIPT = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|[\x81-\x9f][\x80-\xff]{2}|[\x81\x8d\x8f\x90\x9d]|(\x83.){2}")
FALLBACK = "lcviz-windows-1252"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """A file that was edited on two systems is UTF-8 but for a letter or two."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode(WINDOWS, "replace"), error.end


codecs.register_error(FALLBACK, _as_windows_1252)


def detect_encoding(content: bytes) -> str:
    """The encoding that the file marks; else UTF-16 by its zeros, UTF-8 where that fits, or Windows-1252."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:_BYTES_PEEKED]
    even_zeros, odd_zeros = start[0::2].count(0), start[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(start) / 4:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    if len(_CONTROL_CHARACTER.findall(start)) > len(start) / 50:
        raise TableError(
            "This is not a table that lcviz reads: CSV or other text, a workbook, Parquet, a file of R, Stata, "
            "SPSS, SAS, MATLAB or NumPy, or an FCS file."
        )
    for offset in range(0, len(content), MEGABYTE):
        block = content[offset : offset + MEGABYTE + 3]  # The overlap keeps a letter on the border whole.
        if not block.isascii():
            return WINDOWS if block.decode("utf-8", "ignore").isascii() else "utf-8"
    return "utf-8"


def check_western(header: bytes) -> None:
    """Refuse a line that is neither UTF-8 nor likely to be Windows-1252, since its names would be garbled."""
    if _OTHER_SCRIPT.search(header) and "\ufffd" in header.decode("utf-8", "replace"):
        raise TableError(
            "The file is neither UTF-8 nor Western European text: its header would come out as "
            f"{quoted(header.decode(WINDOWS, 'replace'))}. Set its encoding, such as shift-jis, gbk or windows-1251.",
            option="encoding",
        )


def lines(content: bytes, encoding: str, *, is_guess: bool) -> Iterator[str]:
    """The lines, decoded one at a time, without the marks and padding that are no part of any cell."""
    errors = FALLBACK if is_guess and encoding in ("utf-8", WINDOWS) else "strict"
    try:
        text = io.TextIOWrapper(io.BytesIO(content), encoding, errors)
    except (LookupError, ValueError) as error:
        raise TableError(f"There is no text encoding {quoted(encoding)}.", option="encoding") from error
    try:
        while line := text.readline(_LONGEST_LINE):
            if len(line) == _LONGEST_LINE:
                raise TableError(f"A line is over the limit of {_LONGEST_LINE // MEGABYTE} MB. Is this a table?")
            yield line.replace("\0", "").lstrip("\ufeff\x1a")
    except UnicodeError as error:
        raise TableError(f"The file is not valid {encoding} text.", option="encoding") from error
