"""In plain words, how a sample departs from log-concavity."""

from collections.abc import Sequence

from lcviz.data.errors import quoted
from lcviz_core.inference.shape import Departure


def shape_words(found: Sequence[Departure], names: Sequence[str]) -> str:
    """For example "not log-concave: two peaks in 'waiting'". Plain text."""
    if not found:
        return "no sign that it is not log-concave"
    places = ["" if each.column is None or len(names) == 1 else f" in {quoted(names[each.column])}" for each in found]
    return "not log-concave: " + ", and ".join(each.kind + place for each, place in zip(found, places, strict=True))
