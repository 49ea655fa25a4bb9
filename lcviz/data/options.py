"""The choices that settle how a file is read."""

from dataclasses import dataclass

DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. Whatever is None is worked out from the file itself."""

    encoding: str | None = None
    delimiter: str | None = None  # one character; " " stands for any run of blanks
    decimal: str | None = None  # "." or ","; the other one then groups thousands
    header: bool | None = None
    skip_rows: int | None = None  # lines above the table
    skip_footer: int | None = None  # rows of summaries or notes at its end; 0 keeps every row
    sheet: str | None = None  # a sheet of a workbook, an array in a .npz or .mat file, or an object of R
    missing: tuple[str, ...] = ()  # further spellings of a missing value
    keep_codes: bool = False  # whether codes for a missing value, such as -999, and angles stay as they are
    reshape: bool | None = None  # whether a long or transposed table is turned into one with a row for each sample
    compensate: bool = True  # whether an FCS file's own spillover matrix is applied
    cofactor: float | None = None  # of the asinh of an FCS file's fluorescence channels
