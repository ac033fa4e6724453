"""Writing what the parts are: all of them once, and from then on only those that events edit."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import Connection, Dialect, Executable, bindparam, delete

from flowmend_service.store import tables
from flowmend_service.store.bulk import insert_columns, insert_rows
from flowmend_service.store.database import is_among
from flowmend_service.store.parts import CURRENT, PAST
from flowmend_service.store.rows import STORED, Stored, Values, pieces
from flowmend_service.store.tables import OPEN
from massbalance.model import exact_json
from massbalance.model.columns import column_fields, from_column, is_empty
from massbalance.model.network import Network


class _Version(NamedTuple):
    ordinal: int
    since: int
    values: Values | None
    """None where the part is removed."""

    def row(self, network_id: int, until: int = OPEN, removed: bool = False) -> Values:
        return (network_id, self.ordinal, self.since, until, removed, *(self.values or ()))


class Changes:
    """What a run of revisions did to the parts of one type, gathered so that it can be written together."""

    def __init__(self, stored: Stored[Any]) -> None:
        self._stored = stored
        self._versions: defaultdict[str, list[_Version]] = defaultdict(list)
        self.count = 0
        self.any_removed = False

    def note(self, revision: int, removed: Iterable[str], ordinals: Iterable[int], records: Iterable[Any]) -> None:
        """Take a revision's removals, and the parts that it added or changed."""
        for part_id in removed:
            self._versions[part_id].append(_Version(0, revision, None))
            self.any_removed = True
        for ordinal, record in zip(ordinals, records, strict=True):
            self._versions[record.id].append(_Version(ordinal, revision, self._stored.encode(record)))
            self.count += 1

    def write(self, connection: Connection, network_id: int) -> None:
        """Take out the current rows of those parts, and put them back with their later versions."""
        take_out = _take_out(self._stored, connection.dialect)
        for ids in pieces(self._versions):
            taken = connection.execute(take_out, {"network_id": network_id, "ids": ids})
            current = {row.id: _Version(row.ordinal, row.since, row[2:]) for row in taken}
            rows = [row for id in ids for row in _history(network_id, current.get(id), self._versions[id])]
            insert_rows(connection, self._stored.table, rows)


def _history(network_id: int, current: _Version | None, later: Iterable[_Version]) -> Iterable[Values]:
    for version in later:
        if current is None:
            current = version if version.values else None
        elif version.values != current.values:
            yield current.row(network_id, until=version.since, removed=not version.values)
            current = version if version.values else None
    if current is not None:
        yield current.row(network_id)


@cache
def _take_out(stored: Stored[Any], dialect: Dialect) -> Executable:
    c = stored.table.c
    # Not `CURRENT`, which would offer the planner an index that leads through the whole network.
    where = is_among(c.id, "ids", dialect), c.network_id == bindparam("network_id"), c.until >= OPEN
    return delete(stored.table).where(*where).returning(c.ordinal, c.since, *stored.columns)


def write_first(connection: Connection, network_id: int, network: Network, stored: Stored[Any], rows: range) -> None:
    """Some rows of revision 0, by position."""
    columns, piece = network.columns(stored.part), slice(rows.start, rows.stop)
    values: list[object] = [network_id, list(rows), 0, OPEN, False, list(map(columns.ids.at, rows))]
    for field in column_fields(stored.part):
        cells = columns.arrays[field.name][piece]
        is_constant = is_empty(cells) or (cells.dtype != object and bool((cells == cells[0]).all()))
        listed = from_column(field, cells[:1] if is_constant else cells)
        if field.kind.refers_to:
            listed = list(map(getattr(network, f"{field.kind.refers_to}s").ids.at, listed))
        elif tables.is_json(field):
            listed = [None if value is None else exact_json.dumps(value).decode() for value in listed]
        values.append(listed[0] if is_constant else listed)
    insert_columns(connection, stored.table, values, len(rows))


def delete_parts(connection: Connection, network_id: int) -> None:
    """With their results."""
    for stored in STORED.values():
        for half in (CURRENT, PAST):
            connection.execute(delete(stored.table).where(stored.table.c.network_id == network_id, half))
    connection.execute(delete(tables.results).filter_by(network_id=network_id))
