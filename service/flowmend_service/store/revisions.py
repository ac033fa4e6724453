"""The workers' side of revisions: claiming those that wait, and storing what they did."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from dataclasses import dataclass
from itertools import takewhile
from operator import attrgetter
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, delete, select, update
from sqlalchemy.exc import IntegrityError

from flowmend_service.store import (
    changes,
    checkpoints,
    combined_writes,
    histograms,
    leases,
    networks,
    packing,
    replacements,
    results,
    tables,
    uploads,
)
from flowmend_service.store.changes import Changes
from flowmend_service.store.database import Database, announce
from flowmend_service.store.jobs import Job, JobKind, Status, Totals, as_news
from flowmend_service.store.leases import LeaseLost
from flowmend_service.store.parts import REMOVED, Marks
from flowmend_service.store.rows import PIECE, STORED, Stored
from flowmend_service.store.snapshot import Ordinals
from flowmend_service.store.tables import jobs, now, states
from massbalance.model.network import Network

MAX_BATCH = 200
_FIRST_WRITERS = 3
"""Most of a large network's first solve is PostgreSQL filling its indexes, which takes one core for each connection."""

_ACCEPTED = select(tables.networks.c.accepted_revision).where(tables.networks.c.id == states.c.network_id)
WAITING = select(states.c.network_id).where(states.c.revision < _ACCEPTED.scalar_subquery(), leases.is_free(states))
"""The networks that have revisions to apply, and nobody applying them."""

_STATE = ("revision", "totals", "histograms", "changed_in", "results_to_replay")
_ONE_WAITING = WAITING.where(states.c.network_id == bindparam("of_network")).correlate(None)
_CLAIM = (
    update(states)
    .where(states.c.network_id == _ONE_WAITING.with_for_update(key_share=True, skip_locked=True).scalar_subquery())
    .values(lease=bindparam("token"), lease_expires=leases.expiry())
    .returning(*states.c[_STATE])
)
_IF_LEASED = update(states).where(states.c.network_id == bindparam("of_network"), states.c.lease == bindparam("token"))
_JOBS = update(jobs).where(jobs.c.network_id == bindparam("of_network"))
_IN_RUN = jobs.c.revision.between(bindparam("first"), bindparam("last"))
_START = _JOBS.values(status=Status.RUNNING, attempts=jobs.c.attempts + 1, started_at=bindparam("now")).returning(jobs)
_START_RUN = _START.where(_IN_RUN)
_UNSTART = _JOBS.where(_IN_RUN).values(status=Status.QUEUED, attempts=jobs.c.attempts - 1)
_END = update(jobs).where(jobs.c.id == bindparam("job_id"))

# PostgreSQL claims and starts in one statement. Were the bounds joined in, it could read the network's whole history.
_CLAIMED = _CLAIM.returning(states.c.network_id).cte("claimed")
_APPLIED = select(_CLAIMED.c.revision).correlate(None).scalar_subquery()
_CLAIM_AND_START = _START.where(
    jobs.c.network_id == _CLAIMED.c.network_id, jobs.c.revision.between(_APPLIED + 1, _APPLIED + MAX_BATCH)
).returning(*_CLAIMED.c[_STATE])


class Outcome(NamedTuple):
    """How a revision ended: with a result or with an error, and the totals from then on."""

    job: Job
    totals: Totals
    result: dict[str, Any] | None = None
    error: str | None = None

    @property
    def status(self) -> Status:
        return Status.SUCCEEDED if self.error is None else Status.FAILED


class Batch:
    """All that a run of revisions has done, to be stored in one transaction."""

    def __init__(self, network_id: int, results_to_replay: int = 0) -> None:
        self.network_id, self.results_to_replay = network_id, results_to_replay
        self.outcomes: list[Outcome] = []
        self.changes = {part: Changes(stored) for part, stored in STORED.items()}
        self.results: list[dict[str, Any]] = []

    def add_results(self, revision: int, packed: results.Packed, *, is_whole: bool = False) -> None:
        if is_whole or any(map(len, packed.values())):
            self.results.append(results.row(self.network_id, revision, packed, is_whole=is_whole))
            self.results_to_replay = 0 if is_whole else self.results_to_replay + results.weight(packed)

    @property
    def size(self) -> int:
        """In rows of parts, or their worth in results."""
        packed_bytes = sum(len(row["edges"]) + len(row["nodes"]) for row in self.results)
        return sum(changed.count for changed in self.changes.values()) + packed_bytes // 500


@dataclass(frozen=True)
class Claim:
    """The lease on a network, and the next revisions to apply. Whatever stores work may raise LeaseLost."""

    database: Database
    network_id: int
    token: str
    revision: int
    """The last one applied."""
    totals: Totals
    histograms: histograms.Histograms
    marks: Marks
    results_to_replay: int
    """The weight of the results' rows since the last whole one."""
    jobs: list[Job]
    """Their `attempts` count this one."""

    def renewed(self) -> AbstractContextManager[None]:
        return leases.renewed(self.database, states, network_id=self.network_id, lease=self.token)

    def store_first(self, network: Network) -> None:
        """Write the rows of revision 0, in short transactions. Nobody reads them until `commit`."""

        def write(piece: tuple[Stored[Any], range]) -> None:
            with self.database.write() as connection:
                changes.write_first(connection, self.network_id, network, *piece)
                self._update_state(connection, lease=self.token)  # Last, as its lock keeps the other writers out.

        rows = {stored: range(len(network.columns(part))) for part, stored in STORED.items()}
        pieces = [(stored, own[start : start + PIECE]) for stored, own in rows.items() for start in own[::PIECE]]
        with ThreadPoolExecutor(1 if self.database.is_sqlite else _FIRST_WRITERS) as writers:
            list(writers.map(write, pieces))

    def store_checkpoint(self, revision: int, network: Network, ordinals: Ordinals) -> None:
        pieces = {part.plural: list(packing.pack(network.columns(part))) for part in STORED}
        with self.database.write(durable=False, patient=True) as connection:
            self._update_state(connection, lease=self.token)
            checkpoints.save(connection, self.network_id, revision, pieces, ordinals)

    def discard_first(self) -> None:
        """Delete what an earlier attempt at the first solve left behind."""
        with self.database.write(patient=True) as connection:
            self._update_state(connection, lease=self.token)
            changes.delete_parts(connection, self.network_id)

    def new_batch(self) -> Batch:
        return Batch(self.network_id, self.results_to_replay)

    def commit(self, batch: Batch) -> None:
        """Store the outcomes of the first jobs with all that they changed, and give up the lease."""
        outcomes, finished_at, ended = batch.outcomes, now(), []
        for outcome in outcomes:
            job, totals, result, error = outcome
            fields = {"status": outcome.status, "result": result, "error": error, "totals": totals}
            ended.append({"job_id": job.id, "finished_at": finished_at, **fields})
            if result is not None and job.kind == JobKind.REBALANCE:
                latency_seconds = max((finished_at - job.created_at).total_seconds(), 0)
                histograms.observe(self.histograms, "event_latency_seconds", latency_seconds)
                histograms.observe(self.histograms, "event_nodes_visited", result["nodes_visited"])
        job, totals, result, _ = outcomes[-1]
        last, news = job.revision, as_news(job._replace(result=result, finished_at=finished_at)) if result else ""
        state: dict[str, Any] = {"revision": last, "totals": totals, "histograms": self.histograms}
        marked = [part.plural for part, changed in batch.changes.items() if changed.count]
        marked += [REMOVED] * any(changed.any_removed for changed in batch.changes.values())
        state |= {"changed_in": self.marks | dict.fromkeys(marked, last), "results_to_replay": batch.results_to_replay}
        with self.database.write() as connection:
            joined: list[combined_writes.Write] = [
                (_END, ended[-1]),
                *((results.INSERT, row) for row in batch.results[-1:]),
            ]
            self._update_state(connection, *joined, **state, **leases.RELEASED)
            for statement, others in ((_END, ended[:-1]), (results.INSERT, batch.results[:-1])):
                if others:
                    connection.execute(statement, others)
            for changed in batch.changes.values():
                changed.write(connection, self.network_id)
            _unstart(connection, self.jobs[len(outcomes) :])
            if self.jobs[0].replaces:
                replacements.discard(connection, self.jobs[0].id)
            if self.revision == tables.UNSOLVED:
                uploads.discard(connection, self.network_id)
            announce(connection, self.network_id, news)

    def refuse_network(self, reason: str) -> None:
        """End a first solve that failed. The network goes, so that its name is free; its jobs stay to say why."""
        with self.database.write(patient=True) as connection:
            # The same order of locks as in deleting it.
            connection.execute(select(tables.networks.c.id).filter_by(id=self.network_id).with_for_update())
            self._update_state(connection, **leases.RELEASED)
            networks.remove_contents(connection, self.network_id)
            ended = update(jobs).where(jobs.c.network_id == self.network_id, jobs.c.finished_at.is_(None))
            ended = ended.values(status=Status.FAILED, finished_at=now(), error=reason)
            connection.execute(ended.where(jobs.c.kind == JobKind.SOLVE))
            behind = ended.values(error=f"the network was refused: {reason}", idempotency_key=None)
            for job_id in connection.scalars(behind.returning(jobs.c.id)).all():
                replacements.discard(connection, job_id)
                announce(connection, job_id)
            connection.execute(delete(tables.steps).where(tables.steps.c.network_id == self.network_id))

    def release(self, *, count_attempt: bool) -> None:
        """Give up the lease with nothing done."""
        with self.database.write() as connection:
            self._update_state(connection, **leases.RELEASED)
            if not count_attempt:
                _unstart(connection, self.jobs)

    def _update_state(self, connection: Connection, *also: combined_writes.Write, **values: object) -> None:
        if_leased = _IF_LEASED, {"of_network": self.network_id, "token": self.token, **values}
        try:
            is_held = combined_writes.execute(connection, if_leased, *also)
        except IntegrityError:  # The lease's next holder has stored these results.
            raise LeaseLost from None
        if not is_held:
            raise LeaseLost


def claim(database: Database, network_id: int) -> Claim | None:
    """Lease a network and start its next revisions, unless none waits or another worker has it."""
    token = leases.new_token()
    with database.write(durable=False) as connection:
        rows = _claim_and_start(connection, {"of_network": network_id, "token": token, "now": now()})
        if not rows:
            return None
        started = sorted((Job._make(row[: len(Job._fields)]) for row in rows), key=attrgetter("revision"))
        batch = list(takewhile(_may_share_a_batch, started)) or started[:1]
        _unstart(connection, started[len(batch) :])
    state = rows[0][len(Job._fields) :]
    return Claim(database, network_id, token, *state, jobs=batch)  # type: ignore[misc]


def _may_share_a_batch(job: Job) -> bool:
    """Not one that was under way when a worker died, so that the blame falls on the right one.

    Nor an undoing, which reads the revisions before it from the store, or a replacement, which may be of any size.
    """
    return job.kind == JobKind.REBALANCE and job.attempts == 1 and job.has_events


def _claim_and_start(connection: Connection, values: dict[str, Any]) -> Sequence[Sequence[Any]]:
    """A row for each job that was started: its own columns, then those of the network's state."""
    if connection.dialect.name != "sqlite":
        return connection.execute(_CLAIM_AND_START, values).all()
    state = connection.execute(_CLAIM, values).first()
    if state is None:
        return []
    following = {"first": state.revision + 1, "last": state.revision + MAX_BATCH}
    return [(*job, *state) for job in connection.execute(_START_RUN, values | following)]


def _unstart(connection: Connection, run: Sequence[Job]) -> None:
    if run:
        bounds = {"of_network": run[0].network_id, "first": run[0].revision, "last": run[-1].revision}
        connection.execute(_UNSTART, {**bounds, "started_at": None})
