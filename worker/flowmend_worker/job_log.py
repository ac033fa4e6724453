"""The log lines of a job, which carry its id and that of the request that made it."""

import logging

from flowmend_service.logs import log
from flowmend_service.store.jobs import Job, Status

logger = logging.getLogger(__name__)


def identify(job: Job) -> dict[str, object]:
    return {
        "job_id": job.id,
        "request_id": job.request_id,
        "network": job.network,
        "kind": job.kind,
        "revision": job.revision,
    }


def note_start(job: Job) -> None:
    log(logger, logging.DEBUG, "job started", **identify(job))


def note_end(job: Job, status: Status, error: str | None = None) -> None:
    log(logger, logging.INFO, "job ended", **identify(job), status=status, error=error)
