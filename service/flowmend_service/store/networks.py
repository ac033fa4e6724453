"""Networks: making, finding and deleting them."""

import secrets
from bisect import bisect_right
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, delete, insert, select
from sqlalchemy.exc import IntegrityError

from flowmend_service.errors import NameTaken, NotFound, NotSolved, Pruned
from flowmend_service.store import changes, jobs, tables, uploads
from flowmend_service.store.database import Database, announce
from flowmend_service.store.jobs import Job, JobKind, Origin, Totals
from flowmend_service.store.tables import UNSOLVED, networks, now, states
from massbalance.model.checks import Attributes
from massbalance.model.errors import Fault, InvalidNetwork, quote

_MAX_NAME_LENGTH = 200


class Head(NamedTuple):
    """Where a network stands."""

    id: int
    name: str
    decimals: int
    accepted_revision: int
    revision: int
    """The last one applied, or UNSOLVED."""
    oldest_revision: int
    totals: Totals

    @property
    def pending(self) -> int:
        return self.accepted_revision - self.revision

    def readable(self, revision: int | None = None) -> int:
        """The revision asked for, by default the last applied, after checking that it can be read."""
        if self.revision == UNSOLVED:
            raise NotSolved(f"network {quote(self.name)} is waiting for its first solve")
        if revision is None:
            return self.revision
        if revision > self.revision:
            raise NotFound(f"network {quote(self.name)} has no revision {revision} yet; it is at {self.revision}")
        if revision < self.oldest_revision:
            raise Pruned(f"revision {revision} has been pruned; the oldest one kept is {self.oldest_revision}")
        return revision


class Description(NamedTuple):
    """What never changes, and the path of an event has no use for."""

    unit: str | None
    attributes: Attributes | None
    warnings: list[str]
    created_at: datetime


_HEADS = select(
    *networks.c["id", "name", "decimals", "accepted_revision"], *states.c["revision", "oldest_revision", "totals"]
).join_from(networks, states)
_BY_NAME = _HEADS.where(networks.c.name == bindparam("name"))
_LOCK_BY_NAME = _BY_NAME.with_for_update(key_share=True, of=networks)
_BY_ID = _HEADS.where(networks.c.id == bindparam("id"))
_DESCRIPTION = networks.c[Description._fields]


def missing(name: str) -> NotFound:
    return NotFound(f"there is no network {quote(name)}")


def find(connection: Connection, name: str, *, lock: bool = False) -> Head:
    """With `lock`, others who bring this network a job wait until the transaction ends. Workers do not."""
    row = connection.execute(_LOCK_BY_NAME if lock else _BY_NAME, {"name": name}).first()
    if row is None:
        raise missing(name)
    return Head._make(row)


def get(connection: Connection, network_id: int) -> Head:
    row = connection.execute(_BY_ID, {"id": network_id}).first()
    if row is None:
        raise NotFound("the network has been deleted")
    return Head._make(row)


def describe(connection: Connection, head: Head) -> Description:
    row = connection.execute(select(*_DESCRIPTION).where(networks.c.id == head.id)).first()
    if row is None:
        raise missing(head.name)
    return Description._make(row)


def page(connection: Connection, after: str = "", limit: int | None = None) -> list[tuple[Head, Description]]:
    """Networks in the order of their names."""
    query = _HEADS.add_columns(*_DESCRIPTION).where(networks.c.name > after).order_by(networks.c.name).limit(limit)
    split = len(Head._fields)
    return [(Head._make(row[:split]), Description._make(row[split:])) for row in connection.execute(query)]


def totals_at(connection: Connection, head: Head, revision: int) -> Totals:
    if revision == head.revision:
        return head.totals
    totals = jobs.revisions(connection, head.id, revision, revision)[0].totals
    assert totals is not None, "every applied revision has totals"
    return totals


def revision_at(connection: Connection, head: Head, time: datetime) -> int:
    """The last one that had been accepted by then. Raises unless it can be read."""

    def accepted_at(revision: int) -> datetime:
        return jobs.revisions(connection, head.id, revision, revision)[0].created_at

    kept = range(head.oldest_revision, head.accepted_revision + 1)
    revision = kept.start + bisect_right(kept, time, key=accepted_at) - 1
    if revision < 0 or (revision < kept.start and time < describe(connection, head).created_at):
        raise NotFound(f"network {quote(head.name)} had not been created by {time.isoformat()}")
    if revision < kept.start:
        raise Pruned(f"that time has been pruned; what is kept starts at {accepted_at(kept.start).isoformat()}")
    if revision > head.revision:
        raise NotSolved(f"revision {revision} had been accepted by then, and has not been applied yet")
    return revision


def check_free(connection: Connection, name: str) -> None:
    if connection.execute(_BY_NAME, {"name": name}).first():
        raise _name_taken(name)


def create(database: Database, upload: uploads.Upload, origin: Origin) -> Job:
    """Store a network and the job of its first solve."""
    network_id, header, name = secrets.randbits(62), upload.header, _checked_name(upload.header.name)
    network = {"id": network_id, "name": name, "decimals": header.decimals, "accepted_revision": 0}
    description = Description(header.unit, header.attributes, list(upload.warnings), now())
    totals: dict[str, Any] = dict.fromkeys(Totals.__annotations__)
    totals.update(node_count=upload.node_count, edge_count=upload.edge_count, sharing=header.sharing)
    state = {"network_id": network_id, "revision": UNSOLVED, "oldest_revision": 0, "totals": totals}
    try:
        with database.write() as connection:
            connection.execute(insert(networks), network | description._asdict())
            connection.execute(insert(states), state | {"histograms": {}})
            job = jobs.add(connection, network_id, name, JobKind.SOLVE, origin, revision=0)
            uploads.save(connection, network_id, upload)
            return job
    except IntegrityError:
        with database.look() as connection:
            if earlier := jobs.repeated(connection, origin):
                return earlier
        raise _name_taken(name) from None


def _checked_name(name: str | None) -> str:
    """A name is one segment of an address."""
    if not name:
        detail = "is missing; give it in the document, or as the option `name`"
    elif "/" in name or not name.strip(".") or not name.isprintable() or len(name) > _MAX_NAME_LENGTH:
        detail = f"is {quote(name)}; a name is up to {_MAX_NAME_LENGTH} printable characters, no slash, not only dots"
    else:
        return name
    raise InvalidNetwork(Fault(detail, "name"))


def _name_taken(name: str) -> NameTaken:
    return NameTaken(f"there is already a network {quote(name)}; delete it first, or choose another name")


def remove(database: Database, name: str) -> None:
    """Delete a network with its history and its jobs."""
    with database.write(patient=True) as connection:
        network_id = connection.scalar(select(networks.c.id).where(networks.c.name == name).with_for_update())
        if network_id is None:
            raise missing(name)
        remove_contents(connection, network_id)
        deleted = delete(tables.jobs).where(tables.jobs.c.network_id == network_id)
        waited_for = deleted.where(tables.jobs.c.revision.is_(None), tables.jobs.c.finished_at.is_(None))
        for job_id in connection.scalars(waited_for.returning(tables.jobs.c.id)).all():
            announce(connection, job_id)
        connection.execute(deleted)


def remove_contents(connection: Connection, network_id: int) -> None:
    """Delete all but the jobs. The state goes first, which waits for a worker's transaction and fails its next."""
    connection.execute(delete(networks).where(networks.c.id == network_id))
    changes.delete_parts(connection, network_id)
    announce(connection, network_id)
