"""What the user has made of their file, as JSON that their own browser keeps beside it. The server keeps nothing."""

import json
from dataclasses import asdict
from typing import Any

from lcviz.app.state.cluster_settings import ClusterSettings
from lcviz.app.state.session import Session
from lcviz.data.options import ReadOptions
from lcviz.data.selection import Selection


def memo_of(session: Session) -> str:
    data = session.data
    if data.source != "file" or data.file is None or data.file.table is None:
        return ""
    return json.dumps(
        {"options": asdict(data.file.options), "selection": asdict(data.selection), "clusters": session.cluster_memo}
    )


def restore(session: Session, content: bytes, name: str, memo: str) -> None:
    """Open a file as a memo says. Without one that can be used, it is a new file."""
    try:
        kept = json.loads(memo)
        options, selection = ReadOptions(**_frozen(kept["options"])), Selection(**_frozen(kept["selection"]))
        clusters = dict(kept["clusters"])
    except (ValueError, TypeError, KeyError, AttributeError):
        settings = session.settings(ClusterSettings)
        session.data.open_file(
            content,
            name,
            on_first_use=lambda: settings.param.update(clusters="auto") if settings.start != "paper" else None,
        )
    else:
        session.param.update(message="", cluster_memo=clusters | {"isPending": True})
        session.data.open_file(content, name, options, selection)


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _frozen(part) for name, part in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
