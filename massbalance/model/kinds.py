"""The kinds of value that a field can hold: how each is checked, kept in memory, and described in JSON Schema."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from massbalance.model import checks
from massbalance.model.amounts import DEFAULT_DECIMALS, to_units
from massbalance.model.checks import Check
from massbalance.model.errors import quote
from massbalance.model.limits import DEFAULT_LIMITS, Limits

Schema = dict[str, Any]


class Rules(NamedTuple):
    """All that a check may depend on."""

    decimals: int = DEFAULT_DECIMALS
    limits: Limits = DEFAULT_LIMITS


@dataclass(frozen=True, eq=False)
class Kind:
    type: type
    """Of its values in a document or an export."""
    schema: Schema
    check: Callable[[Rules], Check]
    dtype: DTypeLike = object
    """Of its column."""
    blank: Any = None
    """What stands for None in that column."""
    shortcut: Callable[[Rules], Check] | None = None
    """Checks a whole column at once; see `checks`."""
    is_amount: bool = False
    """Whether records hold it in units; see `amounts`."""
    is_limit: bool = False
    """Whether null means unlimited. For other kinds it means the field's default."""
    refers_to: str | None = None
    """The type of part that it names. A record holds that part's id, and a column its position."""


def _always(check: Check) -> Callable[[Rules], Check]:
    return lambda _: check


def whole_number(least: int, most: int | None = None) -> Kind:
    schema = {"type": "integer", "minimum": least} | ({} if most is None else {"maximum": most})
    return Kind(int, schema, _always(partial(checks.whole_number, least, most)), np.int64, blank=least - 1)


def one_of(*words: str) -> Kind:
    return Kind(str, {"type": "string", "enum": list(words)}, _always(partial(checks.one_of, words)))


def _members(check: Check, value: object) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise ValueError(f"is {quote(value)}, not a list")
    members = []
    for number, member in enumerate(value, 1):
        try:
            members.append(check(member))
        except ValueError as error:
            raise ValueError(f"has a member, number {number}, that {error}") from None
    return members


def list_of(member: Kind) -> Kind:
    def check(rules: Rules) -> Check:
        return partial(_members, member.check(rules))

    return Kind(list, {"type": "array", "items": member.schema}, check, refers_to=member.refers_to)


ID = Kind(
    str,
    {"type": ["string", "integer"], "minLength": 1},
    lambda rules: partial(checks.identifier, rules.limits.max_id_length),
    shortcut=lambda rules: partial(checks.plain_ids, rules.limits.max_id_length),
)
EDGE_ID = replace(ID, dtype=np.int32, refers_to="edge")
NODE_ID = replace(ID, dtype=np.int32, refers_to="node")

AMOUNT = Kind(
    Decimal,
    {"type": ["number", "string"], "minimum": 0},
    lambda rules: lambda value: to_units(value, rules.decimals),
    np.int64,
    shortcut=lambda rules: partial(checks.plain_amounts, rules.decimals),
    is_amount=True,
)
LIMIT = replace(AMOUNT, is_limit=True)
RATIO = Kind(Decimal, {"type": "number", "minimum": 0, "maximum": 1}, _always(checks.ratio))
NUMBER = Kind(float, {"type": "number"}, _always(checks.real), np.float64, math.nan, _always(checks.plain_reals))
HOURS = replace(NUMBER, schema={"type": "number", "exclusiveMinimum": 0}, check=_always(checks.hours), shortcut=None)
COUNT = whole_number(1)
FLAG = Kind(bool, {"type": "boolean"}, _always(checks.flag), np.bool_)

TEXT = Kind(str, {"type": "string"}, lambda rules: partial(checks.short_text, rules.limits.max_text_length))
TIME = Kind(str, {"type": "string", "format": "date-time"}, _always(checks.moment))

_POINT = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}
GEOMETRY = Kind(
    list,
    {"type": "array", "items": _POINT, "minItems": 2},
    lambda rules: partial(checks.geometry, rules.limits.max_geometry_points),
    shortcut=lambda rules: partial(checks.plain_geometries, rules.limits.max_geometry_points),
)
ATTRIBUTES = Kind(
    dict,
    {"type": "object"},
    lambda rules: partial(checks.attributes, rules.limits.max_nesting, rules.limits.max_attributes_length),
    shortcut=lambda rules: partial(checks.plain_attributes, rules.limits.max_attributes_length),
)

IGNORED = Kind(object, {}, _always(checks.ignored))
"""A result that an export adds to a document."""
