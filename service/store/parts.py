"""Reading edges and nodes as they were at a revision.

What a revision holds never changes, so two reads of the same revision agree without sharing a transaction.
Conditions that select a partial index are literal text: the databases match them word for word.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from typing import Any

from sqlalchemy import ColumnElement, Connection, Executable, Select, bindparam, select, text, union_all

from service.store.kinds import EDGES, Kind, Part, pieces
from service.store.tables import OPEN

CURRENT = text(f"until = {OPEN}")
PAST = text(f"until < {OPEN}")


@dataclass(frozen=True)
class Filter:
    """Which parts are wanted. None means any."""

    ids: Collection[str] | None = None
    failed: bool | None = None
    in_cut: bool | None = None
    saturated: bool | None = None
    changed_since: int | None = None


EVERY_PART = Filter()


def page(
    connection: Connection,
    kind: Kind[Part],
    network_id: int,
    revision: int,
    wanted: Filter = EVERY_PART,
    after: int = -1,
    limit: int | None = None,
) -> tuple[list[Part], int | None]:
    """The wanted parts in the network's order, and the `after` of the next page if there is one."""
    query = _in_order(kind, wanted, after, None if limit is None else limit + 1)
    rows = connection.execute(query, {"network_id": network_id, "revision": revision}).all()
    more = limit is not None and len(rows) > limit
    return [kind.decode(row[1:]) for row in rows[:limit]], rows[-2].ordinal if more else None


def by_id(
    connection: Connection, kind: Kind[Part], network_id: int, ids: Collection[str], revision: int = OPEN - 1
) -> dict[str, Part]:
    """Those of the parts that exist at a revision; by default, now."""
    where = {"network_id": network_id, "revision": revision}
    rows = (row for piece in pieces(ids) for row in connection.execute(_by_id(kind), {**where, "ids": piece}))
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


def _at_revision(kind: Kind[Any]) -> Select[Any]:
    c, revision = kind.table.c, bindparam("revision", type_=kind.table.c.since.type)
    return select(c.ordinal, *kind.columns).where(
        c.network_id == bindparam("network_id"), c.since <= revision, c.until > revision
    )


@cache
def _by_id(kind: Kind[Any]) -> Select[Any]:
    return _at_revision(kind).where(kind.table.c.id.in_(bindparam("ids", expanding=True)))


def _in_order(kind: Kind[Any], wanted: Filter, after: int, limit: int | None) -> Executable:
    c = kind.table.c
    query = _at_revision(kind).where(c.ordinal > after, *_conditions(kind, wanted)).order_by(c.ordinal).limit(limit)
    if wanted.ids is not None:
        return query.where(c.id.in_(wanted.ids))
    if wanted.changed_since is not None:
        return query.where(text("since > 0"))
    if wanted.in_cut:
        return query.where(text("cut <> 0"))
    if wanted.failed:
        return query.where(text("failed"))
    halves = union_all(*(query.where(half).subquery().select() for half in (CURRENT, PAST)))
    return halves.order_by("ordinal").limit(limit)


def _conditions(kind: Kind[Any], wanted: Filter) -> list[ColumnElement[bool]]:
    """The filter, in words that select no index."""
    c = kind.table.c
    flags = [(c.failed, wanted.failed), (c.cut != 0, wanted.in_cut), (c.saturated, wanted.saturated)]
    conditions: list[ColumnElement[bool]] = [flag.is_(value) for flag, value in flags if value is not None]
    return conditions if wanted.changed_since is None else [*conditions, c.since > wanted.changed_since]
