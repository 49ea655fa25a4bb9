"""A picture for a page that is passed on. It holds only what it shows."""

from collections.abc import Iterable
from typing import Any

from lcviz.app.wire.packing import pack, unpack
from lcviz.app.wire.records import Options


def shareable(options: Options, records: Iterable[bytes], names_rows: bool = False) -> tuple[Options, list[bytes]]:
    """Without the rows' labels, without their names unless those are asked for, and without hidden layers."""
    hidden = set() if options.get("errors") else {"wrong"}
    if not options.get("loadings"):
        hidden.add("loadings")
    if not options.get("gaussian"):
        hidden.add("rival")

    def cleaned(record: Any) -> Any:
        if not isinstance(record, dict):
            return record
        kept = {name: cleaned(value) for name, value in record.items() if name not in hidden}
        if "points" in kept and "tips" in kept:
            kept["tips"] = {name: cells for name, cells in kept["tips"].items() if names_rows and name != "label"}
        return kept

    return cleaned(options), [pack(cleaned(unpack(record))) for record in records]
