"""What an operator does to the store by hand: proving a stored answer, and trimming history."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, delete, func, select, update

from flowmend_service.store import results
from flowmend_service.store.database import Database
from flowmend_service.store.networks import find
from flowmend_service.store.parts import PAST
from flowmend_service.store.rows import STORED
from flowmend_service.store.snapshot import StoredSnapshot
from flowmend_service.store.tables import jobs, networks, states, steps
from massbalance.flow.demands import Demands
from massbalance.flow.proof import prove
from massbalance.model.amounts import from_units
from massbalance.model.errors import WrongFlow

_REVISIONS_AT_ONCE = 1_000


class Trimmed(NamedTuple):
    jobs: int
    versions: int


def verify(database: Database, name: str, revision: int | None = None) -> StoredSnapshot:
    """Prove a revision's flow, shares and cut from its rows, with no help from the solver. Raises WrongFlow."""
    snapshot = StoredSnapshot(database, name, revision)
    try:
        network, ordinals = snapshot.network()
    except KeyError as error:
        raise WrongFlow(f"a part names {error}, which is not stored") from None
    stored = snapshot.results_of(ordinals)
    demands = Demands(network.nodes.demand, network.nodes.priority, network.decimals)
    found = {
        "node_count": len(network.nodes),
        "edge_count": len(network.edges),
        "max_flow": from_units(prove(network, stored), network.decimals),
        "short_sinks": demands.count_short(stored.delivered),
        "priorities": [priority._asdict() for priority in demands.by_priority(stored.delivered)],
    }
    for figure, value in found.items():
        if (stated := snapshot.totals.get(figure)) != value:
            raise WrongFlow(f"the stored {figure} is {stated}, but the stored parts give {value}")
    return snapshot


def prune(database: Database, before: datetime, name: str | None = None) -> Trimmed:
    """Delete the jobs that ended before a time, and the states that were replaced by then.

    The revision that was in force at that time stays, and so does any on which an analysis is running.
    """
    of_network = {} if name is None else {"network": name}
    with database.look() as connection:
        network_ids = connection.scalars(select(networks.c.id)).all() if name is None else [find(connection, name).id]
    job_count = version_count = 0
    for network_id in network_ids:
        while True:
            with database.write(patient=True) as connection:
                trimmed = _trim_oldest(connection, network_id, before)
            if not trimmed.jobs:
                break
            job_count, version_count = job_count + trimmed.jobs, version_count + trimmed.versions
    outside_history = jobs.c.revision.is_(None) | jobs.c.network_id.not_in(select(networks.c.id))
    with database.write(patient=True) as connection:
        old = delete(jobs).filter_by(**of_network).where(jobs.c.finished_at < before, outside_history)
        return Trimmed(job_count + connection.execute(old).rowcount, version_count)


def _trim_oldest(connection: Connection, network_id: int, before: datetime) -> Trimmed:
    state = select(states.c.oldest_revision).filter_by(network_id=network_id)
    oldest = connection.scalar(state.with_for_update(key_share=True))
    if oldest is None:
        return Trimmed(0, 0)
    last = oldest + _REVISIONS_AT_ONCE
    if (in_use := connection.scalar(select(func.min(steps.c.revision)).filter_by(network_id=network_id))) is not None:
        last = min(last, in_use)
    ended = jobs.c.network_id == network_id, jobs.c.revision.between(oldest, last), jobs.c.finished_at < before
    keep = connection.scalar(select(func.max(jobs.c.revision)).where(*ended)) or oldest
    connection.execute(update(states).filter_by(network_id=network_id).values(oldest_revision=keep))
    results.delete_before(connection, network_id, keep)
    versions = (
        delete(k.table).filter_by(network_id=network_id).where(PAST, k.table.c.until <= keep) for k in STORED.values()
    )
    return Trimmed(
        connection.execute(delete(jobs).filter_by(network_id=network_id).where(jobs.c.revision < keep)).rowcount,
        sum(connection.execute(statement).rowcount for statement in versions),
    )
