"""Exact amounts. Users write decimals; inside, an amount is a whole number of *units* of 10**-decimals.

The bounds leave room in a signed 64-bit integer for two whole flows, which is the most that the engine ever adds.
"""

import re
from decimal import ROUND_HALF_EVEN, Context, Decimal, InvalidOperation
from numbers import Integral, Real

from massbalance.model.errors import quote

DEFAULT_DECIMALS = 6
MAX_DECIMALS = 9

MAX_AMOUNT = 10**18
MAX_FLOW = 4 * MAX_AMOUNT
UNLIMITED = MAX_FLOW + 1
"""The limit of a part that has none. No accepted flow can fill it."""
ABSENT = -1
"""The supply of a node that is no source, the demand of one that is no sink, a way back that does not exist."""

LAST_PRIORITY = 10**9
"""The largest number that a priority may have."""

EXACT = Context(prec=80, rounding=ROUND_HALF_EVEN)
"""Wide enough for any product of an amount and a ratio, and independent of the caller's decimal context."""

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_QUANTA = [Decimal(f"1e-{decimals}") for decimals in range(MAX_DECIMALS + 1)]
_SCALES: list[int] = [10**decimals for decimals in range(MAX_DECIMALS + 1)]


def to_decimal(value: object) -> Decimal:
    """Read a finite number or numeric string. A float means the digits it prints as. Raises ValueError."""
    if isinstance(value, Decimal):
        number = value
    elif isinstance(value, str) and _NUMBER.fullmatch(value.strip()):
        try:
            number = Decimal(value)
        except InvalidOperation:
            raise ValueError(f"is {quote(value)}, whose exponent is out of range") from None
    elif isinstance(value, Real) and not isinstance(value, bool):
        number = Decimal(int(value)) if isinstance(value, Integral) else Decimal(repr(float(value)))
    else:
        raise ValueError(f"is {quote(value)}, not a number")
    if not number.is_finite():
        raise ValueError(f"is {quote(value)}, not a finite number")
    return number


def to_units(value: object, decimals: int) -> int:
    """Round an amount half-even to whole units; None is UNLIMITED. Raises ValueError with what is wrong."""
    if value is None:
        return UNLIMITED
    scale = _SCALES[decimals]
    number = value if type(value) is int else to_decimal(value)
    if number < 0:
        raise ValueError(f"is {quote(value)}; an amount cannot be negative (0 closes a part, null is unlimited)")
    if number > MAX_AMOUNT // scale:
        raise ValueError(
            f"is {quote(value)}; with {decimals} decimals the largest amount is 1e{18 - decimals} "
            "(use fewer decimals, a larger unit, or null for unlimited)"
        )
    if isinstance(number, int):
        return number * scale
    return int(number.quantize(_QUANTA[decimals], context=EXACT).scaleb(decimals, EXACT))


def from_units(units: int, decimals: int) -> Decimal:
    """The exact decimal, without trailing zeros."""
    whole, fraction = divmod(units, _SCALES[decimals])
    return Decimal(units).scaleb(-decimals, EXACT).normalize(EXACT) if fraction else Decimal(whole)


def limit_from_units(units: int, decimals: int) -> Decimal | None:
    """A limit as documents write it: None where it is UNLIMITED or ABSENT."""
    return None if units in (UNLIMITED, ABSENT) else from_units(units, decimals)
