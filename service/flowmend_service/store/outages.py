"""A network's planned outages. They take no revision, and have no history.

Whoever writes them holds the network's lock, so the checks of ids and of the limit cannot be overtaken.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, delete, func, insert, literal, select, tuple_

from flowmend_service.errors import NameTaken, NotFound
from flowmend_service.store import networks, parts
from flowmend_service.store.database import Database
from flowmend_service.store.networks import Head
from flowmend_service.store.rows import EDGES, NODES, pieces
from flowmend_service.store.tables import Moment, outages
from massbalance.model.checks import MAX_FAULTS
from massbalance.model.diagnostics import Place, located
from massbalance.model.draft import Key
from massbalance.model.errors import Fault, InvalidInput, LimitExceeded, quote
from massbalance.model.outages import Outage
from massbalance.model.spellings import other_spellings

_ROWS = select(*outages.c[Outage._fields]).order_by(outages.c.start, outages.c.id)


class Flagged(NamedTuple):
    outage: Outage
    part_missing: bool


def page(
    connection: Connection,
    head: Head,
    start: datetime | None = None,
    end: datetime | None = None,
    after: tuple[datetime, str] | None = None,
    limit: int | None = None,
) -> list[Outage]:
    """Those that hold at some time from `start` up to `end`, in order of their starts and ids."""
    c = outages.c
    query = _ROWS.where(c.network_id == head.id).limit(limit)
    query = query if start is None else query.where(c.end > start)
    query = query if end is None else query.where(c.start < end)
    if after is not None:
        query = query.where(tuple_(c.start, c.id) > tuple_(literal(after[0], Moment), literal(after[1])))
    return list(map(Outage._make, connection.execute(query)))


def flagged(connection: Connection, head: Head, listed: Collection[Outage]) -> list[Flagged]:
    present = _spelt_parts(connection, head, listed)
    return [Flagged(outage, outage.part not in present) for outage in listed]


def _spelt_parts(connection: Connection, head: Head, listed: Iterable[Outage]) -> dict[Key, str]:
    """Of the parts that they name, those that the network has now, each with its id as the network spells it."""
    named, found = {outage.part for outage in listed}, {}
    for stored in (EDGES, NODES):
        spellings = {id: (id, *other_spellings(id)) for part, id in named if part is stored.part}
        ids = {spelling for each in spellings.values() for spelling in each}
        present = {row.id for row in parts.with_ids(connection, stored, head.id, ids)}
        for id, each in spellings.items():
            if matches := [spelling for spelling in each if spelling in present]:
                found[stored.part, id] = matches[0]
    return found


def add(database: Database, name: str, given: Mapping[Outage, Place], most: int, *, replace: bool) -> list[Flagged]:
    """Store them all or none. One that is stored already is left, so a request may be repeated."""
    with database.write() as connection:
        head = networks.find(connection, name, lock=True)
        checked, own = _checked(connection, head, given), outages.c.network_id == head.id
        if replace:
            connection.execute(delete(outages).where(own))
        stored = {outage.id: outage for outage in _with_ids(connection, head, [outage.id for outage in checked])}
        advice = "change it with PUT, or send the whole plan with replace=true"
        taken = [
            located(Fault(f"is {quote(outage.id)}, and another outage is stored under it; {advice}", "id"), at)
            for outage, at in checked.items()
            if stored.get(outage.id, outage) != outage
        ]
        if taken:
            raise NameTaken(str(InvalidInput(taken)), taken[:MAX_FAULTS])
        new = [outage for outage in checked if outage.id not in stored]
        if new and len(new) + connection.execute(select(func.count()).where(own)).scalar_one() > most:
            raise LimitExceeded(f"the network would have more than the limit of {most} outages (FLOWMEND_MAX_OUTAGES)")
        _insert(connection, head, new)
        return flagged(connection, head, checked)


def change(database: Database, name: str, outage: Outage) -> Flagged:
    with database.write() as connection:
        head = networks.find(connection, name, lock=True)
        (checked,) = _checked(connection, head, {outage: None})
        _delete(connection, head, outage.id)
        _insert(connection, head, [checked])
        return flagged(connection, head, [checked])[0]


def remove(database: Database, name: str, id: str) -> None:
    with database.write() as connection:
        _delete(connection, networks.find(connection, name, lock=True), id)


def _checked(connection: Connection, head: Head, given: Mapping[Outage, Place]) -> dict[Outage, Place]:
    """With their parts spelt as the network has them. One that is stored may go on naming a part that has gone."""
    head.readable()
    spelt, checked, faults = _spelt_parts(connection, head, given), dict[Outage, Place](), []
    without_part = [outage.id for outage in given if outage.part not in spelt]
    planned = {outage.id: outage.part for outage in _with_ids(connection, head, without_part)}
    for outage, at in given.items():
        part, id = outage.part
        if outage.part in spelt:
            renamed: dict[str, Any] = {part.name: spelt[outage.part]}
            checked[outage._replace(**renamed)] = at
        elif planned.get(outage.id) == outage.part:
            checked[outage] = at
        else:
            faults.append(located(Fault(f"is {quote(id)}, but the network has no such {part.name}", part.name), at))
    if faults:
        raise InvalidInput(faults[:MAX_FAULTS], found=len(faults))
    return checked


def _with_ids(connection: Connection, head: Head, ids: Collection[str]) -> Iterator[Outage]:
    for piece in pieces(ids):
        query = _ROWS.where(outages.c.network_id == head.id, outages.c.id.in_(piece))
        yield from map(Outage._make, connection.execute(query))


def _insert(connection: Connection, head: Head, new: Collection[Outage]) -> None:
    if new:
        connection.execute(insert(outages), [{"network_id": head.id, **outage._asdict()} for outage in new])


def _delete(connection: Connection, head: Head, id: str) -> None:
    if not connection.execute(delete(outages).filter_by(network_id=head.id, id=id)).rowcount:
        raise NotFound(f"network {quote(head.name)} has no outage {quote(id)}")
