"""An error in words for the visitor."""

import logging

from lcviz_core.errors import InputError

_log = logging.getLogger(__name__)


def explain(error: Exception) -> str:
    """Only the unexpected ones go to the server's log."""
    if isinstance(error, MemoryError):
        return "The server ran out of memory. Try fewer points."
    if isinstance(error, InputError):
        return str(error)
    _log.error("Background work failed", exc_info=error)
    return f"The computation failed ({type(error).__name__}). Your data is unchanged; the server's log has the details."
