"""Units of flow as tables write them. They are compared, and never converted."""

import re
import unicodedata

OF_HOURS = ("h", "hr", "hrs", "hour", "hours")

_NAMED = (
    r"[kmgt]?wh?|mva|[kmgt]?bps|gp[mhd]|i?mgd|cf[smd]|lp[smh]|mld|cm[hds]|afd|[mb]cmd?|m*scf[dhm]|bpd|bbl|[ns]?m3[hds]?"
    r"|vp[hd]|pcu|veh|vehicles|cars|units|t|tons|tonnes|kg"
)
_UNIT = re.compile(rf"(?:10+)?(?:{_NAMED}|(?!n/a$|y/n$|yes/no$)[^\W\d_][\w.]{{0,11}}(?:(?:/\w{{1,8}}){{1,2}}|-1))")
_AMOUNT = re.compile(r"([+-]?[\d.,'\s]{0,40}\d(?:[eE][+-]?\d++)?+)\s*+([^\W\d_].{0,30})")
_SHORT_FORMS = {"hr": "h", "hour": "h", "day": "d", "sec": "s", "second": "s"}


def plain(unit: str) -> str:
    """The same for `m³ per hour` and `M3/h`."""
    text = re.sub(r"[\s^·]", "", unicodedata.normalize("NFKC", unit).casefold().replace(" per ", "/"))
    amount, slash, time = text.replace("\u2212", "-").rpartition("/")
    return amount + slash + _SHORT_FORMS.get(time, time)


def is_unit(text: str) -> bool:
    return len(text) < 40 and bool(_UNIT.fullmatch(plain(text)))


def split(cell: object) -> tuple[object, str | None]:
    """`120 m3/h` as its number and its unit. Any other cell has no unit."""
    found = _AMOUNT.fullmatch(cell) if isinstance(cell, str) else None
    return (found[1], found[2]) if found and is_unit(found[2]) else (cell, None)
