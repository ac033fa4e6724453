"""Reading what the parts were at a revision, without their results.

What a revision holds never changes, so two reads of the same revision agree without sharing a transaction.
Conditions that select a partial index are literal text: the databases match them word for word.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import cache
from typing import Any

from sqlalchemy import (
    ARRAY,
    BigInteger,
    Connection,
    Dialect,
    Executable,
    Integer,
    Row,
    Select,
    bindparam,
    func,
    select,
    text,
    true,
    union_all,
)

from flowmend_service.store.database import is_among
from flowmend_service.store.rows import Stored, pieces
from flowmend_service.store.tables import OPEN
from massbalance.model.parts import Record

CURRENT = text(f"until = {OPEN}")
PAST = text(f"until < {OPEN}")
LATER = text("since > 0")
NOW = OPEN - 1
"""A revision that no network reaches."""

Rows = Sequence[Row[Any]]
"""Each is a part's ordinal, then its fields."""

Marks = dict[str, int]
"""The last revision in which any part of a type changed, under its plural, and in which any part was REMOVED.
They save a worker that catches up most of its queries."""
REMOVED = "removed"


def scan(
    connection: Connection,
    stored: Stored[Any],
    network_id: int,
    revision: int,
    after: int,
    limit: int,
    *conditions: Any,
) -> Rows:
    """The parts that follow an ordinal, in the network's order."""
    query = _scan(stored) if not conditions else _both_halves(_in_order(stored).where(*conditions))
    return connection.execute(
        query, {"network_id": network_id, "revision": revision, "after": after, "limit": limit}
    ).all()


def with_ordinals(
    connection: Connection, stored: Stored[Any], network_id: int, revision: int, ordinals: list[int], *conditions: Any
) -> Rows:
    """Those of the parts that exist at a revision, in the network's order."""
    build = _by_ordinal.__wrapped__ if conditions else _by_ordinal
    values = {"network_id": network_id, "revision": revision, "ordinals": ordinals}
    return connection.execute(build(stored, connection.dialect, *conditions), values).all()


def with_ids(
    connection: Connection, stored: Stored[Any], network_id: int, ids: Collection[str], revision: int = NOW
) -> Iterator[Row[Any]]:
    query, where = _by_id(stored, connection.dialect), {"network_id": network_id, "revision": revision}
    return (row for piece in pieces(ids) for row in connection.execute(query, {**where, "ids": piece}))


def by_id(
    connection: Connection, stored: Stored[Record], network_id: int, ids: Collection[str], revision: int = NOW
) -> dict[str, Record]:
    """Those of the parts that exist at a revision; by default, now."""
    return {row.id: stored.decode(row[1:]) for row in with_ids(connection, stored, network_id, ids, revision)}


def changed(
    connection: Connection, stored: Stored[Any], network_id: int, after: int, revision: int, limit: int = NOW
) -> Rows:
    """The parts that came, or had a field changed, after one revision and up to another."""
    values = {"network_id": network_id, "revision": revision, "changed_since": after, "limit": limit}
    return connection.execute(_changed(stored), values).all()


def failed(connection: Connection, stored: Stored[Any], network_id: int, revision: int) -> list[int]:
    """The ordinals of the parts that have failed."""
    return list(connection.scalars(_failed(stored), {"network_id": network_id, "revision": revision}))


def removed(connection: Connection, stored: Stored[Any], network_id: int, after: int, revision: int) -> list[str]:
    """The ids of the parts that were there at revision `after` and were removed by `revision`. Some may be back."""
    # A part may have changed before it went, so its last version can be younger than `after`; its ordinal is not.
    values = {"network_id": network_id, "after": after, "revision": revision, "first_new": first_ordinal(after + 1)}
    return list(connection.scalars(_removed(stored), values))


def first_ordinal(revision: int) -> int:
    """Parts are ordered by the revision that brought them, then by the slot that they had then."""
    return revision << 32


def _at_revision(stored: Stored[Any]) -> Select[Any]:
    c, revision = stored.table.c, bindparam("revision", type_=stored.table.c.since.type)
    return select(c.ordinal, *stored.columns).where(
        c.network_id == bindparam("network_id"), c.since <= revision, c.until > revision
    )


def _in_order(stored: Stored[Any]) -> Select[Any]:
    ordinal = stored.table.c.ordinal
    return (
        _at_revision(stored)
        .where(ordinal > bindparam("after"))
        .order_by(ordinal)
        .limit(bindparam("limit", type_=Integer))
    )


def _both_halves(query: Select[Any]) -> Executable:
    halves = union_all(*(query.where(half).subquery().select() for half in (CURRENT, PAST)))
    return halves.order_by("ordinal").limit(bindparam("limit", type_=Integer))


@cache
def _scan(stored: Stored[Any]) -> Executable:
    return _both_halves(_in_order(stored))


@cache
def _by_ordinal(stored: Stored[Any], dialect: Dialect, *conditions: Any) -> Executable:
    query, ordinal = _at_revision(stored).where(*conditions), stored.table.c.ordinal
    current, past = (query.where(is_among(ordinal, "ordinals", dialect), half) for half in (CURRENT, PAST))
    if dialect.name != "sqlite":
        # Given an array for an index's second column, PostgreSQL may choose to go through the whole network.
        each = func.unnest(bindparam("ordinals", type_=ARRAY(BigInteger))).table_valued("number").render_derived()
        one = query.where(CURRENT, ordinal == each.c.number).limit(1).lateral()
        current = select(one).select_from(each).join(one, true())
    return union_all(current, past).order_by("ordinal")


@cache
def _by_id(stored: Stored[Any], dialect: Dialect) -> Select[Any]:
    return _at_revision(stored).where(is_among(stored.table.c.id, "ids", dialect))


@cache
def _changed(stored: Stored[Any]) -> Select[Any]:
    c = stored.table.c
    query = _at_revision(stored).where(c.since > bindparam("changed_since"), LATER)
    return query.order_by(c.ordinal).limit(bindparam("limit", type_=Integer))


@cache
def _failed(stored: Stored[Any]) -> Executable:
    return _at_revision(stored).with_only_columns(stored.table.c.ordinal).where(text("failed"))


@cache
def _removed(stored: Stored[Any]) -> Executable:
    c = stored.table.c
    ended = PAST, c.until > bindparam("after"), c.until <= bindparam("revision"), c.removed
    query = select(c.id).where(c.network_id == bindparam("network_id"), *ended, c.ordinal < bindparam("first_new"))
    return query.order_by(c.until, c.ordinal)
