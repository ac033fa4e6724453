"""What the routes that make a job share: their description, the wait and the reply."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Request, Response
from fastapi.concurrency import run_in_threadpool

from flowmend_service import errors, tasks
from flowmend_service.api import examples, inputs, schemas, views
from flowmend_service.api.context import Context, Shared
from flowmend_service.api.replies import Json
from flowmend_service.api.route_options import json_reply, route
from flowmend_service.api.waiting import wait_for_end
from flowmend_service.store.jobs import Job, Origin
from flowmend_service.store.keys import Role


def makes_a_job(
    summary: str, role: Role, example: examples.Example, *refusals: type[errors.Refusal], **openapi: Any
) -> dict[str, Any]:
    replies = {
        202: json_reply("The job is stored, and has not ended yet.", schemas.Job, examples.queued(example)),
        200: json_reply("The job has ended; see its `status`.", schemas.Job, example),
    }
    return route(summary, role, replies, (errors.NotFound, *refusals, errors.KeyReused), **openapi)


@dataclass
class Submission:
    """A request that is to become a job of the network `name`."""

    request: Request
    context: Context
    name: str
    wait_seconds: float
    key: str | None

    def __post_init__(self) -> None:
        self._heard = self.context.waker.heard

    def origin(self, content: object) -> Origin:
        return inputs.origin(self.request, self.key, self.name, content)

    async def store(self, accept: Callable[[], Job]) -> Job:
        """Call `accept` in a thread, and tell the workers."""

        def accept_and_enqueue() -> Job:
            job = accept()
            self.context.enqueue(tasks.for_job(job))
            return job

        job = await run_in_threadpool(accept_and_enqueue)
        self.request.state.job_id = job.id
        return job

    async def reply(self, job: Job) -> Response:
        """After waiting for as long as the request asks."""
        job = await wait_for_end(self.context.database, self.context.waker, job, self.wait_seconds, self._heard)
        return Json(views.job(job), 200 if job.ended else 202, {"Location": f"/v1/jobs/{job.id}"})


async def _submission(
    request: Request,
    context: Shared,
    name: inputs.Name,
    prefer: inputs.Prefer = None,
    key: inputs.IdempotencyKey = None,
) -> Submission:
    return Submission(request, context, name, inputs.wait_seconds(prefer), key)


Submitted = Annotated[Submission, Depends(_submission)]
