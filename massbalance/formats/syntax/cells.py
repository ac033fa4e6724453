"""Values as they are written in the cells of tables: flags, ids, pairs, line shapes and guarded text.

Like the checks in `fields`, each reader raises ValueError with words that follow the column's name.
"""

import re
import sys
import unicodedata
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np

from massbalance.model import checks
from massbalance.model.amounts import to_decimal
from massbalance.model.checks import Geometry
from massbalance.model.errors import quote

UNLIMITED = Decimal("Infinity")
"""An amount that a cell says has no limit. None is a cell that says nothing."""

NO_VALUE = frozenset({"", "-", "nan", "null", "none", "na", "unknown"})
"""The words that programs write into a cell that says nothing."""

T = TypeVar("T")

_UNLIMITED_WORDS = frozenset({"unlimited", "inf", "+inf", "infinity", "infinite", "∞"})
_YES = ("1", "1.0", "1,0", "true", "t", "yes", "y", "x", "on", "wahr", "ja", "vrai", "oui", "verdadero", "si", "sí")
_NO = ("0", "0.0", "0,0", "false", "f", "no", "n", "off", "falsch", "nein", "nee", "faux", "non", "falso")
_FLAGS = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)

_WHOLE_NUMBER = re.compile(r"\+?(-?\d+)(?:[.,]0+)?")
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


def word(cell: object) -> str:
    """A keyword by its letters and digits, in lower case: `In service` is `inservice`, and -1.0 is `-1`."""
    text = unicodedata.normalize("NFKC", str(cell)[:200]).casefold().strip().replace("\u2212", "-")
    if number := _WHOLE_NUMBER.fullmatch(text):
        return number[1]
    letters = re.sub(r"[\W_]+", "", text)
    return text if not letters or letters.isdigit() else letters  # `(1)` and `1-` are not 1.


def distinct(column: Sequence[Any]) -> list[Any]:
    try:
        return list(dict.fromkeys(column))
    except TypeError:
        return list({repr(cell): cell for cell in column}.values())


def each_distinct(read: Callable[[Any], T], column: Sequence[Any]) -> list[T]:
    """`read` applied to every cell, at the cost of once for each text."""
    if set(map(type, column)) != {str}:  # To a dictionary, 1, 1.0 and true are one key.
        return list(map(read, column))
    values = {cell: read(cell) for cell in dict.fromkeys(column)}
    return list(map(values.__getitem__, column))


def flag(cell: object) -> bool:
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    value = _FLAGS.get(str(cell).strip().lower()) if isinstance(cell, str | int | float | Decimal) else None
    if value is None:
        raise ValueError(f"is {quote(cell)}, not 1 or 0, true or false, yes or no")
    return value


def number(text: str) -> Decimal:
    """A number that is small enough to calculate with."""
    value = to_decimal(text)
    if value.adjusted() >= sys.float_info.max_10_exp:
        checks.real(text)
    return value


def number_or_text(text: str) -> int | Decimal | str:
    """The number that the text is, if any. Digits with a leading zero stay text: they are a code."""
    try:
        value = number(text)
    except ValueError:
        return text
    if not text.lstrip("-").isdigit():
        return value
    return int(value) if str(int(value)) == text else text


def identifier(cell: object) -> object:
    """Sheets and GIS layers often hold whole numbers as floats: 7.0 is the node 7."""
    if isinstance(cell, float | Decimal):
        checks.real(cell)
        return str(int(cell) if cell == int(cell) else cell)
    return cell


def id_text(cell: object) -> str:
    """The id that a cell would be, for comparing."""
    try:
        return cell if isinstance(cell, str) else str(identifier(cell))
    except ValueError:
        return ""


def pair(cell: object) -> tuple[object, object]:
    """Two values in one cell: a list, or text such as `['a', 'b']` or `a, b`."""
    if isinstance(cell, list) and len(cell) == 2:
        return identifier(cell[0]), identifier(cell[1])
    found = _PAIR.fullmatch(cell) if isinstance(cell, str) else None
    if found is None:
        raise ValueError(f"is {quote(cell)}, not a list of two such as ['a', 'b']")
    first, second = (item.strip() for item in found.groups() if item is not None)
    return first, second


def coordinate_pair(cell: object) -> tuple[float, float]:
    """One coordinate of both ends, as in `[53.9, 54.8]`."""
    if isinstance(cell, str) and not cell.startswith(("[", "(")):  # Or 53,9 would be a pair.
        raise ValueError(f"is {quote(cell)}, not a list of two")
    first, second = pair(cell)
    return checks.real(first), checks.real(second)


def member(cell: object, key: str) -> object:
    """A value out of a dictionary, or out of one written in Python's or JSON's way. "" if it has none."""
    if isinstance(cell, dict):
        return "" if cell.get(key) is None else cell[key]
    found = (
        re.search(rf"""['"]{re.escape(key)}['"]\s*+:{_ITEM}""", cell.replace("}", ","))
        if isinstance(cell, str)
        else None
    )
    text = next(item.strip() for item in found.groups() if item is not None) if found else ""
    return "" if text in ("None", "null", "nan") else number_or_text(text)


def line_shape(max_points: int, cell: object) -> Geometry:
    """The points of a line: a list of them, or well-known text."""
    if found := isinstance(cell, str) and _LINE.fullmatch(cell):
        cell = [point.split()[:2] for point in found[1].split(",")]
    return checks.geometry(max_points, cell)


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
