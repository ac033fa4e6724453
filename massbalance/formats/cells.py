"""Values as they are written in the cells of tables: flags, ids, pairs, line shapes and guarded text.

Like the checks in `fields`, each reader raises ValueError with words that follow the column's name.
"""

import re
from decimal import Decimal

import numpy as np

from massbalance import fields
from massbalance.errors import quote
from massbalance.parts import Geometry

UNLIMITED = Decimal("Infinity")
"""An amount that a cell says has no limit. None is a cell that says nothing."""

_UNLIMITED_WORDS = frozenset({"unlimited", "inf", "+inf", "infinity", "infinite", "∞"})
_YES = ("1", "1.0", "1,0", "true", "t", "yes", "y", "x", "on", "wahr", "ja", "vrai", "oui", "verdadero", "si", "sí")
_NO = ("0", "0.0", "0,0", "false", "f", "no", "n", "off", "falsch", "nein", "nee", "faux", "non", "falso")
_FLAGS = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)

_ITEM = r"""\s*+(?:'([^']*+)'|"([^"]*+)"|([^,;'"\[\]()]++))\s*+"""
_PAIR = re.compile(rf"[\[({{]?{_ITEM}[,;]{_ITEM}[\])}}]?")
_LINE = re.compile(r"(?:SRID=\d+;)?(?:MULTI)?LINESTRING\s*+Z?M?\s*+\(\s*+\(?([^()]*+)\)\s*+\)?", re.IGNORECASE)

_FORMULA = re.compile(r"'*+[=+\-@\uff1d\uff0b\uff0d\uff20]")
_PADDED = re.compile(r"'*+\s.*|.*\s'*", re.DOTALL)


def is_empty(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell)


def is_unlimited(cell: object) -> bool:
    if isinstance(cell, Decimal | float):
        cell = str(cell)
    return isinstance(cell, str) and cell.lower() in _UNLIMITED_WORDS


def flag(cell: object) -> bool:
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    value = _FLAGS.get(str(cell).strip().lower()) if isinstance(cell, str | int | float | Decimal) else None
    if value is None:
        raise ValueError(f"is {quote(cell)}, not 1 or 0, true or false, yes or no")
    return value


def identifier(cell: object) -> object:
    """Sheets and GIS layers often hold whole numbers as floats: 7.0 is the node 7."""
    if isinstance(cell, float | Decimal):
        number = fields.real(cell)
        return int(cell) if number and cell == int(cell) else repr(number).removesuffix(".0")
    return cell


def pair(cell: object) -> tuple[object, object]:
    """Two values in one cell: a list, or text such as `['a', 'b']` or `a, b`."""
    if isinstance(cell, list) and len(cell) == 2:
        return identifier(cell[0]), identifier(cell[1])
    found = _PAIR.fullmatch(cell) if isinstance(cell, str) else None
    if found is None:
        raise ValueError(f"is {quote(cell)}, not a list of two such as ['a', 'b']")
    first, second = (item.strip() for item in found.groups() if item is not None)
    return first, second


def line_shape(cell: object) -> Geometry | None:
    """The points of a line in well-known text; None for anything else."""
    found = _LINE.fullmatch(cell) if isinstance(cell, str) else None
    try:
        return fields.geometry([point.split()[:2] for point in found[1].split(",")]) if found else None
    except ValueError:
        return None


def well_known_text(geometry: Geometry) -> str:
    return f"LINESTRING ({', '.join(f'{x} {y}' for x, y in geometry)})"


def guard(text: str) -> str:
    """Text as a CSV cell holds it, so that no spreadsheet runs it as a formula and no reader trims it."""
    if _PADDED.fullmatch(text):
        return f"'{text}'"
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(cell: str) -> str:
    """The inverse of `guard`. Other text that starts with an apostrophe, like 's-Hertogenbosch, keeps it."""
    if not cell.startswith("'"):
        return cell
    if cell.endswith("'") and _PADDED.fullmatch(cell[1:-1]):
        return cell[1:-1]
    return cell[1:] if _FORMULA.match(cell) else cell
