"""Reading edges and nodes as they were at a revision.

What a revision holds never changes, so two reads of the same revision agree without sharing a transaction.
Conditions that select a partial index are literal text: the databases match them word for word.
"""

from collections.abc import Collection
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import Connection, Dialect, Executable, Integer, Select, bindparam, select, text, union_all

from flowmend_service.store.database import is_among
from flowmend_service.store.rows import EDGES, Stored, pieces
from flowmend_service.store.tables import OPEN
from massbalance.model.parts import Record

CURRENT = text(f"until = {OPEN}")
PAST = text(f"until < {OPEN}")


class Filter(NamedTuple):
    """Which parts are wanted. None means any."""

    ids: tuple[str, ...] | None = None
    failed: bool | None = None
    in_cut: bool | None = None
    saturated: bool | None = None
    changed_since: int | None = None


class Marks(NamedTuple):
    """Revisions after which no node has changed, and no edge has been removed. They save most readers two queries."""

    nodes_changed_in: int
    edge_removed_in: int


EVERY_PART = Filter()
NO_MARKS = Marks(OPEN, OPEN)


def page(
    connection: Connection,
    kind: Stored[Record],
    network_id: int,
    revision: int,
    wanted: Filter = EVERY_PART,
    after: int = -1,
    limit: int = OPEN - 1,
) -> tuple[list[Record], int | None]:
    """The wanted parts in the network's order, and the `after` of the next page if there is one."""
    shape = wanted._replace(ids=None if wanted.ids is None else (), changed_since=wanted.changed_since and 0)
    values = {"network_id": network_id, "revision": revision, "after": after, "limit": limit + 1, **wanted._asdict()}
    rows = connection.execute(_in_order(kind, shape, connection.dialect), values).all()
    return [kind.decode(row[1:]) for row in rows[:limit]], rows[-2].ordinal if len(rows) > limit else None


def by_id(
    connection: Connection, kind: Stored[Record], network_id: int, ids: Collection[str], revision: int = OPEN - 1
) -> dict[str, Record]:
    """Those of the parts that exist at a revision; by default, now."""
    query, where = _by_id(kind, connection.dialect), {"network_id": network_id, "revision": revision}
    rows = (row for piece in pieces(ids) for row in connection.execute(query, {**where, "ids": piece}))
    return {row.id: kind.decode(row[1:]) for row in rows}


def removed_edges(connection: Connection, network_id: int, after: int, revision: int) -> list[str]:
    """The ids of the edges that were there at revision `after` and were removed by `revision`. Some may be back."""
    c = EDGES.table.c
    # An edge may have changed before it went, so its last version can be younger than `after`; its ordinal is not.
    was_there = c.ordinal < first_ordinal(after + 1)
    query = select(c.id).where(c.network_id == network_id, PAST, c.until > after, c.until <= revision)
    return list(connection.scalars(query.where(c.removed, was_there).order_by(c.until, c.ordinal)))


def first_ordinal(revision: int) -> int:
    """Parts are ordered by the revision that brought them, then by the position that they had then."""
    return revision << 32


def _at_revision(kind: Stored[Any]) -> Select[Any]:
    c, revision = kind.table.c, bindparam("revision", type_=kind.table.c.since.type)
    return select(c.ordinal, *kind.columns).where(
        c.network_id == bindparam("network_id"), c.since <= revision, c.until > revision
    )


@cache
def _by_id(kind: Stored[Any], dialect: Dialect) -> Select[Any]:
    return _at_revision(kind).where(is_among(kind.table.c.id, "ids", dialect))


@cache
def _in_order(kind: Stored[Any], wanted: Filter, dialect: Dialect) -> Executable:
    """Of `wanted.ids` and `wanted.changed_since` it matters only whether they are given."""
    c = kind.table.c
    flags = [(c.failed, wanted.failed), (c.cut != 0, wanted.in_cut), (c.saturated, wanted.saturated)]
    # In words that select no index.
    conditions: list[Any] = [flag.is_(value) for flag, value in flags if value is not None]
    if wanted.changed_since is not None:
        conditions.append(c.since > bindparam("changed_since"))
    limit = bindparam("limit", type_=Integer)
    query = _at_revision(kind).where(c.ordinal > bindparam("after"), *conditions).order_by(c.ordinal).limit(limit)
    if wanted.ids is not None:
        return query.where(is_among(c.id, "ids", dialect))
    if wanted.changed_since is not None:
        return query.where(text("since > 0"))
    if wanted.in_cut:
        return query.where(text("cut <> 0"))
    if wanted.failed:
        return query.where(text("failed"))
    halves = union_all(*(query.where(half).subquery().select() for half in (CURRENT, PAST)))
    return halves.order_by("ordinal").limit(limit)
