"""Checks of single values, and of the objects of a document or event that are made of them.

Each check returns the clean value, or raises ValueError with words that follow the field's name: "capacity is ...".
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from decimal import MAX_PREC, Context, Decimal
from difflib import get_close_matches
from itertools import chain, islice, repeat
from numbers import Integral
from operator import itemgetter
from typing import Any

import numpy as np

from massbalance.model.amounts import EXACT, MAX_AMOUNT, MAX_DECIMALS, to_decimal
from massbalance.model.errors import Fault, quote

Attributes = dict[str, Any]
Geometry = list[list[float]]
Check = Callable[[Any], Any]
Column = Sequence[Any]
"""One field of many objects, with None where it is left out."""

MAX_FAULTS = 100

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_NESTING = (dict, list, tuple)
_RATIO_QUANTUM = Decimal("1e-18")
_UNROUNDED = Context(prec=MAX_PREC)


def text(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError(f"is {quote(value)}, not text")
    if not value.isprintable() and _UNSTORABLE.search(value):
        raise ValueError(f"is {quote(value)}, which holds a NUL or a lone surrogate")
    return value


def short_text(max_length: int, value: object) -> str:
    if isinstance(value, str) and len(value) > max_length:
        raise ValueError(f"has {len(value)} characters; the limit is {max_length}")
    return text(value)


def identifier(max_length: int, value: object) -> str:
    if type(value) is not str:
        if isinstance(value, bool) or not isinstance(value, str | Integral):
            raise ValueError(f"is {quote(value)}; an id is text or a whole number")
        value = str(value) if isinstance(value, str) else str(Decimal(int(value)))
    if not 0 < len(value) <= max_length:
        raise ValueError(f"has {len(value)} characters; the limit for an id is {max_length}" if value else "is empty")
    return value if value.isprintable() else text(value)


def flag(value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"is {quote(value)}, not true or false")
    return bool(value)


def real(value: object) -> float:
    number = value if type(value) is float else float(to_decimal(value))
    if not math.isfinite(number):
        raise ValueError(f"is {quote(value)}, not a finite number")
    return number


def hours(value: object) -> float:
    number = real(value)
    if number <= 0:
        raise ValueError(f"is {quote(value)}; a time must be more than 0 hours")
    return number


def ratio(value: object) -> Decimal:
    number = to_decimal(value)
    if not 0 <= number <= 1:
        raise ValueError(f"is {quote(value)}; a ratio is from 0 to 1")
    return number.quantize(_RATIO_QUANTUM, context=EXACT).normalize(EXACT).copy_abs()


def whole_number(least: int, most: int | None, value: object) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if least <= number and (most is None or number <= most):
            return number
    raise ValueError(f"is {quote(value)}, not a whole number from {least} {'up' if most is None else f'to {most}'}")


def one_of(words: Sequence[str], value: object) -> str:
    if not isinstance(value, str) or value not in words:
        *others, last = map(repr, words)
        raise ValueError(f"is {quote(value)}, not {', '.join(others)} or {last}")
    return value


def moment(value: object) -> object:
    if not isinstance(value, datetime):
        try:
            datetime.fromisoformat(text(value))
        except ValueError:
            raise ValueError(f"is {quote(value)}, not a time such as 2026-03-01T14:30:00Z") from None
    return value


def decimal_places(value: object) -> int:
    return whole_number(0, MAX_DECIMALS, value)


def geometry(max_points: int, value: object) -> Geometry:
    points = value if isinstance(value, list | tuple) else ()
    if len(points) > max_points:
        raise ValueError(f"has {len(points)} points; the limit is {max_points}")
    if len(points) < 2 or not all(isinstance(point, list | tuple) and len(point) == 2 for point in points):
        raise ValueError("is not a list of two or more [x, y] points")
    return [[real(x), real(y)] for x, y in points]


def attributes(max_nesting: int, max_length: int, value: object) -> Attributes:
    if not isinstance(value, dict):
        raise ValueError(f"is {quote(value)}, not an object")
    level: list[Any] = [value]
    length = 0
    for _ in range(max_nesting + 1):
        try:
            length += sum(map(_own_length, level))
        except ValueError as error:
            raise ValueError(f"has a member that {error}") from None
        if length > max_length:
            raise ValueError(f"is longer than the limit of {max_length} characters")
        nested = (item.values() if isinstance(item, dict) else item for item in level if isinstance(item, _NESTING))
        if not (level := list(chain.from_iterable(nested))):
            return value
    raise ValueError(f"is nested deeper than the limit of {max_nesting} levels")


def _own_length(item: object) -> int:
    """The characters of a JSON value, without those of its members' values. Raises unless it can be stored."""
    if isinstance(item, str):
        return len(text(item)) or 1
    if isinstance(item, dict):
        return sum(map(len, map(text, item))) or 1
    if item is None or isinstance(item, bool | list | tuple):
        return 1
    if not isinstance(item, int | float | Decimal):
        raise ValueError(f"is a {type(item).__name__}, which JSON cannot hold")
    real(item)
    return len(str(item))


def optional(check: Check, default: object = None) -> Check:
    """The same check, with null meaning that the field was left out."""
    return lambda value: default if value is None else check(value)


def ignored(value: object) -> None:
    """For results that an export adds to a document."""


# Shortcuts for long columns. Each gives what the field's check would give for every value, where a few passes at C
# speed can show that all are sound. Otherwise it gives None, and the values are checked one by one.


def plain_ids(max_length: int, column: Column) -> Column | None:
    types = set(map(type, column))
    if types == {int} and max(map(int.bit_length, column)) <= 64:
        column = list(map(str, column))
    elif types != {str}:
        return None
    return column if all(column) and max(map(len, column)) <= max_length and "".join(column).isprintable() else None


def plain_amounts(decimals: int, column: Column) -> Column | None:
    types, scale = set(map(type, column)), 10**decimals
    if not types <= {int, Decimal} or not all(map(EXACT.is_finite, column)):
        return None
    if min(column) < 0 or max(column) > MAX_AMOUNT // scale:
        return None
    if types == {int}:
        return [value * scale for value in column]
    return list(map(round, map(_UNROUNDED.multiply, column, repeat(Decimal(scale)))))  # `round` goes half to even.


def plain_reals(column: Column) -> Column | None:
    numbers = _floats(column) if set(map(type, column)) <= {int, float, Decimal} else [math.nan]
    return numbers if math.isfinite(sum(numbers)) else None


def plain_geometries(max_points: int, column: Column) -> Column | None:
    lines = [line for line in column if line is not None]
    if set(map(type, lines)) != {list} or min(map(len, lines)) < 2 or max(map(len, lines)) > max_points:
        return None
    points = list(chain.from_iterable(lines))
    if set(map(type, points)) != {list} or set(map(len, points)) != {2}:
        return None
    if (numbers := plain_reals(list(chain.from_iterable(points)))) is None:
        return None
    clean = map(list, zip(numbers[::2], numbers[1::2], strict=True))
    return [line and list(islice(clean, len(line))) for line in column]


def plain_attributes(max_length: int, column: Column) -> Column | None:
    given = [value for value in column if value is not None]
    if set(map(type, given)) != {dict}:
        return None
    names, values = list(chain.from_iterable(given)), list(chain.from_iterable(map(dict.values, given)))
    types = set(map(type, values))
    if set(map(type, names)) != {str} or not types <= {str, int, float, Decimal, bool, type(None)}:
        return None
    if types != {str}:
        numbers = [value for value in values if value is not None and type(value) is not str]
        if not all(map(math.isfinite, _floats(numbers))):
            return None
        values = list(map(str, values))
    written = "".join(names + values)
    return column if len(written) + len(values) + 1 <= max_length and written.isprintable() else None


def _floats(numbers: Column) -> list[float]:
    try:
        return list(map(float, numbers))
    except (OverflowError, ValueError):
        return [math.nan]


class Shape:
    """The fields that one kind of object may have."""

    def __init__(self, checks: Mapping[str, Check], *required: str, shortcuts: Mapping[str, Check] = {}) -> None:
        self.checks = checks
        self.required = frozenset(required)
        self._shortcuts = shortcuts

    def columns(self, rows: Sequence[Any], *, alike: bool = False) -> dict[str, Column] | None:
        """Objects as a column for each field. None if any has wrong fields or, with `alike`, not all have the same."""
        if not all(issubclass(kind, Mapping) for kind in set(map(type, rows))):
            return None
        names = set().union(*rows)
        if not self.required <= names <= self.checks.keys():
            return None
        if sum(map(len, rows)) == len(names) * len(rows):
            return {name: list(map(itemgetter(name), rows)) for name in rows[0]}
        if alike or not all(self.required <= row.keys() for row in rows):
            return None
        return {name: [row.get(name) for row in rows] for name in self.checks if name in names}

    def read_column(self, name: str, column: Column) -> Column:
        """The clean values of one known field of many objects. Raises ValueError at the first fault."""
        values = self._shortcuts[name](column) if name in self._shortcuts else None
        return values or list(map(self.checks[name], column))

    def read(self, fields: object) -> tuple[dict[str, Any], list[Fault]]:
        """The clean values of the fields that passed, and a fault for each that did not."""
        if not isinstance(fields, dict | Mapping):
            return {}, [Fault(f"is {quote(fields)}, not an object")]
        values = {}
        faults: list[Fault] = []
        for name, value in fields.items():
            check = self.checks.get(name)
            if check is None:
                if len(faults) < MAX_FAULTS:
                    faults.append(self._unknown(name))
                continue
            try:
                values[name] = check(value)
            except ValueError as error:
                faults.append(Fault(str(error), name))
        if not self.required <= fields.keys():
            faults += [Fault("is missing", name) for name in sorted(self.required - fields.keys())]
        return values, faults

    def _unknown(self, name: object) -> Fault:
        shown = quote(name).strip("'")
        close = get_close_matches(shown, self.checks, 1)
        hint = f"did you mean {close[0]}?" if close else f"the fields are {', '.join(self.checks)}"
        return Fault(f"is not a known field; {hint}", shown)
