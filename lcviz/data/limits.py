"""How large a table may be. Each limit is checked before the memory is spent."""

from lcviz.data.errors import TableError

MEGABYTE = 2**20
MOST_FILE_BYTES = 200 * MEGABYTE
MOST_UNPACKED_BYTES = 1000 * MEGABYTE
MOST_ROWS = 2_000_000
MOST_COLUMNS = 5_000
MOST_CELLS = 50_000_000


def check_file_size(size: int, most: int | None = None) -> None:
    """Refuse a file of more bytes than the limit."""
    most = most or MOST_FILE_BYTES
    if size > most:
        raise TableError(f"The file is larger than the limit of {most // MEGABYTE:,} MB. Save fewer rows or columns.")


def check_unpacked_size(size: int, most: int = MOST_UNPACKED_BYTES) -> None:
    """Refuse a compressed file that would unpack to too many bytes."""
    if size > most:
        raise TableError(
            f"The file unpacks to {size // MEGABYTE:,} MB, over the limit of {most // MEGABYTE:,} MB for a file "
            "like it. Save only the rows and columns you need, as CSV."
        )


def check_shape(rows: int, columns: int) -> None:
    """Refuse a table with too many rows, columns or cells."""
    if columns > MOST_COLUMNS:
        raise TableError(
            f"The table has more than the limit of {MOST_COLUMNS:,} columns. Save fewer, or transpose it if each "
            "column is one observation."
        )
    if rows > MOST_ROWS:
        raise TableError(f"The table has more than the limit of {MOST_ROWS:,} rows. Save a sample of them.")
    if rows * columns > MOST_CELLS:
        raise TableError(f"The table has more than the limit of {MOST_CELLS:,} cells. Save fewer rows or columns.")
