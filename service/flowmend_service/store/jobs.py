"""Jobs. A *revision* changes a network; a *question*, that is a what-if or an analysis, only reads it."""

import uuid
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from typing import Any, NamedTuple, TypedDict

from sqlalchemy import Connection, bindparam, insert, select

from flowmend_service.errors import KeyReused, NotFound
from flowmend_service.store import combined_writes
from flowmend_service.store.database import is_among
from flowmend_service.store.tables import jobs, now
from massbalance.model import exact_json
from massbalance.model.errors import quote

_MAX_NEWS_BYTES = 7_900

MAX_ATTEMPTS = 4
GAVE_UP = f"the job stopped its worker {MAX_ATTEMPTS} times, so it was given up; the workers' logs may say why"


class JobKind(StrEnum):
    SOLVE = "solve"
    REBALANCE = "rebalance"
    WHAT_IF = "what_if"
    ANALYSIS = "analysis"


class Replaced(StrEnum):
    NETWORK = "network"
    VALVES = "valves"


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


class Totals(TypedDict):
    """The figures of a whole network at one revision."""

    node_count: int
    edge_count: int
    max_flow: Decimal | None
    prime_flow: Decimal | None
    demand: Decimal | None
    unserved: Decimal | None
    short_sinks: int | None
    priorities: list[dict[str, Any]] | None
    """The fields of each `Priority`."""
    sharing: str


class Origin(NamedTuple):
    """Where a job came from."""

    sender: str | None = None
    request_id: str | None = None
    idempotency_key: str | None = None
    """A digest of the client's key, with the sender and the network that it holds for."""
    fingerprint: str | None = None
    """A digest of the request, which a repeat has to match."""


class Job(NamedTuple):
    """A row of the table."""

    id: str
    network_id: int
    network: str
    kind: str
    status: str = Status.QUEUED
    revision: int | None = None
    base_revision: int | None = None
    request: Any = None
    result: dict[str, Any] | None = None
    error: str | None = None
    totals: Totals | None = None
    attempts: int = 0
    chunk_count: int = 0
    chunks_done: int = 0
    sender: str | None = None
    request_id: str | None = None
    idempotency_key: str | None = None
    fingerprint: str | None = None
    created_at: datetime = datetime.min
    started_at: datetime | None = None
    finished_at: datetime | None = None
    undoes: int | None = None
    replaces: Replaced | None = None
    warnings: list[str] | None = None
    """Those that were known on its arrival."""

    @property
    def has_events(self) -> bool:
        """Of a rebalance or a what-if: whether its `request` is all there is to it."""
        return self.undoes is None and self.replaces is None

    @property
    def ended(self) -> bool:
        return self.finished_at is not None

    @property
    def topic(self) -> str:
        """What is announced when it ends. One announcement serves all the revisions of a transaction."""
        return self.id if self.revision is None else str(self.network_id)


def as_news(job: Job) -> str:
    """A revision's success, if it is short enough to announce, so that its sender is answered without another query."""
    news = exact_json.dumps([job.id, job.result, job.started_at, job.finished_at])
    return news.decode() if len(news) <= _MAX_NEWS_BYTES else ""


def from_news(job: Job, news: str) -> Job | None:
    """The job as it has ended, if the news is of this one."""
    if job.id not in news:
        return None
    _, result, *times = exact_json.loads(news)
    started_at, finished_at = map(datetime.fromisoformat, times)
    return job._replace(status=Status.SUCCEEDED, result=result, started_at=started_at, finished_at=finished_at)


_INSERT = insert(jobs)
_BY_ID = select(jobs).where(jobs.c.id == bindparam("id"))
_BY_KEY = select(jobs).where(jobs.c.idempotency_key == bindparam("key"))
_REVISIONS = (
    select(jobs)
    .where(jobs.c.network_id == bindparam("network_id"), jobs.c.revision.between(bindparam("first"), bindparam("last")))
    .order_by(jobs.c.revision)
)


def add(
    connection: Connection,
    network_id: int,
    network: str,
    kind: JobKind,
    origin: Origin,
    *also: combined_writes.Write,
    **fields: Any,
) -> Job:
    job = Job(uuid.uuid4().hex, network_id, network, kind, created_at=now(), **origin._asdict(), **fields)
    combined_writes.execute(connection, *also, (_INSERT, job._asdict()))
    return job


def get(connection: Connection, job_id: str) -> Job:
    row = connection.execute(_BY_ID, {"id": job_id}).first()
    if row is None:
        raise NotFound(f"there is no job {quote(job_id)}")
    return Job._make(row)


def repeated(connection: Connection, origin: Origin) -> Job | None:
    """The job that this request has made before, if any."""
    row = origin.idempotency_key and connection.execute(_BY_KEY, {"key": origin.idempotency_key}).first()
    if not row:
        return None
    if row.fingerprint != origin.fingerprint:
        raise KeyReused(f"this Idempotency-Key made job {row.id} from a different request; use a new key")
    return Job._make(row)


def revisions(connection: Connection, network_id: int, first: int, last: int) -> list[Job]:
    """The jobs of the revisions from `first` to `last`, both included."""
    rows = connection.execute(_REVISIONS, {"network_id": network_id, "first": first, "last": last})
    return list(map(Job._make, rows))


def numbered(connection: Connection, network_id: int, numbers: list[int]) -> dict[int, Job]:
    """The jobs of these revisions."""
    query = select(jobs).where(
        jobs.c.network_id == network_id, is_among(jobs.c.revision, "numbers", connection.dialect)
    )
    return {row.revision: Job._make(row) for row in connection.execute(query, {"numbers": numbers})}
