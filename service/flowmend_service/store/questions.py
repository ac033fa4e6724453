"""The workers' side of questions, which are answered in steps that any worker may take.

A what-if is one step, START. An analysis is START, which counts its chunks; then the chunks, numbered from 0; then
COMBINE. Lower numbers go first, so a new question does not wait for a long one to end.

Transactions lock a job's row before its steps.
"""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, bindparam, delete, func, insert, select, update

from flowmend_service.errors import NotCancellable
from flowmend_service.store import leases, replacements
from flowmend_service.store.database import Database, announce
from flowmend_service.store.jobs import Job, Status, get
from flowmend_service.store.leases import LeaseLost
from flowmend_service.store.tables import jobs, now, states, steps

START, COMBINE = -1, -2

_APPLIED = select(states.c.revision).where(states.c.network_id == steps.c.network_id).scalar_subquery()
READY = select(steps.c.kind).where(steps.c.finished_at.is_(None), leases.is_free(steps), steps.c.revision <= _APPLIED)
"""The steps that a worker could take now."""

_NEXT = (
    READY.with_only_columns(steps.c.job_id, steps.c.number, steps.c.attempts, steps.c.revision, _APPLIED)
    .where(steps.c.kind == bindparam("of_kind"))
    .order_by(steps.c.number)
    .limit(1)
    .with_for_update(key_share=True, skip_locked=True, of=steps)
)
_TAKE = (
    update(steps)
    .where(steps.c.job_id == bindparam("job"), steps.c.number == bindparam("step"))
    .values(lease=bindparam("token"), lease_expires=leases.expiry(), attempts=steps.c.attempts + 1)
)


@dataclass(frozen=True)
class Step:
    """A leased step. Whatever stores work may raise LeaseLost."""

    database: Database
    job: Job
    number: int
    token: str
    attempts: int
    """Counting this one."""
    revision: int
    """The one to answer on: the last applied when the question starts, and the same for all its steps."""

    def renewed(self) -> AbstractContextManager[None]:
        return leases.renewed(self.database, steps, **self._row)

    def mark_running(self) -> None:
        with self.database.write(durable=False) as connection:
            self._lock(connection, status=Status.RUNNING, started_at=now(), base_revision=self.revision)

    def plan(self, chunk_count: int, *, in_turn: bool = False) -> None:
        """End START. Chunks that run `in_turn` are added one by one."""
        with self.database.write() as connection:
            self._lock(connection, chunk_count=chunk_count)
            self._update(connection, finished_at=now(), **leases.RELEASED)
            add_steps(connection, self.job, range(1 if in_turn else chunk_count), self.revision)

    def store_chunk(self, result: object) -> None:
        with self.database.write(durable=False) as connection:
            chunks_done = self._lock(connection, chunks_done=jobs.c.chunks_done + 1)
            self._update(connection, finished_at=now(), result=result, **leases.RELEASED)
            if chunks_done == self.job.chunk_count:
                add_steps(connection, self.job, [COMBINE], self.revision)

    def store_in_turn(self, result: object, *, is_last: bool) -> None:
        """End a chunk that the next one carries on from. Only the latest keeps its result."""
        is_last = is_last or self.number + 1 == self.job.chunk_count
        with self.database.write(durable=False) as connection:
            self._lock(connection, chunks_done=self.number + 1)
            self._update(connection, finished_at=now(), result=result, **leases.RELEASED)
            connection.execute(
                delete(steps).where(steps.c.job_id == self.job.id, steps.c.number.between(0, self.number - 1))
            )
            add_steps(connection, self.job, [COMBINE if is_last else self.number + 1], self.revision)

    def chunks(self, count: int) -> list[Any]:
        """The results of the chunks that have ended, of which there must be that many."""
        query = select(steps.c.result).where(
            steps.c.job_id == self.job.id, steps.c.number >= 0, steps.c.finished_at.is_not(None)
        )
        with self.database.look(patient=True) as connection:
            results = list(connection.scalars(query.order_by(steps.c.number)))
        if len(results) != count:
            raise LeaseLost
        return results

    def end_job(self, result: dict[str, Any] | None = None, error: str | None = None) -> None:
        status = Status.SUCCEEDED if error is None else Status.FAILED
        with self.database.write() as connection:
            self._lock(connection, status=status, result=result, error=error, finished_at=now())
            _clear(connection, self.job.id)

    def release(self, *, count_attempt: bool) -> None:
        """Give up the lease with nothing done."""
        with self.database.write() as connection:
            self._update(connection, attempts=self.attempts if count_attempt else self.attempts - 1, **leases.RELEASED)

    @property
    def _row(self) -> dict[str, object]:
        return {"job_id": self.job.id, "number": self.number, "lease": self.token}

    def _lock(self, connection: Connection, **values: object) -> int:
        """Update the job if it goes on and the step is still ours. Returns how many chunks are done."""
        going_on = update(jobs).where(jobs.c.id == self.job.id, jobs.c.finished_at.is_(None))
        chunks_done: int | None = connection.scalar(going_on.values(values).returning(jobs.c.chunks_done))
        if chunks_done is None:
            raise LeaseLost
        self._update(connection, lease=self.token)
        return chunks_done

    def _update(self, connection: Connection, **values: object) -> None:
        if not connection.execute(update(steps).filter_by(**self._row).values(values)).rowcount:
            raise LeaseLost


def claim(database: Database, kind: str) -> Step | None:
    """Lease the most urgent step of any job of this kind."""
    token = leases.new_token()
    with database.write(durable=False) as connection:
        found = connection.execute(_NEXT, {"of_kind": kind}).first()
        if found is None:
            return None
        job_id, number, attempts, revision, applied = found
        connection.execute(_TAKE, {"job": job_id, "step": number, "token": token})
        job = get(connection, job_id)
    return Step(database, job, number, token, attempts + 1, applied if number == START else revision)


def add_steps(connection: Connection, job: Job, numbers: Iterable[int], revision: int) -> None:
    common = {"job_id": job.id, "network_id": job.network_id, "kind": job.kind, "revision": revision}
    connection.execute(insert(steps), [{**common, "number": number} for number in numbers])


def count_open(connection: Connection, network_id: int, kind: str) -> int:
    """How many of a network's questions of one kind have not ended."""
    query = select(func.count()).select_from(steps).filter_by(network_id=network_id, kind=kind, number=START)
    return connection.scalar(query) or 0


def cancel(database: Database, job: Job) -> Job:
    """End a question now, unless it has ended. A step that is under way runs on, and its result is dropped."""
    if job.revision is not None:
        raise NotCancellable("an accepted revision cannot be cancelled; send the opposite event")
    with database.write() as connection:
        going_on = update(jobs).where(jobs.c.id == job.id, jobs.c.finished_at.is_(None))
        connection.execute(going_on.values(status=Status.CANCELLED, finished_at=now()))
        _clear(connection, job.id)
        return get(connection, job.id)


def _clear(connection: Connection, job_id: str) -> None:
    connection.execute(delete(steps).where(steps.c.job_id == job_id))
    replacements.discard(connection, job_id)
    announce(connection, job_id)
