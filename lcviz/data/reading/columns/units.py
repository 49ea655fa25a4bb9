"""The units and currencies that stand beside numbers, and whether a column's cells agree on one."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

# Python's patterns lack Unicode's categories, so the signs are listed. All that are in use lie in the first plane.
CURRENCY_SIGN = f"[{''.join(sign for sign in map(chr, range(0x10000)) if unicodedata.category(sign) == 'Sc')}]"
CURRENCY = (
    rf"[A-Z]{{0,3}}{CURRENCY_SIGN}|USD|EUR|GBP|JPY|CNY|RMB|CHF|CAD|AUD|NZD|INR|BRL|MXN|SEK|NOK|DKK|PLN|CZK|HUF|RUB|TRY"
    r"|ZAR|KRW|SGD|HKD|AED|Rs\.?|Rp\.?|RM|S?Fr\.|kr\.?|zł|Kč|Ft|руб\.?|円|元|원"
)
_LETTERS = "A-Za-zµμ°º℃℉%‰À-ÖØ-öø-žΑ-ωΩА-я一-龥"
# Whatever could be a unit. Whether it is one depends on the rest of its column.
ANY_UNIT = rf"(?:{CURRENCY}|[{_LETTERS}]|/[a-zµμ])[{_LETTERS}0-9²³⁻¹/^·.-]{{0,14}}?(?: [A-Za-z]{{1,3}}(?:-?[0-9²³])?)?"
KNOWN_UNIT = re.compile(
    r"[%‰$€£°]\w?|([kcmdnhµμu]?(m|g|s|l|mol|pa|hz|v|w|bar)|min|sec|h|d|yr|years?|days?|lbs?|ft"
    r"|in|usd|eur|pp[mb]|deg ?[cf]?|kcal|kj|psi|rpm|bpm|mmhg|ha|celsius|fahrenheit|kelvin|degrees|percent|unitless"
    r"|(milli|centi|kilo)?(met(er|re)s?|grams?|volts?|seconds)|ntu|ts|rn)\^?[23²³]?(/\S+)?",
    re.IGNORECASE,
)
# Beside a number these are units or multiples, though alone in a header they would be names.
_ALSO_AFTER_NUMBERS = re.compile(
    r"k|bn|[kmgt]i?b|oz|mi|yd|mph|kph|kn|db|[kmg]?ev|[kmg]?wh|[mµμ]a|ghz|gpa|iu|cal|lx|(hour|hr|minute|min|sec|week|month"
    r"|yr|mile|inch|pound|ton)(e?s)?",
    re.IGNORECASE,
)
_FEW_CELLS = 2
_FEW_SHARE = 0.05


class Agreement(NamedTuple):
    """A column's unit, which is "" for bare numbers."""

    unit: str
    spellings: list[str]  # All that count as this unit
    rival: str | None  # The commonest other unit, if any cell has one
    is_mixed: bool  # Whether too many cells have other units to leave them out


def is_currency(unit: str) -> bool:
    return bool(re.fullmatch(CURRENCY, unit))


def agreement(counts: Mapping[str, int]) -> Agreement | None:
    """From the number of cells with each unit. An unknown word is a unit only if nearly all cells have it."""
    total = sum(counts.values())
    spellings: dict[str, list[str]] = {}
    sizes = Counter[str]()
    for spelling in sorted(counts, key=lambda spelling: -counts[spelling]):
        spellings.setdefault(_folded(spelling), []).append(spelling)
        sizes[_folded(spelling)] += counts[spelling]
    units = [
        key for key, size in sizes.most_common() if is_known(spellings[key][0]) or size >= (1 - _FEW_SHARE) * total
    ]
    currencies = [key for key in units if is_currency(spellings[key][0])]
    if len(currencies) == 1 and "" in units:  # Accountants give the sign only in the first and the last row.
        spellings[currencies[0]].append("")
        sizes[currencies[0]] += sizes[""]
        units = sorted((key for key in units if key), key=lambda key: -sizes[key])
    if not units:
        return None
    own, *others = units
    if own and own == sizes.most_common(1)[0][0]:  # Beside a unit, any other word is a unit too.
        others += [key for key in sizes if key and key not in units]
    in_others = sum(sizes[key] for key in others)
    is_mixed = in_others > max(_FEW_CELLS, _FEW_SHARE * total) or 2 * in_others >= sizes[own]
    return Agreement(spellings[own][0], spellings[own], spellings[others[0]][0] if others else None, is_mixed)


def is_known(unit: str) -> bool:
    return not unit or is_currency(unit) or bool(KNOWN_UNIT.fullmatch(unit) or _ALSO_AFTER_NUMBERS.fullmatch(unit))


def _folded(unit: str) -> str:
    """The same for "Kg" and "kg", "day" and "days", and the two letters µ, but not for "mM" and "mm"."""
    plain = unicodedata.normalize("NFKC", unit)
    return plain.lower().removesuffix("s") if len(plain) > 2 else plain[:-1].lower() + plain[-1:]
