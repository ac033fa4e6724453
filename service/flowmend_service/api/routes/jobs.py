"""Sending events and questions, and following the jobs that they become."""

from collections.abc import Awaitable, Callable
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Request, Response
from fastapi.concurrency import run_in_threadpool

from flowmend_service import errors, tasks
from flowmend_service.api import bodies, examples, inputs, schemas, views
from flowmend_service.api.context import Shared
from flowmend_service.api.replies import Json
from flowmend_service.api.route_options import json_reply, route
from flowmend_service.api.waiting import read_job, wait_for_end
from flowmend_service.store import intake, questions
from flowmend_service.store.jobs import Job, JobKind
from flowmend_service.store.keys import Role
from massbalance.model.errors import Fault, InvalidEvent

router = APIRouter(prefix="/v1", tags=["Events and jobs"])

JobId = Annotated[str, Path(description="The job's id.")]


async def _submitter(
    request: Request,
    context: Shared,
    name: inputs.Name,
    prefer: inputs.Prefer = None,
    key: inputs.IdempotencyKey = None,
) -> Callable[[JobKind], Awaitable[Response]]:
    def accept(kind: JobKind, body: bytes) -> Job:
        given = inputs.json_object(body, context.settings)
        content = given if kind == JobKind.ANALYSIS else _events(given)
        origin = inputs.origin(request, key, name, [kind, content])
        job = intake.accept(context.database, context.settings, name, kind, content, origin)
        context.enqueue(tasks.for_job(job))
        return job

    async def submit(kind: JobKind) -> Response:
        body = await inputs.small_body(request, context.settings)
        heard = context.waker.heard
        job = await run_in_threadpool(accept, kind, body)
        request.state.job_id = job.id
        job = await wait_for_end(context.database, context.waker, job, inputs.wait_seconds(prefer), heard)
        return Json(views.job(job), 200 if job.ended else 202, {"Location": f"{router.prefix}/jobs/{job.id}"})

    return submit


Submit = Annotated[Callable[[JobKind], Awaitable[Response]], Depends(_submitter)]
"""Stores the request as a job of the given kind, waits as long as it asks, and makes the reply."""


def _makes_a_job(
    summary: str, role: Role, body: bodies.Schema, invalid: type[errors.Refusal], example: examples.Example
) -> dict[str, Any]:
    replies = {
        202: json_reply("The job is stored, and has not ended yet.", schemas.Job, examples.queued(example)),
        200: json_reply("The job has ended; see its `status`.", schemas.Job, example),
    }
    refusals = (errors.NotFound, errors.BodyTooLarge, invalid, errors.OverLimit, errors.KeyReused)
    return route(summary, role, replies, refusals, requestBody=body)


@router.post(
    "/networks/{name}/events",
    **_makes_a_job("Report events", Role.OPERATE, bodies.EVENTS, errors.BadEvent, examples.JOB),
)
async def send_events(submit: Submit) -> Response:
    """The request becomes the next revision. Its events apply together or not at all, exactly once and in order."""
    return await submit(JobKind.REBALANCE)


@router.post(
    "/networks/{name}/what-if",
    **_makes_a_job("Ask what events would do", Role.READ, bodies.EVENTS, errors.BadEvent, examples.WHAT_IF_JOB),
)
async def ask_what_if(submit: Submit) -> Response:
    """The network is not changed. The answer takes in every revision that was accepted before the question."""
    return await submit(JobKind.WHAT_IF)


@router.post(
    "/networks/{name}/analyses",
    **_makes_a_job("Start an analysis", Role.READ, bodies.ANALYSIS, errors.BadAnalysis, examples.ANALYSIS_JOB),
)
async def start_analysis(submit: Submit) -> Response:
    """Criticality, upgrades, a repair plan or availability, all computed on the one revision that the result names."""
    return await submit(JobKind.ANALYSIS)


def _events(body: dict[str, Any]) -> list[Any]:
    if "events" not in body:
        return [body]
    if len(body) > 1:
        raise InvalidEvent(Fault("stands alone; any other field belongs in one of the events", "events"))
    if not isinstance(body["events"], list) or not body["events"]:
        raise InvalidEvent(Fault("is not a list of one or more events", "events"))
    return body["events"]


@router.get(
    "/jobs/{id}",
    **route("Get a job", Role.READ, {200: json_reply("The job.", schemas.Job, examples.JOB)}, [errors.NotFound]),
)
async def get_job(context: Shared, id: JobId, prefer: inputs.Prefer = None) -> Response:
    heard = context.waker.heard
    job = await run_in_threadpool(read_job, context.database, id)
    job = await wait_for_end(context.database, context.waker, job, inputs.wait_seconds(prefer), heard)
    return Json(views.job(job))


@router.delete(
    "/jobs/{id}",
    **route(
        "Cancel a what-if or an analysis",
        Role.READ,
        {200: json_reply("The job: cancelled, or as it had ended.", schemas.Job, examples.CANCELLED_JOB)},
        [errors.NotFound, errors.NotCancellable],
    ),
)
def cancel_job(request: Request, context: Shared, id: JobId) -> Response:
    """A key with the role `read` may cancel only its own."""
    job, caller = read_job(context.database, id), request.state.caller
    if job.sender != caller["name"] and not caller["role"].covers(Role.OPERATE):
        raise errors.Forbidden("cancelling another key's job needs the role operate")
    return Json(views.job(questions.cancel(context.database, job)))
