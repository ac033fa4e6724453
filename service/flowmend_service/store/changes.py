"""Writing edges and nodes: all of them once, and from then on only those that change."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import Any, Generic, NamedTuple

from sqlalchemy import Connection, Dialect, Executable, bindparam, delete

from flowmend_service.store.database import insert_rows, is_among
from flowmend_service.store.parts import CURRENT, PAST, first_ordinal
from flowmend_service.store.rows import STORED, Stored, Values, pieces
from flowmend_service.store.tables import OPEN
from massbalance.model.parts import Record


class _Version(NamedTuple):
    ordinal: int
    since: int
    saturated: bool
    values: Values | None
    """None where the part is removed."""

    def row(self, network_id: int, until: int = OPEN, removed: bool = False) -> Values:
        return (network_id, self.ordinal, self.since, until, removed, self.saturated, *(self.values or ()))


class Changes(Generic[Record]):
    """What a run of revisions did to the parts of one kind, gathered so that it can be written together."""

    def __init__(self, kind: Stored[Record]) -> None:
        self._kind: Stored[Record] = kind
        self._versions: defaultdict[str, list[_Version]] = defaultdict(list)
        self.count = 0
        self.any_removed = False

    def note(self, revision: int, positions: Iterable[int], parts: Iterable[Any], removed: Iterable[str] = ()) -> None:
        """Take a revision's removals, and the parts that it may have changed or added."""
        for part_id in removed:
            self._versions[part_id].append(_Version(0, revision, False, None))
            self.any_removed = True
        for position, part in zip(positions, parts, strict=True):
            ordinal = first_ordinal(revision) + position
            self._versions[part.id].append(_Version(ordinal, revision, part.saturated, self._kind.encode(part)))
            self.count += 1

    def write(self, connection: Connection, network_id: int) -> None:
        """Take out the current rows of those parts, and put them back with their later versions."""
        take_out = _take_out(self._kind, connection.dialect)
        for ids in pieces(self._versions):
            taken = connection.execute(take_out, {"network_id": network_id, "ids": ids})
            current = {row.id: _Version(row.ordinal, row.since, row.saturated, row[3:]) for row in taken}
            rows = [row for id in ids for row in _history(network_id, current.get(id), self._versions[id])]
            insert_rows(connection, self._kind.table, rows)


def _history(network_id: int, current: _Version | None, later: Iterable[_Version]) -> Iterable[Values]:
    for version in later:
        if current is None:
            current = version if version.values else None
        elif version.values != current.values:
            yield current.row(network_id, until=version.since, removed=not version.values)
            current = version._replace(ordinal=current.ordinal) if version.values else None
    if current is not None:
        yield current.row(network_id)


@cache
def _take_out(kind: Stored[Any], dialect: Dialect) -> Executable:
    c = kind.table.c
    # Not `CURRENT`, which would offer the planner an index that leads through the whole network.
    where = is_among(c.id, "ids", dialect), c.network_id == bindparam("network_id"), c.until >= OPEN
    return delete(kind.table).where(*where).returning(c.ordinal, c.since, c.saturated, *kind.columns)


def first_rows(kind: Stored[Any], network_id: int, parts: Iterable[Any]) -> Iterable[Values]:
    """The rows of revision 0."""
    for ordinal, part in enumerate(parts):
        yield (network_id, ordinal, 0, OPEN, False, part.saturated, *kind.encode(part))


def delete_parts(connection: Connection, network_id: int) -> None:
    for kind in STORED.values():
        for half in (CURRENT, PAST):
            connection.execute(delete(kind.table).where(kind.table.c.network_id == network_id, half))
