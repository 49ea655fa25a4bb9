"""How a missing value is spelled, among numbers and among labels."""

import re
from collections.abc import Collection

_MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "n.a", "nan", "-nan", "null", "none", "nil", "missing", "<na>", "nat", "\\n"}
    | {".", "..", "...", "…", ":", "?", "-", "--", "---", "–", "—", "[x]", "[c]", "[z]"}
    | {"#n/a", "#na", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
)
ALSO_CLASSES = re.compile(r"[Nn]one|NONE|[Nn]il|NIL|[Nn]ull|Na|Nan|Nat")  # No treatment, a genotype, sodium, names
_CODE = re.compile(r"[A-Z]{2,6}")
_ANSWERS = frozenset({"YES", "NO", "TRUE", "FALSE"})


def missing_spellings(extra: tuple[str, ...]) -> frozenset[str]:
    """Every spelling of a missing value, in lower case."""
    return _MISSING | {spelling.strip().lower() for spelling in extra}


def missing_labels(labels: Collection[str], extra: tuple[str, ...]) -> set[str]:
    """Of a column's distinct labels. A spelling that fits in with the others is a class, unless it is in `extra`."""
    spellings, asked = missing_spellings(extra), {spelling.strip().lower() for spelling in extra}
    found = {label for label in labels if label.lower() in spellings}
    others = [label for label in labels if label not in found]
    classes = set(filter(ALSO_CLASSES.fullmatch, found))
    if any(label.startswith("+") for label in others):
        classes |= {"-", "--", "---", "–"}
    if others and all(_CODE.fullmatch(label) and label not in _ANSWERS for label in others):
        classes.add("NA")  # North America, or Namibia
    return {label for label in found if label not in classes or label.lower() in asked}
